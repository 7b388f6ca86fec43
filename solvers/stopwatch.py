"""Clocks that stand still while Numba compiles or loads a kernel."""

import time
from collections.abc import Callable

paused = False
paused_seconds = 0.0
paused_cpu_seconds = 0.0

on_compile: list[Callable[[], None]] = []
"""Called whenever a kernel is missing from the cache, so that a program can explain the wait."""


def seconds() -> float:
    return time.perf_counter() - paused_seconds


def cpu_seconds() -> float:
    return time.process_time() - paused_cpu_seconds
