"""Clocks that stand still while Numba compiles or loads a function, in whichever thread."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from solvers.compiled.descendants import Descendants

paused_at: tuple[float, float] | None = None
"""What the two clocks show while they stand."""

_behind, _depth, _lock = (0.0, 0.0), 0, threading.Lock()

on_compile: list[Callable[[], None]] = []
"""Called whenever a function is missing from the cache, so that a program can explain the wait."""
on_resume: list[Callable[[], object]] = []
"""Called whenever the clocks start again."""

descendants = Descendants()


def seconds() -> float:
    standing = paused_at
    return standing[0] if standing else time.perf_counter() - _behind[0]


def cpu_seconds(fresh: bool = False) -> float:
    """Of all threads and all descendants. Unless `fresh`, those of living descendants may lag a little."""
    standing = paused_at
    return standing[1] if standing else all_cpu_seconds(fresh) - _behind[1]


def all_cpu_seconds(fresh: bool = True) -> float:
    """The same on a clock that never stands."""
    return descendants.cpu_seconds(fresh) + time.process_time()


def pause() -> None:
    global paused_at, _depth
    with _lock:
        paused_at, _depth = (seconds(), cpu_seconds(fresh=True)), _depth + 1


def resume() -> None:
    global paused_at, _behind, _depth
    with _lock:
        if not (_depth := _depth - 1):
            _behind, paused_at = (time.perf_counter() - seconds(), all_cpu_seconds() - cpu_seconds()), None
            for callback in on_resume:
                callback()


@contextmanager
def loading() -> Iterator[None]:
    """Around the import of a large library, which is no more part of a search than compiling is."""
    pause()
    try:
        yield
    finally:
        resume()


@contextmanager
def supervising() -> Iterator[None]:
    """Within a pause: the clocks run, but afterwards only the descendants' CPU time has counted, and not ours."""
    global paused_at
    resume()
    began = cpu_seconds(), descendants.cpu_seconds()
    try:
        yield
    finally:
        pause()
        paused_at = seconds(), began[0] + descendants.cpu_seconds() - began[1]
