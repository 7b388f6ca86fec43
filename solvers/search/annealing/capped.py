"""Least cost with at most so many changes to an old plan, by annealing.

A toll on changes rises while the cap is reached and falls otherwise, so that the least useful changes keep making
room for better ones. Every second run may also pass the cap and break hard rules for a while. Only so can one change
take the place of another that the plan needs.
"""

from itertools import count

import numpy as np

from solvers.model.budget import CHUNK
from solvers.model.search import Search
from solvers.search.annealing.annealer import Annealer, Cooling
from solvers.search.incumbent import Goal, Incumbent
from solvers.search.network import Rank, avoidable_burdens
from solvers.search.prepared import Prepared

FIRST_RUN, FIRST_A_VARIABLE, RUN_A_VARIABLE = 0.002, 4e-5, 1e-3
"""Work. Each pair of runs has twice that of the last. The first and the limit grow with the network, or a large one
would spend all its budget on starting and ending runs."""
LEVELS, FEWEST_STEPS = 200, 30_000
"""The temperatures of a run, and the steps at each."""
HOTTEST, OCTAVES, FALL = 1.0, 5, 100
"""A run starts up to so many halvings below this share of what a variable usually pays, and cools by this factor."""
TOLL_STEP = 1.15
SPARE, SPARE_SHARE, LOOSE_UNTIL = 2, 0.1, 0.7
"""A loose run may pass the cap by up to so many changes and this share, up to this progress."""
RISE = 60
"""The logarithm of a penalty that is always paid rises by this over a run."""
WALL = 300
"""Times the first temperature: a penalty that no move pays."""
LAST_SWEEPS, LAST_STEP = 60, 1.5
"""At most so many cold sweeps end a run, with a toll that changes by this factor."""


class WithinCap(Goal):
    """Another goal, but a plan past the cap is infeasible, and of two equal plans that with fewer changes wins."""

    def __init__(self, goal: Goal, cap: int) -> None:
        super().__init__(goal.network)
        self._goal, self.cap, self.steered, self.prepared = goal, cap, goal.steered, goal.prepared
        self.steps_a_rank = goal.steps_a_rank + 10_000

    def rank(self, choice: np.ndarray) -> Rank:
        rank, changes = self._goal.rank(choice), self.network.old.changes(choice)
        return Rank(rank.broken + (changes > self.cap), rank.cost, changes)

    def steer(self, choice: np.ndarray, prepared: Prepared, search: Search) -> Prepared:
        return self._goal.steer(choice, prepared, search)


def anneal_within(best: Incumbent) -> None:
    """From a feasible plan within the cap of its goal."""
    goal, search = best.goal, best.search
    assert isinstance(goal, WithinCap)
    annealer, work = Annealer(goal.prepared, search.seed), max(FIRST_RUN, FIRST_A_VARIABLE * len(best.choice))
    annealer.choice = best.choice.copy()
    has_freedom = goal.cap or not np.diff(goal.network.old.start).all()  # what is new moves for nothing
    for number in count():
        paid = avoidable_burdens(goal.network, best.choice)
        if not (best.improvable and paid.any() and has_freedom):
            break
        usual, loose = float(np.median(paid[paid > 0])), number % 2 == 1
        prepared = goal.steer(best.choice, annealer.prepared, search)
        annealer.prepare(
            prepared, Cooling(HOTTEST * usual, HOTTEST * usual / FALL / 2**OCTAVES, HOTTEST * usual / 2**OCTAVES)
        )
        hot = HOTTEST * usual * 0.5 ** (OCTAVES * annealer.rng.random())
        _run(annealer, best, search.part(1, most=work), hot, loose)
        work = min((1 + loose) * work, FIRST_RUN + RUN_A_VARIABLE * len(paid))
    if annealer.scale:
        _start(annealer, best, np.inf)
        _finish(annealer, best, 0)


def _start(annealer: Annealer, best: Incumbent, floor: float) -> None:
    annealer.adopt(best.choice)
    annealer.lower_penalties(0, min(floor, annealer.prepared.adjacency.ceiling / annealer.scale))
    annealer.sampler.changes.made = best.rank.changes


def _run(annealer: Annealer, best: Incumbent, search: Search, hot: float, loose: bool) -> None:
    assert isinstance(best.goal, WithinCap)
    changes, cap, floor, progress = annealer.sampler.changes, best.goal.cap, hot * (2 if loose else WALL), 0.0
    _start(annealer, best, floor)
    spare = loose * int(annealer.rng.integers(1, SPARE + int(SPARE_SHARE * cap), endpoint=True))
    steps, toll = max(search.left / LEVELS * annealer.steps_per_work, FEWEST_STEPS), 8.0
    while search.running:
        step, progress = search.progress - progress, search.progress
        temperature = hot / FALL**progress
        changes.cap = cap + spare * (progress < LOOSE_UNTIL)
        changes.toll = max(1.0, toll * temperature * annealer.scale)
        annealer.sweep(temperature, min(steps, CHUNK * annealer.steps_per_work))
        toll = float(np.clip(toll * TOLL_STEP ** (1 if changes.made >= changes.cap else -1), 0.01, 1e4))
        annealer.adapt_penalties(floor, RISE * step)
        search.spend(annealer.work_done())
    _finish(annealer, best, changes.toll)


def _finish(annealer: Annealer, best: Incumbent, toll: float) -> None:
    """Cold sweeps: the toll rises until the plan is within the cap, and then falls, so that the best changes fill it.

    At the last toll, a change that gains nothing is taken back.
    """
    assert isinstance(best.goal, WithinCap)
    changes = annealer.sampler.changes
    changes.cap = best.goal.cap
    for _ in range(LAST_SWEEPS):
        changes.toll, before = max(1.0, toll), annealer.choice.copy()
        annealer.sampler.pace.share[:] = 1
        annealer.sweep(0, 0)
        too_low = annealer.adapt_penalties(0, 1)
        if toll <= 1 and changes.made <= changes.cap and not too_low and np.array_equal(before, annealer.choice):
            break
        if changes.made > changes.cap:
            toll = changes.toll * LAST_STEP
        else:
            toll = 0 if changes.made == changes.cap else toll / LAST_STEP
    best.search.spend(annealer.work_done())
    best.offer(annealer.choice)
