"""Progress on standard error: a search's best cost and bound so far, or the stage that a command is in."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from pipeline.cli.common.verdict import number
from solvers.compiled import stopwatch
from solvers.model.search import Search
from solvers.planning.progress import Progress

LIVE_EVERY, LOGGED_EVERY = 0.5, 5.0
"""Seconds."""


def _say(text: str) -> None:
    """A terminal or a pipe that has gone must not cost the search its plan."""
    with suppress(OSError):
        print(text, end="", file=sys.stderr, flush=True)


@contextmanager
def announcing_compilation() -> Iterator[None]:
    announce = cache(lambda: _say("compiling the search; later runs start at once\n"))
    stopwatch.on_compile.append(announce)
    try:
        yield
    finally:
        stopwatch.on_compile.remove(announce)


@contextmanager
def ticking(search: Search) -> Iterator[None]:
    """Rewrites one line on a terminal. Elsewhere it prints a line, ever more rarely."""
    live, next_line = sys.stderr.isatty(), 0.0

    def show(*_: object) -> None:
        nonlocal next_line
        if not search.trace:
            return
        point, seconds = search.trace[-1], search.elapsed
        span = "" if point.span is None else f", span {number(point.span)}"
        bound = f", bound {number(search.bound)}" if search.bound else ""
        line = f"{seconds:7.2f} s  best {number(point.objective)}{span}{bound}"
        if live:
            _say(f"\r\033[K{line}")
        elif seconds >= next_line:
            next_line = 1.5 * seconds + 0.5
            _say(f"{line}\n")

    search.on_improve = search.on_bound = show
    try:
        with announcing_compilation():
            yield
    finally:
        if live:
            _say("\r\033[K")


@contextmanager
def following() -> Iterator[Progress]:
    """Shows the stage that a long command is in, in one line on a terminal, and otherwise in a line now and then."""
    progress, ended, live, began = Progress(), threading.Event(), sys.stderr.isatty(), time.monotonic()

    def follow() -> None:
        while not ended.wait(LIVE_EVERY if live else LOGGED_EVERY):
            name, done = progress.stage
            line = f"{time.monotonic() - began:5.0f} s  {name}" + (f", {done():.0%}" if done else "")
            _say(f"\r\033[K{line}\r" if live else f"{line}\n")

    (thread := threading.Thread(target=follow, daemon=True)).start()
    try:
        with announcing_compilation():
            yield progress
    finally:
        ended.set()
        thread.join()
        _say("\r\033[K" * live)
