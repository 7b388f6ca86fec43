"""The improvements of a search, in the order in which they came."""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

from solvers.model.budget import Budget
from solvers.model.objectives import Objective
from solvers.model.scale import Scale


class Improvement(NamedTuple):
    work: float
    seconds: float
    objective: float
    span: float | None


class Trace:
    """Its points are in the user's units, and timed by the whole run's budget. Several threads may add to it."""

    _lock = threading.RLock()

    def __init__(self, budget: Budget, on_improve: Callable[[Improvement], None] | None = None) -> None:
        self.points: list[Improvement] = []
        self.on_improve, self.scale, self._budget = on_improve, Scale(), budget
        self.bound: float | None = None
        self._best = self._bound = math.inf
        """Signed so that less is better, and on the scale, where ARFCN 0 is above 1023."""
        self.on_bound: Callable[[], None] | None = None

    def add_bound(self, objective: Objective, bound: float) -> None:
        """It is kept only if it is the tightest so far."""
        with self._lock:
            if self.bound is None or objective.sign * bound > self._bound:
                self.bound, self._bound = objective.shown(self.scale, bound), objective.sign * bound
                if self.on_bound:
                    self.on_bound()

    def add(self, objective: Objective, value: float, span: float | None) -> None:
        """The point is kept only if it is the best so far."""
        signed, span = objective.sign * value, span and self.scale.distance(span)
        with self._lock:
            if self.points:
                last = self.points[-1]
                gain = self._best - signed
                tighter = span is not None and (last.span is None or span < last.span)
                if gain < 0 or (gain == 0 and not tighter):
                    return
            self._best, value = signed, objective.shown(self.scale, value)
            span = None if span is None else float(span)
            self.points.append(Improvement(self._budget.spent, self._budget.elapsed, float(value), span))
            if self.on_improve:
                self.on_improve(self.points[-1])
