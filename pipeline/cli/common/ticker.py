"""The best cost and bound so far, on standard error, while a search runs."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from pipeline.cli.common.verdict import number
from solvers.compiled import stopwatch
from solvers.model.search import Search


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
