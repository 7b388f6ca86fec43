"""The whole network as one piece, with a target that rises. A low target prunes far more than the best plan's cost."""

import numpy as np

from solvers.core.search import Search
from solvers.proofs.interference.ground import Ground, Outcome, Piece, Task

FIRST_EFFORT, EFFORT_A_TERM = 0.2, 4e-4
FIRST_SHARE, MOST_FIRST = 0.07, 5.0
"""The first attempt gets this share of the budget, up to this work, if that is more."""
GROWTH = 1.5
"""Of the effort after a failure."""
LEAST_STEP = 1 / 8
"""The least share of the gap by which a target is above the bound."""


class Whole:
    def __init__(self, ground: Ground, budget: float) -> None:
        self.ground, self.bound = ground, 0.0
        self._all = np.arange(ground.size), np.arange(len(ground.one))
        self.suits = ground.takes(*self._all)
        self.effort = max(FIRST_EFFORT + EFFORT_A_TERM * len(ground.one), min(MOST_FIRST, FIRST_SHARE * budget))
        self._step, self._failures = 1.0, 0
        self.credit = 0.0
        """The work that it has been granted, less what it has used."""

    def attempt(self, plan: np.ndarray, cost: float, known: float, search: Search, member: int) -> Outcome:
        """`known` is the best bound so far."""
        task = Task(Piece(*self._all, plan, cost), cost - (1 - self._step) * (cost - known), 0, self._failures)
        outcome = self.ground.solve(task, search.part(1, most=self.effort), member)
        self.bound, self.credit = max(self.bound, outcome.bound), self.credit - outcome.work
        if outcome.finished and outcome.bound > known:
            self.effort, self._step = max(self.effort, 3 * outcome.work), min(1, 2 * self._step)
        else:
            self.effort, self._step = GROWTH * self.effort, self._step / 2 if self._step > LEAST_STEP else 1
            self._failures += 1
        return outcome
