"""Constraint weighting with its budget: for a plan that breaks nothing, or for the least cost of what must break."""

import numpy as np

from solvers.compiled.rng import new_rng
from solvers.compiled.simd import WIDE, aligned_zeros
from solvers.model.arrays import group_by, ints
from solvers.model.budget import CHUNK
from solvers.model.search import Search
from solvers.search.adjacency import BLOCKED, adjacency_of, loop_arcs, patterns_of
from solvers.search.breaches import new_breaches
from solvers.search.constraints import FREE, ends
from solvers.search.evaluator import adopt, domain_rows, new_evaluator
from solvers.search.network import CostNetwork, components_of, has_weights, most_constrained_first, with_costs
from solvers.search.ranks import eased, weights_in
from solvers.search.weighting.steps import (
    FIRST_WEIGHT,
    OFTEN,
    RAISE,
    TrueCosts,
    WeightingCounters,
    Weights,
    fade,
    mend,
    settle,
)

STEPS_PER_WORK = 2.8e8
STEPS_A_CALL = 10_000
"""What the work in Python counts."""
MEMORY = 2000
"""Raises between two fadings. Weights must build up until even the most stubborn term gives way."""
LISTED_MEMORY = 20_000
"""Among forbidden pairs of frequencies, where each variable has many more terms that it may break."""
NEAR_MISS, GRADES = 3, 2
"""What a miss by one channel counts. Each channel more adds one, up to so many."""
HARD_WEIGHT = 3
"""A hard constraint starts at so many times the heaviest soft one: first in line, but not a wall."""
RANK_WEIGHT = 8
"""A unit of a higher rank starts at so many times the median below it, since raises could never match its true cost."""
FIRMNESS = 3.5
"""In a firm search both start so many times heavier, so that it mends light terms without breaking them."""


