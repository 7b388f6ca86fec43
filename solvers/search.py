"""What a method is given besides its instance: a seed, a budget, and a place to report progress."""

import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from solvers import stopwatch
from solvers.errors import require

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

CHUNK = 0.005
"""The work that a kernel does before it returns to Python, where deadlines and Ctrl-C are seen."""

_LOCK = threading.RLock()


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
    stopped: bool = field(default=False, init=False)
    trace: list[Improvement] = field(default_factory=list, init=False)
    _whole: "Search | None" = field(default=None, init=False)
    _alongside: bool = field(default=False, init=False)
    _silent: bool = field(default=False, init=False)
    _shown: Callable[[float, float | None], tuple[float, float | None]] | None = field(default=None, init=False)
    _spent: float = field(default=0.0, init=False)
    _offset: float = field(default=0.0, init=False)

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

    def start(self, shown: Callable[[float, float | None], tuple[float, float | None]] | None = None) -> None:
        """Start the clock. `shown` turns what is recorded into the user's units."""
        self._began, self._shown = stopwatch.seconds(), shown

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
        return not self.interrupted and self.progress < 1.0

    @property
    def interrupted(self) -> bool:
        return self.stopped or (self._whole is not None and self._whole.interrupted)

    @property
    def left(self) -> float:
        """The budget that remains, in work or seconds."""
        by_work = self.work - self.spent if self.work else math.inf
        return max(0.0, min(by_work, self.seconds - self.elapsed if self.seconds else math.inf))

    def spend(self, work: float) -> None:
        if self._whole is not None and not self._alongside:
            return self._whole.spend(work)
        self._spent += work
        if self._whole is not None:
            with _LOCK:
                self._whole.spend(max(0, self._offset + self._spent - self._whole.spent))

    @property
    def spent(self) -> float:
        return self._spent if self._whole is None or self._alongside else self._whole.spent - self._offset

    def part(self, share: float, most: float = math.inf, silent: bool = False) -> "Search":
        """A search with a share of what remains, and at `most` so much.

        It spends through this one, and unless it is `silent` records through it too.
        """
        work = self.work and max(1e-9, min(most, share * (self.work - self.spent)))
        seconds = self.seconds and max(1e-9, min(most, share * (self.seconds - self.elapsed)))
        part = Search(self.seed, work, seconds, self.objective, self.workers, self.map)
        part._whole, part._offset, part._silent = self, self.spent, silent
        return part

    def limited(self, work: float) -> "Search":
        """A silent part on one worker with so much work, even if this search has no budget; at most half of one."""
        part = self.part(0.5, silent=True)
        part.work, part.workers = min(work, part.work or math.inf), 1
        return part

    def member(self, number: int) -> "Search":
        """One of several searches that run side by side, each with all that remains and a seed of its own."""
        member = self.part(1)
        member.seed, member._alongside = (self.seed + number * 0x2545F4914F6CDD1D) % 2**63, True
        member.workers = 1
        return member

    def record(self, objective: float, span: float | None = None) -> None:
        """Note the cost of a feasible plan. The trace keeps it if it is the best so far."""
        if self._whole is not None:
            return None if self._silent else self._whole.record(objective, span)
        objective, span = self._shown(objective, span) if self._shown else (objective, span)
        with _LOCK:
            if self.trace:
                last = self.trace[-1]
                gain = objective - last.objective if self.objective == "service" else last.objective - objective
                tighter = span is not None and (last.span is None or span < last.span)
                if gain < 0 or (gain == 0 and not tighter):
                    return
            self.trace.append(
                Improvement(self.spent, self.elapsed, float(objective), None if span is None else float(span))
            )
            if self.on_improve:
                self.on_improve(self.trace[-1])
