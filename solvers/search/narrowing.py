"""A narrower band, by a series of attempts at a plan without any cost inside a window that keeps shrinking."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from solvers.model.search import Search
from solvers.search.constraints import FREE
from solvers.search.incumbent import Incumbent
from solvers.search.lowering import Lowering
from solvers.search.network import CostNetwork, trimmed
from solvers.search.solve_and_extend import extend
from solvers.search.twins import hashed
from solvers.search.weighting.search import ConstraintWeighting

FIRST_STRIDES = 16
"""The first stride is this part of the span. A first plan is loose, so single frequencies would waste time."""
PATIENCE, PATIENCE_A_VARIABLE = 0.015, 1.5e-4
"""The work for one window, before any failure. It grows as the root of the failures, to try many windows too."""
MOST_A_VARIABLE = 6e-4
"""A tiny network has had all of its plans tried long before that."""
FRESH_START = 12
"""One failure in so many starts anew, in case the shape of the plan in hand is the obstacle."""
FRESH_CORE = 4
"""After so many failures a core shrinks to its clique again, since one that holds everything guides nothing."""
FAR_WINDOW, FAR_FLOORS = 4, 6
"""Domains have holes to get past, so one failure in so many also looks at so many windows anywhere in the band."""
JUDGED_DOMAINS = 30
"""The room in a window is judged by at most so many of the shortest domains."""
WORK_A_WINDOW = 2e-4

Attempt = Callable[[np.ndarray, np.ndarray, int, Search], np.ndarray | None]
"""From the open options by domain, the best choice, the failures so far and a budget, to a choice without any cost."""


class Windows:
    """Where a window can lie so that each variable has an option in it. With `from_the_bottom`, only its top moves."""

    def __init__(self, lowering: Lowering, network: CostNetwork, from_the_bottom: bool) -> None:
        self.low, self.high, self._domain_of, allowed = (
            lowering.low,
            lowering.high,
            network.domain_of,
            network.own < np.inf,
        )
        kinds = np.unique(
            hashed(np.where(allowed, self.low, -1)) + 3 * hashed(np.where(allowed, self.high, -1)), return_index=True
        )[1]
        self._options = [(self.low[kind, allowed[kind]], self.high[kind, allowed[kind]]) for kind in kinds]
        self._options.sort(key=lambda own: len(own[0]))
        lows, highs = (np.unique(np.concatenate(column)) for column in zip(*self._options, strict=True))
        self.step = int(np.gcd.reduce(np.append(lows, highs) - lows[0])) or 1
        self.floors, self.from_the_bottom = lows[:1] if from_the_bottom else lows, from_the_bottom
        self._least_top = self.floors.copy()
        for low, high in self._options:
            rising = np.argsort(low, kind="stable")
            tops = np.minimum.accumulate(np.append(high[rising], 2**62)[::-1])[::-1]
            np.maximum(self._least_top, tops[np.searchsorted(low[rising], self.floors)], out=self._least_top)

    def band(self, choice: np.ndarray) -> tuple[int, int]:
        low = self.floors[0] if self.from_the_bottom else self.low[self._domain_of, choice].min()
        return int(low), int(self.high[self._domain_of, choice].max())

    def narrower(self, choice: np.ndarray, by: int, failures: int, rng: np.random.Generator) -> np.ndarray | None:
        """Marks the options in a window near the band of this choice. None if no window is narrower by so much."""
        low, high = self.band(choice)
        width = high - low - by
        if not len(floors := self.floors[self._least_top - self.floors <= width]):
            return None
        near = floors[np.argsort(np.abs(floors - low - by * rng.random()), kind="stable")[:2]]
        floors = np.append(
            near[: 1 + failures % 2][-1:], rng.choice(floors, FAR_FLOORS * (failures % FAR_WINDOW == FAR_WINDOW - 1))
        )
        judged = self._options[: JUDGED_DOMAINS * (len(floors) > 1)]
        room = sum(
            np.log(((lows >= floors[:, None]) & (highs <= floors[:, None] + width)).sum(axis=1))
            for lows, highs in judged
        )
        floor = floors[np.argmax(room)]
        return (self.low >= floor) & (self.high <= floor + width)


def narrow(best: Incumbent, windows: Windows, attempt: Attempt, patience: float = 1) -> Iterator[None]:
    """Long strides while they come easily, then one frequency at a time. It ends when no narrower window is left."""
    search, rng, stride, failures = best.search, np.random.default_rng(best.search.seed), 2**62, 0
    work = patience * min(PATIENCE + PATIENCE_A_VARIABLE * len(best.choice), MOST_A_VARIABLE * len(best.choice))
    while True:
        low, high = windows.band(best.choice)
        stride, found = min(stride, max(1, (high - low) // windows.step // FIRST_STRIDES)), None
        search.spend(WORK_A_WINDOW)
        if (options := windows.narrower(best.choice, stride * windows.step, failures, rng)) is not None:
            found = attempt(options, best.choice, failures, search.part(1, most=work * math.sqrt(1 + failures)))
        elif stride == 1:
            return
        if found is None:
            failures, stride = failures + (stride == 1), max(1, stride // 2)
        else:
            best.offer(found)
            failures = 0
        yield


def by_weighting(weighting: ConstraintWeighting) -> Attempt:
    """After a failure it goes on from where that ended, unless another search has found a better plan meanwhile."""
    known = np.zeros(0)

    def attempt(options: np.ndarray, best: np.ndarray, failures: int, search: Search) -> np.ndarray | None:
        nonlocal known
        start, known = weighting.choice.copy() if failures and np.array_equal(best, known) else best, best
        if failures % FRESH_START == FRESH_START - 1:
            weighting.fade(0.0)
            start = np.full(len(best), FREE)
        weighting.confine(options, start)
        return weighting.choice if weighting.mend(search) else None

    return attempt


def by_extending(network: CostNetwork, clique: np.ndarray, seed: int) -> Attempt:
    """A hard core of variables is planned first. It begins as those that `clique` marks.

    Every channel must be open to every variable, and the windows must begin at the bottom.
    """
    rng, core = np.random.default_rng(seed), clique.copy()

    def attempt(options: np.ndarray, best: np.ndarray, failures: int, search: Search) -> np.ndarray | None:
        if failures % FRESH_CORE == FRESH_CORE - 1:
            core[:] = clique
        within = trimmed(network._replace(own=np.where(options, network.own, np.inf)))
        return extend(within, core, np.where(best < within.width, best, FREE), search, rng)

    return attempt
