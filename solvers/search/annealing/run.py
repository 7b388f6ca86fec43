"""One run from a high temperature to a low one."""

import numpy as np

from solvers.model.budget import CHUNK
from solvers.model.search import Search
from solvers.search.annealing.annealer import STEPS_A_CALL, Annealer, Cooling
from solvers.search.annealing.sweeps import MOST_AT_ONCE
from solvers.search.incumbent import Goal, Incumbent
from solvers.search.prepared import STEPS_PER_WORK

LEVELS = 300
"""A run has at least so many temperatures if it can, so that even a short one cools smoothly."""
LAST_FALL, LAST_SHARE = 12, 0.1
"""In about the last twelfth of a run the temperature falls to this share, so that it ends in a local optimum."""
LOOK_FROM, LOOK_SHARE, LATE_LOOK_SHARE = 0.96, 0.02, 0.3
"""The shares of the work that go to scoring plans, before this progress and after. A warm plan is rarely the best."""
STEER_EVERY = 0.04
"""The progress between two changes of a steered goal's costs, each of which rebuilds all rows."""

RISE = 90
"""The logarithm of a penalty that is always paid rises by this over a whole run."""
FLOOR_GROWTH = 2
"""Over a run. Among very many terms, the search would otherwise always find another that is still cheap."""
LOW_MEMORY, STUCK = 0.1, 0.9
"""The weight of the last level in the share of levels with a penalty too low, and the share that means stuck."""
URGENT_FROM, URGENCY_RATE = 0.4, 15
"""A run that is stuck after this progress makes its penalties rise ever faster, to be feasible before it is cold."""
LEARNED = 0.4
"""A run from a given plan keeps this share of the last one's penalties, since it has no time to learn them."""


class AnnealingRun:
    """It starts from the annealer's plan, unless it is given one, and may be run in stages."""

    def __init__(
        self, annealer: Annealer, goal: Goal, cooling: Cooling, start: np.ndarray | None, search: Search
    ) -> None:
        self.annealer, self.cooling, self.found = annealer, cooling, Incumbent(goal, search)
        self.readings: list[tuple[float, float]] = []
        """For each level: its temperature and its turnover."""
        annealer.prepare(annealer.prepared, cooling)
        annealer.lower_penalties(0 if start is None else LEARNED, cooling.floor)
        if start is not None:
            annealer.adopt(start)
        most = CHUNK * (1 + len(annealer.groups) // MOST_AT_ONCE)
        self._steps = max(min(most, search.left / LEVELS) * STEPS_PER_WORK, 5 * STEPS_A_CALL)
        self._progress = self._steered = self._credit = 0.0
        self._often_low = self._urgency = 1.0

    def advance(self, search: Search, until: float) -> float:
        """To that progress, with all of `search`. Returns the mean cost in the second half of the stage."""
        annealer, (hot, cold, _), began, costs = self.annealer, self.cooling, self._progress, []
        self.found.search = search
        while True:
            progress = began + (until - began) * search.progress
            temperature = hot * (cold / hot) ** progress * min(1, LAST_SHARE + LAST_FALL * (1 - progress))
            rise = annealer.sweep(temperature, self._steps)
            costs.append(annealer.energy(temperature))
            self.readings.append((temperature, rise / (costs[-1] + temperature)))
            self._look(search, true=not self._adapt_penalties(progress))
            search.spend(annealer.work_done())
            if not self.found.improvable:
                break
        if until == 1 or search.interrupted:
            annealer.quench(temperature, self._floor(1))
            search.spend(annealer.work_done())
            self.found.offer(annealer.choice)
        return float(np.mean(costs[len(costs) // 2 :]))

    def _floor(self, progress: float) -> float:
        return self.cooling.floor * FLOOR_GROWTH**progress

    def _adapt_penalties(self, progress: float) -> int:
        step, self._progress = progress - self._progress, progress
        low = self.annealer.adapt_penalties(self._floor(progress), RISE * step * self._urgency)
        self._often_low += LOW_MEMORY * ((low > 0) - self._often_low)
        stuck = self._often_low > STUCK and progress > URGENT_FROM
        self._urgency = max(1, self._urgency * (1 + URGENCY_RATE * step * (1 if stuck else -1)))
        return low

    def _look(self, search: Search, true: bool) -> None:
        """`true` tells whether the plan in hand pays its true costs."""
        annealer, goal = self.annealer, self.found.goal
        share = LATE_LOOK_SHARE if self._progress > LOOK_FROM else LOOK_SHARE
        self._credit = min(self._credit + share * self._steps, goal.steps_a_rank)
        if true and self._credit == goal.steps_a_rank:
            self._credit = 0
            self.found.offer(annealer.choice)
        if goal.steered and self._progress > self._steered + STEER_EVERY:
            self._steered = self._progress
            annealer.prepare(goal.steer(annealer.choice, annealer.prepared, search), self.cooling)
