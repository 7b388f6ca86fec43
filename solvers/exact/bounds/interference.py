"""The bound on interference: the best of cliques, regions and the whole network, and how they share the budget."""

import math
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial

import numpy as np

from solvers.exact.bounds.crowding import crowding_bounds
from solvers.exact.bounds.prover import Prover
from solvers.exact.bounds.regions.by_toulbar2 import Toulbar2Terms
from solvers.exact.bounds.regions.pieces import Outcome, Piece, SumOfTerms, Task
from solvers.exact.bounds.regions.schedule import Regions
from solvers.model.objectives import INTERFERENCE
from solvers.model.search import Search
from solvers.search.network import CostNetwork, least_cost, pair_count
from solvers.search.threads import ThreadPool

MOST_PAIRS = 1_000_000
"""Of variables. A larger network gets the bound from cliques only."""
LEADING, TRAILING = 0.8, 0.1
"""The share of the work for the whole network, while its bound leads and is over half the cost, and otherwise."""
FAIR_TRIAL = 0.4
"""After this share of the budget, regions and the whole network give up unless they pass half of the first bound."""
FIRST_CROWDING = 0.5
"""The share of what the first step has, for the cliques."""
FIRST_EFFORT, EFFORT_A_TERM = 0.2, 4e-4
FIRST_SHARE, MOST_FIRST = 0.07, 5.0
"""The first attempt gets this share of the budget, up to this work, if that is more."""
GROWTH = 1.5
"""Of the effort after a failure."""
LEAST_STEP = 1 / 8
"""The least share of the gap by which a target is above the bound."""


class Whole:
    """The whole network as one piece, with a rising target. A low target prunes far more than the best cost does."""

    def __init__(self, problem: SumOfTerms, budget: float) -> None:
        self.problem, self.bound = problem, 0.0
        self._all = np.arange(problem.size), np.arange(len(problem.one))
        self.suits = problem.takes(*self._all)
        self.effort = max(FIRST_EFFORT + EFFORT_A_TERM * len(problem.one), min(MOST_FIRST, FIRST_SHARE * budget))
        self._step, self._failures = 1.0, 0
        self.credit = 0.0
        """The work that it has been granted, less what it has used."""

    def attempt(self, plan: np.ndarray, cost: float, known: float, search: Search, member: int) -> Outcome:
        """`known` is the best bound so far."""
        task = Task(Piece(*self._all, plan, cost), cost - (1 - self._step) * (cost - known), 0, self._failures)
        outcome = self.problem.solve(task, search.part(1, most=self.effort), member)
        self.bound, self.credit = max(self.bound, outcome.bound), self.credit - outcome.work
        if outcome.finished and outcome.bound > known:
            self.effort, self._step = max(self.effort, 3 * outcome.work), min(1, 2 * self._step)
        else:
            self.effort, self._step = GROWTH * self.effort, self._step / 2 if self._step > LEAST_STEP else 1
            self._failures += 1
        return outcome


def whole_bound(bound: float) -> int:
    """For a cost that is a whole number. A sum of floats beyond 2**53 may have been rounded up."""
    return math.ceil(bound) if bound < 2**53 else int(bound * (1 - 1e-9))


class InterferenceProver(Prover):
    """Set `plan` to a feasible one before each run or turn. A better one may then be found in its place."""

    plan: np.ndarray

    def __init__(
        self,
        search: Search,
        bound: float,
        problem: Callable[[Search], SumOfTerms] | None,
        network: CostNetwork | None = None,
    ) -> None:
        super().__init__(search, INTERFERENCE, bound)
        self._problem, self._network = problem, network

    @classmethod
    def on(cls, network: CostNetwork, search: Search) -> "InterferenceProver":
        problem = partial(Toulbar2Terms, network) if pair_count(network) <= MOST_PAIRS else None
        return cls(search, least_cost(network), problem, network)

    def steps(self) -> Generator[float, None, None]:
        if self._network:
            base, part = least_cost(self._network), self.search.part(FIRST_CROWDING if self._problem else 1)
            for bound in crowding_bounds(self._network, part):
                self.prove(base + bound)
            yield self.bound
        if self._problem:
            with closing(self._problem(self.search)) as problem, ThreadPool(self.search.workers) as pool:
                regions, whole = Regions(problem, self.plan, self.search.seed), Whole(problem, self.search.left)
                known, rival = 0.0, self.bound - problem.base
                # Past the plan's own cost, the gap is not in these terms, or is only their rounding.
                while regions.follow(self.plan) > known * (1 + 1e-12):
                    self._round(pool, regions, whole, known)
                    known = max(regions.bound, whole.bound)
                    self.prove(problem.base + known)
                    if known <= rival / 2 and self._rest.progress > FAIR_TRIAL:
                        return
                    yield self.bound

    def _round(self, pool: ThreadPool, regions: Regions, whole: Whole, known: float) -> None:
        """One job for each thread: moves of regions, and the whole network when its share has come together."""
        search, began, cost = self.search, self.search.spent, regions.cost
        due = whole.suits and whole.effort < 2 * search.left and whole.credit >= 0
        moves = regions.next_moves(pool.size - due, search) if pool.size > due else []

        def job(member: int, own: Search) -> list[Outcome]:
            if member < len(moves):
                return regions.attempt(moves[member], own, member)
            return [whole.attempt(self.plan, cost, known, own, member)] if due and member == len(moves) else []

        results = pool.round(search, job) if moves or due else []
        for move, outcomes in zip(moves, results, strict=False):
            regions.conclude(move, outcomes)
        for outcomes in filter(None, results):
            self._splice(regions, outcomes[0].piece)
        share = LEADING if whole.bound > max(regions.bound, cost / 2) else TRAILING
        whole.credit += share * pool.size * (search.spent - began)

    def _splice(self, regions: Regions, piece: Piece) -> None:
        plan = self.plan.copy()
        plan[piece.variables] = piece.choice
        if regions.problem.paid(plan).sum() < regions.follow(self.plan):
            self.plan = plan
