"""An instance as the survey's searches see it: a cost network with edges, and the best plan by the true objective.

They know only costs between pairs. A cumulative constraint becomes the gaps of Palpant's binary model, levels become
weights, and where a table would be too large each variable gets a sample of its options.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.model.cells.network import CellNetwork
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.links.derived import binary_model, posed, separations
from solvers.model.links.levels import steeply_priced
from solvers.model.links.network import LinkNetwork
from solvers.model.plan import bare, span_of
from solvers.model.search import Search
from solvers.model.separations import Separations
from solvers.model.solution import Found
from solvers.search import flat_cells
from solvers.search.from_cells import lower_cells
from solvers.search.from_links import lower_links
from solvers.search.lowering import Lowering
from solvers.search.network import neighbours, pair_count, rank_of
from solvers.search.tabulation import sampled, tabulated

STEEPNESS = 4
"""A violation at a level of relaxation weighs so many of the level below."""
WORK_A_LINK, WORK_A_TERM, WORK_A_COST = 4e-5, 4e-6, 4e-9
"""Of preparing a network of links."""
WORK_A_RANK, WORK_A_PAIR, WORK_A_CHECKED_PAIR = 5e-5, 5e-9, 5e-7
SCORING_SHARE = 0.05
"""Of the work, at most, while a search goes on. Its last plan is always scored."""


class StandIn(NamedTuple):
    lowering: Lowering
    graph: Callable[[], Separations]
    exact: bool  # whether its costs are the instance's own
    sampled: bool = False  # whether it lacks some options


def stand_ins(instance: LinkNetwork | CellNetwork, search: Search) -> Callable[[np.ndarray | None], StandIn]:
    """From the best plan so far to a stand-in that holds it."""
    if isinstance(instance, CellNetwork):
        flat = flat_cells.flatten_cells(instance)
        search.spend(2 * flat_cells.building_work(flat))
        graph = partial(flat_cells.separations, flat_cells.strict(flat))
        whole = StandIn(lower_cells(instance, flat), graph, exact=search.pursued.strict or not flat.robust)
        return lambda _: whole
    network = binary_model(steeply_priced(posed(instance, search.pursued), STEEPNESS))
    lowering, rng = lower_links(network), np.random.default_rng(search.seed)
    exact = not len(instance.cumulative.victim) and (search.pursued.strict or not len(instance.levels))
    search.spend(WORK_A_LINK * len(network.ids) + WORK_A_TERM * len(instance.cumulative.disturber))
    pairs = len(neighbours(lowering.network)[0])

    def with_edges(own: Lowering, is_sample: bool) -> StandIn:
        search.spend(WORK_A_COST * len(own.network.costs) * (2 * pair_count(lowering.network)) / (1 + pairs))
        return StandIn(own, partial(separations, network), exact and not len(lowering.hopeless), is_sample)

    if tables := tabulated(lowering):
        whole = with_edges(tables, False)
        return lambda _: whole
    return lambda plan: with_edges(sampled(lowering, _priority(lowering, plan, rng, search), pairs), True)


def _priority(lowering: Lowering, plan: np.ndarray | None, rng: np.random.Generator, search: Search) -> np.ndarray:
    """The plan's own options come first, then those that are free of charge, then those within its band."""
    domain_of = lowering.network.domain_of
    priority = 2.0 * (lowering.network.own > 0)[domain_of]
    exists = (lowering.network.own < np.inf)[domain_of]
    priority[exists] += rng.random(exists.sum())
    if plan is not None:
        priority += ((lowering.low < bare(plan).min()) | (lowering.high > bare(plan).max()))[domain_of]
        priority[np.arange(len(domain_of)), lowering.choice_of(plan)] = -1
    search.spend(2e-7 * exists.sum())
    return priority


class BestPlan:
    def __init__(self, instance: Instance, search: Search) -> None:
        self.instance, self.search = instance, search
        self.rng = np.random.default_rng(search.seed)
        """For the seeds of the attempts."""
        self.plan: np.ndarray | None = None
        self.key = math.inf, math.inf, math.inf
        """What is broken, the objective, and the span where that is a second criterion."""
        self.due = 0.0
        """The work from which another plan may be scored."""

    @property
    def clean(self) -> bool:
        """Whether it has no interference at all."""
        return self.key[0] == 0 and (self.search.pursued.strict or self.key[1] == 0)

    def offer(self, stand_in: StandIn, choice: np.ndarray) -> None:
        """Where the stand-in is not exact, the checker scores."""
        objective, network, plan = self.search.pursued, stand_in.lowering.network, stand_in.lowering.plan_of(choice)
        (broken, value, _), pairs = rank_of(network, choice), pair_count(network)
        work = WORK_A_RANK + WORK_A_PAIR * pairs
        if not stand_in.exact:
            score = family_of(self.instance).score(self.instance, plan, objective)
            broken, value = sum(violation.cost is None for violation in score.violations), score.objective or 0
            work += 10 * WORK_A_RANK + WORK_A_CHECKED_PAIR * pairs
        elif objective.of_spectrum:
            broken, value = broken + (value > 0), value if broken or value else objective.of_spectrum(bare(plan))
        self.search.spend(work)
        self.due = self.search.spent + work / SCORING_SHARE
        span = span_of(plan) if objective.then_span and not broken and not value else None
        if (key := (broken, value, span or 0)) <= self.key:
            self.key, self.plan = key, plan
            if not broken:
                self.search.record(value, span)

    def found(self) -> Found:
        assert self.plan is not None
        return Found(self.plan, None if self.key[0] else self.key[1])
