"""What a method is given besides its instance: a seed, a budget, and a place to report progress."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from solvers import stopwatch
from solvers.errors import require

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

CHUNK = 0.005
"""The work that a kernel does before it returns to Python, where deadlines and Ctrl-C are seen."""


class Improvement(NamedTuple):
    work: float
    seconds: float
    objective: float
    span: float | None


@dataclass
class Search:
    """One run of a method. It ends when its work or its seconds are used up, whichever is first.

    Methods count their own work, in units of about one CPU second, so a budget of work gives the
    same result on every machine.
    """

    seed: int = 0
    work: float | None = None
    seconds: float | None = None
    objective: str | None = None
    workers: int = 1
    map: Map = map
    """Runs independent seeds. It may do so in parallel, but keeps their order."""
    on_improve: Callable[[Improvement], None] | None = None
    spent: float = field(default=0.0, init=False)
    stopped: bool = field(default=False, init=False)
    trace: list[Improvement] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        require(
            isinstance(self.seed, int) and 0 <= self.seed < 2**63,
            f"the seed must be a whole number from 0, not {self.seed!r}",
        )
        require(
            isinstance(self.workers, int) and self.workers >= 1,
            f"workers must be at least 1, not {self.workers!r}",
        )
        for name, limit in (("work", self.work), ("seconds", self.seconds)):
            require(limit is None or 0 < limit < math.inf, f"{name} must be a number above 0, not {limit}")
        self.start()

    def start(self) -> None:
        self._began = stopwatch.seconds()

    def stop(self) -> None:
        """Ask the method to return its best plan. Safe in a signal handler."""
        self.stopped = True

    @property
    def elapsed(self) -> float:
        return stopwatch.seconds() - self._began

    @property
    def progress(self) -> float:
        """The share of the budget that is used, from 0 to 1."""
        by_work = self.spent / self.work if self.work else 0.0
        by_clock = self.elapsed / self.seconds if self.seconds else 0.0
        return min(1.0, max(by_work, by_clock))

    @property
    def running(self) -> bool:
        return not self.stopped and self.progress < 1.0

    def spend(self, work: float) -> None:
        self.spent += work

    def record(self, objective: float, span: float | None = None) -> None:
        """Note the cost of a feasible plan. The trace keeps it if it is the best so far."""
        if self.trace:
            last = self.trace[-1]
            tighter = span is not None and (last.span is None or span < last.span)
            if objective > last.objective or (objective == last.objective and not tighter):
                return
        self.append(objective, span)

    def append(self, objective: float, span: float | None = None) -> None:
        """Add a point to the trace, better or not."""
        point = Improvement(self.spent, self.elapsed, float(objective), None if span is None else float(span))
        self.trace.append(point)
        if self.on_improve:
            self.on_improve(point)
