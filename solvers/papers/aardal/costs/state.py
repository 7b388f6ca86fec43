"""A plan in hand with its running costs and its budget. Each of the survey's searches is given one."""

from functools import cached_property

import numpy as np

from solvers.compiled.rng import new_rng
from solvers.model.budget import CHUNK
from solvers.model.search import Search
from solvers.papers.aardal.costs.moves import BROKEN, Record, Walk, descend, keep
from solvers.papers.aardal.costs.stand_ins import BestPlan, StandIn
from solvers.search.evaluator import FREE, adopt, new_evaluator
from solvers.search.gibbs import new_sampler, place_rest
from solvers.search.network import CostNetwork, burdens, hard_rules, set_sizes
from solvers.search.prepared import STEPS_PER_WORK, Prepared
from solvers.search.weighting.search import ConstraintWeighting

STEPS_A_CALL = 8_000
"""The steps that are counted for each return from compiled code to Python."""
OUTDATED = 1.05
"""A typical cost is found anew once the best plan is better by this factor."""
FIRST_REPAIR, REPAIR_A_VARIABLE = 0.5, 1e-4
"""Constraint weighting gets this share of the budget to repair the first plan, and this work for later ones."""


class SearchState:
    """It begins at a local optimum: `start`, with its free or closed variables placed greedily, after a descent."""

    def __init__(
        self, stand_in: StandIn, network: CostNetwork, start: np.ndarray, best: BestPlan, search: Search
    ) -> None:
        self.stand_in, self.network, self.search, self.prepared = stand_in, network, search, Prepared(network)
        self.size, self.role = len(start), network.domain_of
        self.seed = int(best.rng.integers(2**62))
        self.rng, self._best, self._reported = np.random.default_rng(self.seed), best, 0
        self.steps_per_work = STEPS_PER_WORK
        """A search sets its own, so that a unit of work takes each the same time. See `scripts/bench_work.py`."""
        self._typical, self._typical_of = 1.0, np.inf
        self._build(self.prepared.exact_scale(np.zeros(0)))
        within = (start != FREE) & (start < network.width)
        adopt(self.evaluator, np.where(within & (network.own[self.role, start * within] < np.inf), start, FREE))
        place_rest(self.evaluator, self.walk.sampler, self._most_partners_first())
        self.settle(search.part(FIRST_REPAIR))
        if (scale := self.prepared.exact_scale(burdens(network, self.choice))) != self.patterns.scale:
            choice = self.walk.best
            self._build(scale)
            self.take(choice)
            self.settle()

    def _build(self, scale: float) -> None:
        network, adjacency = self.network, self.prepared.adjacency
        self.patterns = self.prepared.patterns(scale)
        self.evaluator = new_evaluator(network, adjacency, self.patterns)
        sampler = new_sampler(network, adjacency, self.patterns, new_rng(self.seed))
        best, record = np.zeros(self.size, np.int64), Record.new(cost=2**63 - 1)
        self.walk = Walk(self.evaluator, sampler, self.patterns.own, self.role, best, record, adjacency.ceiling)
        self.choice, self._reported = self.evaluator.choice, 0
        self.evaluator.effort.steps += self.prepared.steps_a_scale + 400_000 + 200 * len(network.edges)

    def _most_partners_first(self) -> np.ndarray:
        edges, members = self.network.edges, set_sizes(self.network)
        one, other = np.append(edges.one, edges.other), np.append(edges.other, edges.one)
        partners = np.bincount(one, members[other], len(members))[self.network.sets_of].sum(axis=1)
        return np.argsort(-partners, kind="stable")

    @property
    def solved(self) -> bool:
        return self.walk.record.cost == 0

    @property
    def running(self) -> bool:
        """Asking for it charges the work that was done, and now and then passes on the best plan."""
        self._charge()
        if self._best.search.spent >= self._best.due and not self._best.clean:
            self.report()
        return not self.solved and self.search.running

    @property
    def pause(self) -> int:
        """The count of steps at which compiled code should next return."""
        return int(self.evaluator.effort.steps + min(CHUNK, (self.search.work or 1) / 50) * self.steps_per_work)

    def _charge(self) -> None:
        self.search.spend((self.evaluator.effort.steps + STEPS_A_CALL) / self.steps_per_work)
        self.evaluator.effort.steps = 0

    def report(self) -> None:
        self._charge()
        if self.walk.record.gains > self._reported and (self.solved or not self._best.clean):
            self._reported = self.walk.record.gains
            self._best.offer(self.stand_in, self.walk.best)

    @cached_property
    def options(self) -> np.ndarray:
        """(roles, width) each role's own options first, as many as `counts` says."""
        return np.argsort(self.network.own == np.inf, axis=1, kind="stable")

    @cached_property
    def counts(self) -> np.ndarray:
        return np.isfinite(self.network.own).sum(axis=1)

    @cached_property
    def keys(self) -> np.ndarray:
        """(roles, width) the signal of each option's first link, by which options are compared."""
        return np.ascontiguousarray(self.stand_in.lowering.signals[:, : self.network.width, 0])

    def typical_cost(self) -> float:
        """What a variable that pays anything pays in the best plan, as a geometric mean."""
        if self.walk.record.cost < self._typical_of / OUTDATED:
            paid = burdens(self.network, self.walk.best) * self.patterns.scale
            paid = paid[paid > 0].clip(1, self.walk.ceiling / 8)
            self._typical, self._typical_of = np.exp(np.log(paid).sum() / (len(paid) or 1)), self.walk.record.cost
            self.evaluator.effort.steps += 30_000 + 3 * self.prepared.pairs
        return float(self._typical)

    def random_plan(self) -> np.ndarray:
        return self.options[self.role, (self.rng.random(self.size) * self.counts[self.role]).astype(np.int64)]

    def take(self, choice: np.ndarray) -> None:
        adopt(self.evaluator, choice)
        self.evaluator.effort.steps += STEPS_A_CALL

    def settle(self, repair: Search | None = None) -> int:
        """Descend to a local optimum, after constraint weighting has repaired any broken rule. Returns its cost."""
        cost = self._descend()
        if cost >= BROKEN and self.search.running:
            self._weighting.start_from(self.choice)
            self._weighting.fade(0.5)
            if self._weighting.mend(repair or self.search.part(1, most=REPAIR_A_VARIABLE * self.size)):
                self.take(self._weighting.choice)
                cost = self._descend()
        return cost

    def _descend(self) -> int:
        while not descend(self.walk, self.pause):
            self._charge()
            if not self.search.running:
                break
        self.evaluator.effort.steps += 2 * STEPS_A_CALL
        return keep(self.walk)

    @cached_property
    def _weighting(self) -> ConstraintWeighting:
        return ConstraintWeighting(hard_rules(self.network), self.seed)
