"""Guided search with its budget: for a plan that breaks no rule, or for one without any cost."""

import numpy as np

from solvers.compiled.rng import new_rng
from solvers.compiled.simd import WIDE, aligned_zeros
from solvers.model.budget import CHUNK
from solvers.model.search import Search
from solvers.search.adjacency import BLOCKED, loop_arcs, patterns_of, wire
from solvers.search.evaluator import FREE, adopt, new_cost_tally
from solvers.search.network import CostNetwork
from solvers.search.weighting_steps import FIRST_WEIGHT, RAISE, Guide, GuideCounters, forget, mend, settle

STEPS_PER_WORK = 2.8e8
MEMORY = 2000
"""Raises between two fadings. Weights must build up until even the most stubborn edge gives way."""
LISTED_MEMORY = 20_000
"""Among forbidden pairs of frequencies, where each variable has many more edges that it may break."""
NEAR_MISS, GRADES = 3, 2
"""What a miss by one channel counts. Each channel more adds one, up to so many."""
STEPS_A_CALL = 10_000
"""What the work in Python counts."""


class Mender:
    def __init__(
        self, network: CostNetwork, strict: bool, seed: int, graded: bool = False, memory: int = MEMORY
    ) -> None:
        """If `strict`, whatever costs anything counts as broken, and otherwise only what is forbidden.

        If `graded`, a near miss counts for less than a wide one, so that variables can push one another along.
        """
        self.memory = memory
        own, costs, edges = network.own, network.costs, network.edges
        self.allowed = own == own.min(axis=1, keepdims=True) if strict else own < np.inf
        """(roles, width)"""
        edges = edges if strict else edges[edges.one >= network.groups]
        costs = 1.0 * (costs > 0 if strict else costs == np.inf)
        self.network = network = network._replace(own=np.where(self.allowed, 0, np.inf), costs=costs, edges=edges)
        wiring, (least, grades) = wire(network), (NEAR_MISS, GRADES) if graded else (1, 0)
        self._unit = new_cost_tally(network, wiring, patterns_of(network, wiring, least))
        deep = self._unit.windows > 0
        for _ in range(grades):
            deep &= np.roll(deep, 1) & np.roll(deep, -1)  # each window ends with a zero, which parts it from the next
            self._unit.windows[:] += deep
        self.tally = self._unit._replace(
            windows=self._unit.windows * FIRST_WEIGHT, weight=self._unit.weight * FIRST_WEIGHT
        )
        self.choice, self.rng, self._open = self.tally.choice, np.random.default_rng(seed), self.allowed.copy()
        size = len(self.choice)
        self.guide = Guide(
            suspects=np.zeros(size, np.int64),
            listed=np.zeros(size, np.bool_),
            moved_at=np.zeros(size, np.int64),
            extra=np.zeros(len(edges), np.int64),
            raised=np.zeros(len(edges), np.int64),
            one=edges.one.copy(),
            arcs_of=wiring.arcs_of,
            loop=loop_arcs(network, wiring),
            row=aligned_zeros(2 * wiring.margin + wiring.width),
            counters=GuideCounters.new(high=network.width),
            heaviest=wiring.ceiling // (least + grades) - FIRST_WEIGHT - RAISE,
            rng=new_rng(seed),
        )
        self.tally.effort.steps += 300_000 + 200 * len(edges) + 3 * len(costs) + 2 * wiring.tables + 8 * own.size

    def start_from(self, choice: np.ndarray) -> None:
        """Variables whose option is not open are placed greedily."""
        role = self.network.sets_of[:, 1] - self.network.groups
        adopt(self.tally, np.where(self._open[role, choice] & (choice != FREE), choice, FREE))
        settle(self.tally, self.guide, self.rng.permutation(len(choice)))

    @property
    def rows(self) -> np.ndarray:
        """(roles, width) what each option costs the search now, by its own cost and the edges between roles."""
        tally, network = self.tally, self.network
        return tally.rows[tally.margin : -tally.margin].reshape(-1, tally.stride)[network.groups :, : network.width]

    def fade(self, kept: float) -> None:
        forget(self.tally, self._unit, self.guide, kept)

    def start_afresh(self) -> None:
        self.fade(0.0)
        self.start_from(np.full(len(self.choice), FREE))

    def confine(self, low: int, high: int, choice: np.ndarray) -> None:
        """To the options from `low` to `high`, of which each variable has one."""
        tally, rows, options = self.tally, self.rows, np.arange(self.network.width)
        wanted = self.allowed & (low <= options) & (options <= high)
        rows += BLOCKED * (self._open.astype(np.int32) - wanted)
        self._open, self.guide.counters.low, self.guide.counters.high = wanted, low // WIDE * WIDE, high + 1
        tally.effort.steps += 30_000 + 2 * wanted.size
        self.start_from(choice)

    def mend(self, search: Search) -> bool:
        """Whether nothing is broken any more."""
        effort, solved = self.tally.effort, False
        while not solved and search.running:
            steps = min(CHUNK, search.work or CHUNK) * STEPS_PER_WORK
            solved = mend(self.tally, self._unit, self.guide, self.memory, int(effort.steps + steps))
            search.spend((effort.steps + STEPS_A_CALL) / STEPS_PER_WORK)
            effort.steps = 0
        return solved

    def suspects(self) -> np.ndarray:
        """The variables, those that have had the most trouble first."""
        edges, sets = self.network.edges, len(self.network.first)
        trouble = sum(np.bincount(ends, self.guide.extra, sets) for ends in (edges.one, edges.other))
        return np.argsort(-np.asarray(trouble)[self.network.sets_of].sum(axis=1), kind="stable")
