"""Clocks that stand still while Numba compiles or loads a function, in whichever thread."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

paused_at: tuple[float, float] | None = None
"""What the two clocks show while they stand."""

_behind, _depth, _lock = (0.0, 0.0), 0, threading.Lock()

on_compile: list[Callable[[], None]] = []
"""Called whenever a function is missing from the cache, so that a program can explain the wait."""


def _read() -> tuple[float, float]:
    return paused_at or (time.perf_counter() - _behind[0], time.process_time() - _behind[1])


def seconds() -> float:
    standing = paused_at
    return standing[0] if standing else time.perf_counter() - _behind[0]


def cpu_seconds() -> float:
    return _read()[1]


def add_cpu_seconds(seconds: float) -> None:
    """Those of a process that has worked for this one."""
    global paused_at, _behind
    with _lock:
        _behind, paused_at = (_behind[0], _behind[1] - seconds), paused_at and (paused_at[0], paused_at[1] + seconds)


def pause() -> None:
    global paused_at, _depth
    with _lock:
        paused_at, _depth = _read(), _depth + 1


def resume() -> None:
    global paused_at, _behind, _depth
    with _lock:
        (wall, cpu), _depth = _read(), _depth - 1
        if not _depth:
            _behind, paused_at = (time.perf_counter() - wall, time.process_time() - cpu), None


@contextmanager
def loading() -> Iterator[None]:
    """Around the import of a large library, which is no more part of a search than compiling is."""
    pause()
    try:
        yield
    finally:
        resume()
