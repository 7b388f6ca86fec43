"""An instance under one objective, as the drivers see it. Links and cells differ here, and in no driver."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from solvers.exact.bounds.cliques import clique_spans
from solvers.exact.bounds.demands import Demands, demands_of_cells, demands_of_links
from solvers.exact.bounds.interference import InterferenceProver, whole_bound
from solvers.exact.bounds.regions.by_cp_sat import CpSatTerms
from solvers.exact.bounds.spectrum import ServiceProver, SpectrumProver
from solvers.model.arrays import starts
from solvers.model.cells.network import NO_SEPARATION, CellNetwork, Relations, least_service
from solvers.model.family import family_of
from solvers.model.links import derived
from solvers.model.links.network import HARD, LinkNetwork
from solvers.model.objectives import Aim, Objective
from solvers.model.plan import span_of
from solvers.model.search import Search
from solvers.model.separations import Separations
from solvers.model.solution import Found
from solvers.search import flat_cells
from solvers.search.as_links import as_links, pair_count
from solvers.search.from_cells import lower_cells
from solvers.search.from_links import lower_links
from solvers.search.incumbent import Goal
from solvers.search.lowering import Lowering
from solvers.search.network import CostNetwork, least_cost
from solvers.search.tabulation import tabulated
from solvers.search.traffic import UnderTraffic

Network = LinkNetwork | CellNetwork

BOUND_SHARE, MOST_BOUND_WORK = 0.04, 1.0
"""For the cliques. The busiest vertices come first, so more work rarely gives a better bound."""
MOST_PAIRS_AS_LINKS = 1_000_000
"""Of carriers. Beyond that, cells are not written out as links for CP-SAT."""
MOST_DEMAND_IN_PARTS = 2
"""On average. With more carriers that are all alike, CP-SAT proves nothing about the spectrum."""
MOST_BY_DISTANCE = 2**22
"""Costs in all edges by distance. With more, a move takes longer than working out the constraints anew."""
WORK_A_LINK, WORK_A_RULE, WORK_AN_OPTION, WORK_A_COST = 2e-5, 4e-7, 1e-7, 3e-9
"""Of lowering links."""


class Problem(ABC):
    lowering: Lowering
    least_served: np.ndarray
    """(ids,) the frequencies that each must get where demand may go unserved."""
    good_enough = 0.0
    """A search for least interference ends at this cost."""
    has_listed_pairs = False
    """Whether some rules name particular pairs of frequencies."""
    has_remainders = False
    """Whether equal remainders cost something."""

    def __init__(self, instance: Network, objective: Objective) -> None:
        self.instance, self.objective, self._first_carrier = instance, objective, starts(instance.demand)

    @property
    @abstractmethod
    def links(self) -> LinkNetwork | None:
        """For CP-SAT: each carrier as a link, under the objective. None if that is too large."""

    @cached_property
    def rigid(self) -> LinkNetwork | None:
        """Its hard rules alone."""
        return self.links and derived.hard_part(self.links)

    @property
    @abstractmethod
    def graph(self) -> Separations:
        """The least distances in a plan without interference."""

    @abstractmethod
    def demands(self) -> Demands: ...

    def goal(self, network: CostNetwork) -> Goal:
        """For least interference. `network` is that of the lowering, perhaps with an old plan."""
        return Goal(network)

    def frequencies_by_id(self, vertex: int) -> np.ndarray:
        """Those that it may have, or more."""
        lowering, carrier = self.lowering, self._first_carrier[vertex]
        domain = lowering.network.domain_of[lowering.variable_of[carrier]]
        return lowering.frequencies[domain, lowering.network.own[domain] < np.inf, lowering.place[carrier]]

    def crowding(self, search: Search) -> list[str] | None:
        """A conflict that can be seen without a search."""
        return None

    def shown(self, cost: float) -> float:
        """A cost or a bound, as the checker would give it."""
        return cost

    def interference_prover(self, goal: Goal, search: Search) -> InterferenceProver:
        return InterferenceProver.on(goal.network, search)

    def spectrum_prover(self, search: Search) -> SpectrumProver:
        def parts() -> LinkNetwork | None:
            suits = self.instance.demand.mean() <= MOST_DEMAND_IN_PARTS and self.links is not None
            return derived.strict(self.links) if suits and self.links else None

        lowering, quick = self.lowering, search.part(BOUND_SHARE, most=MOST_BOUND_WORK)
        low, high = (
            np.where(lowering.network.own < np.inf, own, lowering.high.max()).min(axis=1)
            for own in (lowering.low, lowering.high)
        )
        prover = SpectrumProver(search, quick, self.graph, int(low.min()), self.demands, parts)
        if search.pursued.aim is Aim.TOP:
            prover.prove(int(high.max()))
        return prover

    def service_prover(self, search: Search, bound: float) -> ServiceProver:
        return ServiceProver(search, bound, self.instance, self.demands)


Driver = Callable[[Problem, Search, np.ndarray | None], Found]
"""It may start from the feasible plan that it is given."""


class LinkProblem(Problem):
    """The network has no levels, unless the objective is strict."""

    def __init__(self, instance: LinkNetwork, search: Search, rank: int = 0) -> None:
        """Costs from `rank` up, if given, are a criterion of their own. A plan without them ends the search."""
        super().__init__(instance, search.pursued)
        self._network = network = derived.posed(instance, self.objective)
        self.with_constraints = lower_links(network, self.objective.aim is Aim.DEMAND, rank)
        self.lowering = tabulated(self.with_constraints, MOST_BY_DISTANCE) or self.with_constraints
        self.least_served = np.zeros(len(network.ids), np.int64)
        self.least_served[network.preassigned.link[network.preassigned.price == HARD]] = 1
        self.good_enough, self.has_listed_pairs = max(0, rank - 1), len(instance.penalties) > 0
        self.has_remainders = bool((network.remainders.weight > 0).any())
        rules = len(network.pairs.first) + len(network.cumulative.disturber) + sum(map(len, network.rules.values()))
        options, costs = self.with_constraints.signals.size, len(self.lowering.network.costs)
        search.spend(
            WORK_A_LINK * len(network.ids) + WORK_A_RULE * rules + WORK_AN_OPTION * options + WORK_A_COST * costs
        )

    @property
    def links(self) -> LinkNetwork:
        return self._network

    @cached_property
    def graph(self) -> Separations:
        return derived.separations(self._network)

    def demands(self) -> Demands:
        return demands_of_links(derived.strict(self._network), self.with_constraints, self.objective)

    def shown(self, cost: float) -> float:
        return whole_bound(cost)

    def interference_prover(self, goal: Goal, search: Search) -> InterferenceProver:
        if goal.network.constraints is None:
            return super().interference_prover(goal, search)
        return InterferenceProver(search, least_cost(goal.network), partial(CpSatTerms, self._network, self.lowering))


class CellProblem(Problem):
    def __init__(self, instance: CellNetwork, search: Search) -> None:
        super().__init__(instance, search.pursued)
        self._network, self.least_served, flat = instance, least_service(instance), flat_cells.flatten_cells(instance)
        self.lowering, self.strict_cells = lower_cells(instance, flat, self.objective.strict), flat_cells.strict(flat)
        self._hard = self.strict_cells if self.objective.strict else flat
        search.spend(2 * flat_cells.building_work(flat))

    @cached_property
    def links(self) -> LinkNetwork | None:
        return self._as_links(self._network)

    @cached_property
    def rigid(self) -> LinkNetwork | None:
        if self.objective.strict:
            return self.links
        relations = self._network.relations
        ruled = Relations(
            *(column[relations.handover | (relations.separation != NO_SEPARATION)] for column in relations)
        )
        return self._as_links(replace(self._network, relations=ruled._replace(damage=0 * ruled.damage)))

    def _as_links(self, cells: CellNetwork) -> LinkNetwork | None:
        return (
            derived.posed(as_links(cells).network, self.objective) if pair_count(cells) <= MOST_PAIRS_AS_LINKS else None
        )

    @cached_property
    def graph(self) -> Separations:
        return flat_cells.separations(self.strict_cells)

    def demands(self) -> Demands:
        return demands_of_cells(self._network, self.strict_cells)

    def goal(self, network: CostNetwork) -> Goal:
        return Goal(network) if self._network.traffic is None else UnderTraffic(self._network, network)

    def crowding(self, search: Search) -> list[str] | None:
        """A clique of cells that needs a wider band than it has."""
        network = self._network
        for cells, span in clique_spans(flat_cells.separations(self._hard), search):
            if span > (band := int(np.ptp(np.flatnonzero(self._hard.allowed[cells].any(axis=0))))):
                need, have = network.scale.distance(span), network.scale.distance(band)
                names = ", ".join(network.ids[cell] for cell in sorted(cells))
                return [f"the separations among cells {names} need a span of {need}, and their channels span {have}"]
        return None


def scored(instance: Network, frequencies: np.ndarray, search: Search) -> Found:
    """For a plan of which the method has no count of its own, the cost is the checker's."""
    cost = family_of(instance).score(instance, frequencies, search.pursued).objective
    if cost is not None:
        search.record(cost, span_of(frequencies) if search.pursued.then_span and not cost else None)
    return Found(frequencies, cost)
