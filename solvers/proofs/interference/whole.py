"""The whole network as one piece, with a target that rises. A low target prunes far more than the best plan's cost."""

import numpy as np

from solvers.core.search import Search
from solvers.proofs.interference.ground import Ground, Outcome, Piece

FIRST_EFFORT, EFFORT_A_TERM = 0.2, 6e-4
LEAST_STEP, ROUNDING = 1 / 8, 0.25
"""Shares of the gap: the least that a target is above the bound, and how much of that coarser costs may lose."""


class Whole:
    def __init__(self, ground: Ground) -> None:
        self.ground, self.bound = ground, 0.0
        self._all = np.arange(ground.size), np.arange(len(ground.one))
        self.suits = ground.takes(*self._all)
        self.effort, self._step = FIRST_EFFORT + EFFORT_A_TERM * len(ground.one), 1.0
        self.credit = 0.0
        """The work that it has been granted, less what it has used."""

    def attempt(self, plan: np.ndarray, cost: float, known: float, search: Search, member: int) -> Outcome:
        """`known` is the best bound so far."""
        target = cost - (1 - self._step) * (cost - known)
        slack, part = ROUNDING * (cost - target), search.part(1, most=self.effort)
        outcome = self.ground.solve(Piece(*self._all, plan, cost), target, slack, part, member)
        self.bound, self.credit = max(self.bound, outcome.bound), self.credit - outcome.work
        if outcome.finished and outcome.bound > known:
            self.effort, self._step = max(self.effort, 3 * outcome.work), min(1, 2 * self._step)
        else:
            self.effort, self._step = 2 * self.effort, self._step / 2 if self._step > LEAST_STEP else 1
        return outcome
