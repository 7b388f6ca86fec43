"""Least span, or lowest top frequency: guided search inside a window that keeps shrinking."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.auto.costs.narrowing import MOST_CHANNELS, narrowing
from solvers.auto.links.walker import Walker
from solvers.model.objectives import Aim
from solvers.papers.common.incumbent import confine
from solvers.papers.common.link_state import band
from solvers.search.from_links import lower_links
from solvers.search.threads import take_turns
from solvers.search.weighting import LISTED_MEMORY

MEMORY = 50
"""Raises between two fadings. It is short, because what was hard in the last window may be easy in the next."""
FIRST_STRIDES = 16
"""The first stride is this part of the span. A first plan is loose, so single frequencies would waste time."""
PATIENCE, PATIENCE_A_UNIT = 1.5e6, 8e3
"""The steps for one window, before any failure. They grow as the root of the failures, to try many windows too."""
FRESH_START = 7
"""One failure in so many starts the troubled components anew, in case the best plan's shape is the obstacle."""
FAR_WINDOW, FAR_FLOORS = 4, 3
"""One failure in so many tries the best of a few windows anywhere, since domains have holes to get past."""
SAMPLE = 12
"""The room in a window is judged by so many of the most constrained units, which fail first."""
NO_ROOM = 0.01
"""Stands for zero options under the logarithm."""
ROOM_NOISE = 0.1
"""Added to that logarithm after a failure, so that windows of nearly equal room take turns."""
STEPS_A_RANKING = 100_000
"""What ranking the windows counts as work."""


def narrow_band(walker: Walker, going: Callable[[], bool]) -> None:
    """In a band of channels, it takes turns with guided search on the cost network."""
    best, arms = walker.best, [_attempts(walker)]
    lowered = lower_links(walker.flat) if (np.diff(walker.flat.member_start) == 1).all() else None
    if lowered and lowered.banded and lowered.network.width <= MOST_CHANNELS:

        def offer(choice: np.ndarray) -> None:
            best.offer(lowered.options_of(choice), 0)

        longer = {"memory": LISTED_MEMORY} if len(walker.flat.clashes.mine) else {}
        arms.insert(0, narrowing(lowered.network, lambda: lowered.choice_of(best.choice), offer, best.search, **longer))
    if take_turns(arms, best.search, lambda: best.measure, going):
        best.least_measure = best.measure


def _attempts(walker: Walker) -> Iterator[None]:
    """Long strides while they come easily. Then one frequency at a time, with growing patience, in varying windows.

    It ends when no narrower window leaves each unit an option.
    """
    best, windows = walker.best, _Windows(walker)
    stride, failures, patience = max(1, best.span // FIRST_STRIDES), 0, PATIENCE + PATIENCE_A_UNIT * len(walker.ranked)
    while True:
        if not any(confine(walker.flat, walker.tally, *window) for window in windows.narrower(stride, failures)):
            best.charge()
            if stride == 1 and windows.exhausted:
                return
            stride = max(1, stride // 2)
            yield
            continue
        walker.begin()
        if walker.satisfy(patience * (1 + failures) ** 0.5, MEMORY):
            failures //= 2
            yield
            continue
        failures, stride = failures + (stride == 1), max(1, stride // 2)
        if failures % FRESH_START == FRESH_START - 1:
            walker.start_troubled_parts_afresh()
        else:
            walker.return_to_best()
        yield


class _Windows:
    def __init__(self, walker: Walker) -> None:
        self.best, flat = walker.best, walker.flat
        self.rng = np.random.default_rng(self.best.search.seed)
        self.floors, self.exhausted = np.unique(flat.options.low), False
        options = [slice(*flat.option_start[unit : unit + 2]) for unit in walker.ranked[:SAMPLE]]
        self.sample = [(flat.options.low[own], flat.options.high[own]) for own in options]

    def narrower(self, by: int, failures: int) -> Iterator[tuple[int, int]]:
        """The most promising first. Once it ends, every window of that width was offered."""
        low, high = band(self.best.flat.options, self.best.choice)
        width, self.exhausted = high - low - by, False
        if self.best.objective.aim is Aim.TOP:
            yield 0, high - by
        else:
            floors = np.array([low, low + by])
            if failures % FAR_WINDOW == FAR_WINDOW - 1:
                floors = self.rng.choice(
                    self.floors[self.floors <= max(self.floors[0], self.floors[-1] + width // 2 - width)], FAR_FLOORS
                )
            room = sum(
                np.log(NO_ROOM + ((lows >= floors[:, None]) & (highs <= floors[:, None] + width)).sum(axis=1))
                for lows, highs in self.sample
            )
            self.best.tally.effort.steps += STEPS_A_RANKING
            noise = (failures > 0) * self.rng.normal(0, ROOM_NOISE, len(floors))
            ranked = floors[np.argsort(-room - noise, kind="stable")]
            for floor in [*ranked, *(self.rng.permutation(self.floors) if by == 1 else ())]:
                if not self.best.search.running:
                    return
                self.best.charge()
                yield floor, floor + width
        self.exhausted = True
