"""Fewest distinct frequencies: guided search within a set of frequencies, which shrinks and is varied.

A class is a set of frequencies that some option uses, such as the two of a duplex pair. The search's
own costs say which class is missed least, and which would help most in its place.
"""

from collections.abc import Callable

import numpy as np

from solvers.auto.links.walker import LONG_MEMORY, Walker
from solvers.model.arrays import starts
from solvers.papers.common.link_state import lift

BANNED = 1 << 61
CANDIDATES = 16


def use_fewer_frequencies(walker: Walker, going: Callable[[], bool]) -> None:
    best, palette = walker.best, _Palette(walker)
    patience, failures = 3e5 * len(walker.ranked) ** 0.5, 0
    while going():
        palette.allow(palette.fewer(best.measure - 1, explore=failures > 0))
        walker.begin()
        failures = 0 if walker.satisfy(patience * (16 if failures % 16 == 15 else 1), LONG_MEMORY) else failures + 1


class _Palette:
    def __init__(self, walker: Walker) -> None:
        self.walker, flat = walker, walker.flat
        self.values, value_of = np.unique(flat.slots.frequency, return_inverse=True)
        counts, unit_of = np.diff(flat.option_start), flat.links.unit[:-1]
        uses = np.full((len(flat.options.own), np.diff(flat.member_start).max()), -1)
        for position, link in enumerate(flat.members):
            unit = unit_of[link]
            rows = slice(flat.option_start[unit], flat.option_start[unit + 1])
            uses[rows, position - flat.member_start[unit]] = value_of[flat.links[link].first_slot :][: counts[unit]]
        uses = np.sort(np.where(uses < 0, uses[:, :1], uses), axis=1)
        self.classes, class_of = np.unique(uses, axis=0, return_inverse=True)
        self.class_of, self.unit_of = class_of.ravel(), np.repeat(np.arange(len(counts)), counts)
        self.option_start = starts(counts)[:-1]
        self.allowed = np.ones(len(class_of), np.bool_)
        self.rng = np.random.default_rng(walker.best.search.seed)
        self.kept_until, self.round = np.zeros(len(self.values), np.int64), 0

    def allow(self, frequencies: np.ndarray) -> None:
        tally, allowed = self.walker.tally, frequencies[self.classes].all(axis=1)[self.class_of]
        allowed |= ~np.logical_or.reduceat(allowed, self.option_start)[self.unit_of]
        tally.table[:] += BANNED * (self.allowed.astype(np.int64) - allowed)
        self.allowed = allowed
        for unit in np.flatnonzero(~allowed[tally.choice]).tolist():
            lift(self.walker.flat, tally, unit)

    def fewer(self, most: int, explore: bool) -> np.ndarray:
        """At most so many frequencies, near to those in use. To explore is to bring in another class first."""
        tally, self.round = self.walker.tally, self.round + 1
        costs = np.full((len(self.option_start), len(self.classes)), 1e9)
        np.minimum.at(costs, (self.unit_of, self.class_of), tally.table - BANNED * ~self.allowed)
        used = np.zeros(len(self.values), np.bool_)
        used[self.classes[self.class_of[tally.choice]]] = True
        tally.effort.steps += 100_000 + 5 * costs.size
        outside = np.flatnonzero(~used[self.classes].all(axis=1))
        if not explore or not len(outside):
            return self._drop(costs, used, most)[1]
        choices = []
        for extra in self.rng.permutation(outside)[:CANDIDATES]:
            wider = used.copy()
            wider[self.classes[extra]] = True
            choices.append(self._drop(costs, wider, most, wider & ~used))
        chosen = min(choices, key=lambda choice: choice[0])[1]
        self.kept_until[chosen & ~used] = self.round + self.rng.integers(1, 4)
        return chosen

    def _drop(
        self, costs: np.ndarray, used: np.ndarray, most: int, new: np.ndarray | bool = False
    ) -> tuple[float, np.ndarray]:
        """Give up the frequencies that are missed least. Returns the estimated cost, and those that remain."""
        while True:
            inside = np.flatnonzero(used[self.classes].all(axis=1))
            own = np.column_stack([costs[:, inside], np.full((len(costs), 2), 1e9)])
            first, (cheapest, second) = own.argmin(axis=1), np.partition(own, 1, axis=1)[:, :2].T
            self.walker.tally.effort.steps += 40_000 + 8 * own.size
            used = np.isin(np.arange(len(used)), self.classes[inside])
            if used.sum() <= most or len(inside) <= 1:
                return cheapest.sum(), used
            missed = np.bincount(first, second - cheapest + 1, own.shape[1])[: len(inside)]
            width = self.classes.shape[1]
            loss = np.bincount(self.classes[inside].ravel(), np.repeat(missed, width), len(used))
            loss = loss * self.rng.uniform(1, 1.2, len(loss)) + 1e8 * (new | (self.kept_until > self.round))
            used[np.where(used, loss, np.inf).argmin()] = False
