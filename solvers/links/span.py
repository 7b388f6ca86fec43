"""Least span, or lowest top frequency: guided search inside a window that keeps shrinking."""

from collections.abc import Iterator

import numpy as np

from solvers.links.incumbent import confine
from solvers.links.model import HIGH, LOW
from solvers.links.state import STEPS, band
from solvers.links.walker import Walker

MEMORY = 50


def narrow_band(walker: Walker) -> None:
    """Long strides while they come easily. Then one frequency at a time, with growing patience, in varying windows."""
    best, windows = walker.best, _Windows(walker)
    stride, failures, patience = max(1, best.span // 16), 0, 1.5e6 + 8e3 * len(walker.order)
    while best.narrowable:
        if not any(confine(walker.model, walker.state, *window) for window in windows.narrower(stride, failures)):
            best.charge()
            if stride == 1 and windows.exhausted:
                best.least_measure = best.measure
            stride = max(1, stride // 2)
            continue
        walker.begin()
        if walker.satisfy(patience * (1 + failures) ** 0.5, MEMORY):
            failures //= 2
            continue
        failures, stride = failures + (stride == 1), max(1, stride // 2)
        if failures % 7 == 6:
            walker.start_troubled_parts_afresh()
        else:
            walker.return_to_best()


class _Windows:
    def __init__(self, walker: Walker) -> None:
        self.best, model = walker.best, walker.model
        self.rng = np.random.default_rng(self.best.search.seed)
        self.floors, self.exhausted = np.unique(model.options[LOW]), False
        # The room in a window is judged by the most constrained units.
        self.sample = [
            model.options[[LOW, HIGH], model.option_start[u] : model.option_start[u + 1]] for u in walker.order[:12]
        ]

    def narrower(self, by: int, failures: int) -> Iterator[tuple[int, int]]:
        """The most promising first. Once it ends, every window of that width was offered."""
        low, high = band(self.best.model, self.best.choice)
        width, self.exhausted = high - low - by, False
        if self.best.objective == "largest":
            yield 0, high - by
        else:
            floors = np.array([low, low + by])
            if failures % 4 == 3:
                floors = self.rng.choice(
                    self.floors[self.floors <= max(self.floors[0], self.floors[-1] + width // 2 - width)], 3
                )
            room = sum(
                np.log(0.01 + ((lows >= floors[:, None]) & (highs <= floors[:, None] + width)).sum(axis=1))
                for lows, highs in self.sample
            )
            self.best.state.totals[STEPS] += 100_000
            ranked = floors[np.argsort(-room - (failures > 0) * self.rng.normal(0, 0.1, len(floors)), kind="stable")]
            for floor in [*ranked, *(self.rng.permutation(self.floors) if by == 1 else ())]:
                if not self.best.search.running:
                    return
                self.best.charge()
                yield floor, floor + width
        self.exhausted = True
