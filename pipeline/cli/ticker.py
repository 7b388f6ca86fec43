"""The best cost so far, on standard error, while a search runs."""

import sys

from pipeline.cli.verdict import number
from solvers import stopwatch
from solvers.search import Improvement, Search


class Ticker:
    """Rewrites one line on a terminal. Elsewhere it prints a line, ever more rarely."""

    def __init__(self, search: Search) -> None:
        self.search, self.live = search, sys.stderr.isatty()
        self.next_line, self.announced = 0.0, False

    def __enter__(self) -> None:
        self.search.on_improve = self.show
        stopwatch.on_compile.append(self.announce)

    def __exit__(self, *error: object) -> None:
        stopwatch.on_compile.remove(self.announce)
        if self.live:
            print("\r\033[K", end="", file=sys.stderr, flush=True)

    def announce(self) -> None:
        if not self.announced:
            self.announced = True
            print("compiling the search; later runs start at once", file=sys.stderr, flush=True)

    def show(self, point: Improvement) -> None:
        span = "" if point.span is None else f", span {number(point.span)}"
        line = f"{point.seconds:7.2f} s  best {number(point.objective)}{span}"
        if self.live:
            print(f"\r\033[K{line}", end="", file=sys.stderr, flush=True)
        elif point.seconds >= self.next_line:
            self.next_line = 1.5 * point.seconds + 0.5
            print(line, file=sys.stderr, flush=True)