class ConstraintWeighting:
    """A network with edges may only forbid: see `strict` and `hard_rules`. Constraints may have weights too."""

    def __init__(
        self,
        network: CostNetwork,
        seed: int,
        graded: bool = False,
        memory: int = MEMORY,
        firm: bool = False,
        tables: np.ndarray | None = None,
    ) -> None:
        """If `graded`, a near miss of an edge counts for less than a wide one, so variables push one another.

        To save memory, it can share the `tables` of the evaluator of a search with the same network and grading.
        """
        self.memory, self.rng, self.allowed = memory, np.random.default_rng(seed), network.own < np.inf
        weighted = network.constraints is not None and has_weights(network)
        light = (
            _first_weights(network, FIRMNESS if firm else 1)
            if weighted
            else with_costs(network, lambda costs: 1.0 * (costs > 0))
        )
        adjacency, (near_miss, grades) = adjacency_of(light), (NEAR_MISS, GRADES) if graded else (1, 0)
        patterns = patterns_of(light, adjacency, near_miss if network.constraints is None else FIRST_WEIGHT, tables)
        self.network = light._replace(costs=network.costs)  # only the patterns need the light ones
        self._unit = unit = new_evaluator(self.network, adjacency, patterns)
        if weighted and network.constraints is not None:  # its account of what is broken is in the true costs
            self._unit = unit = unit._replace(
                breaches=new_breaches(network.constraints, network.domain_of, patterns.weights)
            )
        deep = unit.windows > 0
        for _ in range(grades):
            deep &= np.roll(deep, 1) & np.roll(deep, -1)  # each window ends with a zero, which parts it from the next
            unit.windows[:] += deep
        self.evaluator = unit._replace(windows=unit.windows * FIRST_WEIGHT, weight=unit.weight * FIRST_WEIGHT)
        self.choice, self._open = self.evaluator.choice, self.allowed.copy()
        size, edges = len(self.choice), network.edges
        step = np.concatenate(
            [np.full(len(edges), RAISE), np.maximum(RAISE, patterns.weights // 8), np.full(size * weighted, RAISE)]
        )
        self.weights = Weights(
            suspects=np.zeros(size, np.int64),
            listed=np.zeros(size, np.bool_),
            moved_at=np.zeros(size, np.int64),
            open=np.tile([0, network.width], (len(network.own), 1))
            if network.constraints is None
            else _ranges(self._open),
            domain_of=network.domain_of,
            extra=np.zeros(len(step), np.int64),
            step=ints(step),
            raised=np.zeros(len(step), np.int64),
            one=edges.one.copy(),
            arcs_of=adjacency.arcs_of,
            loop=loop_arcs(network, adjacency),
            row=aligned_zeros(2 * adjacency.margin + adjacency.width),
            old=network.old,
            true=_true_costs(network) if weighted else None,
            counters=WeightingCounters.new(outermost=OFTEN),
            heaviest=adjacency.ceiling // (near_miss + grades) // (1 + 3 * weighted) - FIRST_WEIGHT - RAISE,
            rng=new_rng(seed),
        )
        self.evaluator.effort.steps += 300_000 + 200 * len(edges) + 3 * len(network.costs) + 2 * adjacency.tables
        self.evaluator.effort.steps += 8 * network.own.size + 50 * len(patterns.weights)

    @property
    def best(self) -> np.ndarray:
        """With weights, the best plan since `start_from`. Otherwise the plan in hand."""
        return self.choice if self.weights.true is None else self.weights.true.best

    @property
    def troubled(self) -> int:
        """At most so many variables break something."""
        return int(self.weights.counters.suspects)

    def start_from(self, choice: np.ndarray, packed: bool = False) -> None:
        """Variables whose option is not open are placed greedily, in a random order.

        If `packed`, the most constrained come first, and each takes the lowest of its best options.
        """
        adopt(self.evaluator, np.where(self._open[self.network.domain_of, choice] & (choice != FREE), choice, FREE))
        order, self.weights.counters.lowest_first = self.rng.permutation(len(choice)), packed
        settle(self.evaluator, self.weights, most_constrained_first(self.network) if packed else order, False)
        self.weights.counters.lowest_first = False
        if (true := self.weights.true) is not None:
            true.cost[:], true.least[:], true.best[:] = 0, 0, self.choice

    def fade(self, kept: float) -> None:
        """All extra weights fall to this share."""
        if self.weights.counters.raised:
            fade(self.evaluator, self._unit, self.weights, kept)

    def confine(self, options: np.ndarray, choice: np.ndarray) -> None:
        """Start from a choice with only these options open: (domains, width). Each domain has some."""
        wanted = self.allowed & options
        domain_rows(self.evaluator, self.network)[:] += BLOCKED * (self._open.astype(np.int32) - wanted)
        self._open, self.weights.open[:] = wanted, _ranges(wanted)
        self.evaluator.effort.steps += 30_000 + 2 * wanted.size
        self.start_from(choice)

    def mend(self, search: Search, memory: int = 0) -> bool:
        """Until nothing is broken (True) or the budget ends."""
        solved = False
        while not solved and search.running:
            solved = self.advance(search, memory)
        return solved

    def advance(self, search: Search, memory: int = 0) -> bool:
        """One chunk of work."""
        effort, steps = self.evaluator.effort, min(CHUNK, search.work or CHUNK) * STEPS_PER_WORK
        solved = mend(self.evaluator, self._unit, self.weights, memory or self.memory, int(effort.steps + steps))
        self.charge(search)
        return solved

    def charge(self, search: Search) -> None:
        search.spend((self.evaluator.effort.steps + STEPS_A_CALL) / STEPS_PER_WORK)
        self.evaluator.effort.steps = 0

    def suspects(self) -> np.ndarray:
        """The variables, those that have had the most trouble first."""
        network, extra = self.network, self.weights.extra
        if network.constraints is None:
            by_set = sum(
                np.bincount(own, extra, len(network.first)) for own in (network.edges.one, network.edges.other)
            )
            return np.argsort(-np.asarray(by_set)[network.sets_of].sum(axis=1), kind="stable")
        number, *both = ends(network.constraints)
        trouble = sum(np.bincount(own + 1, extra[number], len(self.choice) + 1) for own in both)
        return np.argsort(-np.asarray(trouble)[1:], kind="stable")


def _ranges(options: np.ndarray) -> np.ndarray:
    first, end = options.argmax(axis=1), options.shape[1] - options[:, ::-1].argmax(axis=1)
    return np.column_stack([first // WIDE * WIDE, end])


def _first_weights(network: CostNetwork, firmness: float) -> CostNetwork:
    """With the costs at which the search begins, where a typical one is 1."""
    network = eased(network, firmness * RANK_WEIGHT)
    weights = weights_in(network)
    typical, hard = np.median(weights), firmness * HARD_WEIGHT * weights.max()
    return with_costs(network._replace(own=network.own / typical), lambda costs: np.minimum(costs, hard) / typical)


def _true_costs(network: CostNetwork) -> TrueCosts:
    assert network.constraints is not None
    own, costs = network.own - network.own.min(axis=1, keepdims=True), network.constraints.costs
    dearest = costs[costs < np.inf].sum() + np.where(own < np.inf, own, 0).max(axis=1)[network.domain_of].sum()
    component_of = components_of(network)
    start, members = group_by(component_of, component_of.max() + 1)
    cost, least = np.zeros((2, len(start) - 1))
    return TrueCosts(own, 1 + dearest, component_of, start, members, cost, least, 0 * members)
