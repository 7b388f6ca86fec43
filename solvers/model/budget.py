"""What a search may use: work, and seconds of the clock or of CPU time. Its parts spend through it."""

import math
import threading
import time
from typing import Any

from solvers.compiled import stopwatch
from solvers.model.errors import require

CHUNK = 0.005
"""The work that compiled code does before it returns to Python, where deadlines and Ctrl-C are seen."""


class Budget:
    """It ends when its work or its seconds are used up, whichever is first, or when it is stopped."""

    def __init__(self, work: float | None = None, seconds: float | None = None, of_cpu: bool = False) -> None:
        for name, limit in (("work", work), ("cpu_seconds" if of_cpu else "seconds", seconds)):
            require(limit is None or 0 < limit < math.inf, f"{name} must be a number above 0, not {limit}")
        self.work, self.seconds, self.of_cpu = work, seconds, of_cpu
        self.stopped, self.is_warming_up, self._spent = False, False, 0.0
        self.start_clock()

    def _clock(self) -> float:
        return stopwatch.cpu_seconds() if self.of_cpu else stopwatch.seconds()

    def start_clock(self) -> None:
        self._began = self._clock()

    def spend(self, work: float) -> None:
        self._spent += work

    @property
    def spent(self) -> float:
        return self._spent

    @property
    def elapsed(self) -> float:
        return self._clock() - self._began

    @property
    def interrupted(self) -> bool:
        return self.stopped or self.is_warming_up

    @property
    def progress(self) -> float:
        by_work = self.spent / self.work if self.work else 0.0
        by_clock = self.elapsed / self.seconds if self.seconds else 0.0
        return min(1.0, max(by_work, by_clock))

    @property
    def seconds_left(self) -> float:
        return self.seconds - self.elapsed if self.seconds else math.inf

    @property
    def timeout(self) -> float:
        """For a solver that goes by the clock. CPU time must be watched instead."""
        return math.inf if self.of_cpu else max(_LEAST, self.seconds_left)

    @property
    def left(self) -> float:
        return max(0.0, min(self.work - self.spent if self.work else math.inf, self.seconds_left))


class Part(Budget):
    """A share of what remains of a whole, and at `most` so much. What either spends from now on counts for both."""

    def __init__(self, whole: Budget, share: float, most: float = math.inf) -> None:
        super().__init__(
            whole.work and max(_LEAST, min(most, share * (whole.work - whole.spent))),
            whole.seconds and max(_LEAST, min(most, share * whole.seconds_left)),
            whole.of_cpu,
        )
        self._whole, self._offset = whole, whole.spent

    def spend(self, work: float) -> None:
        self._whole.spend(work)

    @property
    def spent(self) -> float:
        return self._whole.spent - self._offset

    @property
    def interrupted(self) -> bool:
        return super().interrupted or self._whole.interrupted


_LEAST = 1e-9
"""What a part of an exhausted budget gets, because zero would mean no limit."""


class Alongside(Part):
    """All that remains, for one of several threads. Each counts its own work, and the whole has that of the busiest."""

    _lock = threading.RLock()

    def __init__(self, whole: Budget) -> None:
        super().__init__(whole, 1)

    def spend(self, work: float) -> None:
        self._spent += work
        with self._lock:
            self._whole.spend(max(0, self._offset + self._spent - self._whole.spent))

    @property
    def spent(self) -> float:
        return self._spent


class Deadline:
    """A budget's clock and its Ctrl-C, for a seed that may be sent to another process. It ignores work.

    A copy in another process keeps the time of day at which the budget ends, and cannot hear of Ctrl-C.
    """

    def __init__(self, budget: Budget | None, time_of_day: float = math.inf) -> None:
        self._budget, self._time_of_day = budget, time_of_day

    @property
    def _seconds_left(self) -> float:
        if self._budget is None:
            return self._time_of_day - time.time()
        return -math.inf if self._budget.interrupted else self._budget.seconds_left

    @property
    def passed(self) -> bool:
        return self._seconds_left <= 0

    def __reduce__(self) -> tuple[Any, ...]:
        return Deadline, (None, time.time() + self._seconds_left)
