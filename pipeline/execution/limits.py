"""The time and memory that one run may take, enforced inside its worker."""

import faulthandler
import os
import resource
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pipeline.grids.schema import Limits
from pipeline.run import Recipe, Run, cpu_seconds_allowed, overrun
from solvers.compiled import stopwatch

GRACE_SECONDS = 3.0
"""A run that cannot be interrupted, because it is in compiled code, loses its process this much later."""

COMPILE_SECONDS = 900.0
CHECKING_SECONDS = 10.0
"""Of CPU time, for loading a method and checking its plan. A run that is so far past its budget is not waited for."""
TICK = 0.5


class TimeLimit(BaseException):
    """Not an Exception, so that a method's own handlers do not swallow it."""


def seconds_allowed(run: Run, limits: Limits) -> float:
    return limits.seconds or 600 + 50 * run.expected_seconds


@contextmanager
def time_limit(seconds: float, recipe: Recipe) -> Iterator[None]:
    """Compiling does not count. The watchdog is a native thread, so it needs no turn in the interpreter."""
    deadline, last_chance = stopwatch.seconds() + seconds, time.monotonic() + seconds + COMPILE_SECONDS
    began, raised = stopwatch.cpu_seconds(), False

    def arm() -> bool:
        """False if no time is left. Compiled code may follow a pause at once, and then no tick comes any more."""
        left = last_chance - time.monotonic() if stopwatch.paused_at else deadline - stopwatch.seconds()
        if left > 0:
            faulthandler.dump_traceback_later(left + GRACE_SECONDS, exit=True, file=2)
        return left > 0

    def tick(*_: object) -> None:
        nonlocal raised
        is_in_time, used = arm(), stopwatch.cpu_seconds() - began
        if not raised and (not is_in_time or used > cpu_seconds_allowed(recipe) + CHECKING_SECONDS):
            raised = True
            too_long = f"the run took longer than its limit of {seconds:g} s (limits.seconds) and was stopped"
            raise TimeLimit(overrun(recipe, used) if is_in_time else too_long)

    stopwatch.on_resume.append(arm)
    handler = signal.signal(signal.SIGALRM, tick)
    try:
        tick()
        signal.setitimer(signal.ITIMER_REAL, TICK, TICK)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        stopwatch.on_resume.remove(arm)
        signal.signal(signal.SIGALRM, handler)
        faulthandler.cancel_dump_traceback_later()


@contextmanager
def memory_limit(gigabytes: float | None) -> Iterator[None]:
    """A limit on memory beyond what the worker holds already. Only Linux enforces it."""
    usage = Path("/proc/self/statm")
    if gigabytes is None or not usage.exists():
        yield
        return
    before = resource.getrlimit(resource.RLIMIT_DATA)
    wanted = int(usage.read_text().split()[5]) * os.sysconf("SC_PAGE_SIZE") + int(gigabytes * 2**30)
    resource.setrlimit(resource.RLIMIT_DATA, (min(limit for limit in (wanted, *before) if limit >= 0), before[1]))
    try:
        yield
    except MemoryError as error:
        error.add_note(f"the run needed more memory than its limit of {gigabytes:g} GB (limits.memory_gb)")
        raise
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)
