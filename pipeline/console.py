"""Messages for the person at the terminal. Names and paths are printed as they are, never as markup."""

import sys
import time
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from pipeline.passwords import hidden

out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, width=None if sys.stdout.isatty() else 160)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def warn(message: str) -> None:
    err.print(f"warning: {hidden(message)}", style="yellow")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {unit}"
    return f"{seconds:.0f} s"


class Meter:
    """Progress, as a bar on a terminal, and otherwise as a line at intervals of `every` seconds."""

    def __init__(self, total: float, every: float = 30, idle: str = "starting") -> None:
        self.total, self.every, self.idle, self.done = total, every, idle, 0.0
        self.began = self.printed_at = time.monotonic()
        columns = BarColumn(), TextColumn("{task.description}", markup=False)
        self.bar = Progress(*columns, console=err, transient=True)
        self.task = self.bar.add_task(idle, total=total)
        self.has_ended = False

    def __enter__(self) -> Self:
        if err.is_terminal and self.total:
            self.bar.start()
        return self

    def __exit__(self, *error: object) -> None:
        if self.bar.live.is_started:
            self.bar.stop()

    def advance(self, amount: float, text: str, is_last: bool = False) -> None:
        self.done, now = self.done + amount, time.monotonic()
        left = max(0, (now - self.began) * (self.total / self.done - 1)) if self.done else None
        text += "" if is_last else f", {self.idle if left is None else duration(left) + ' left'}"
        self.bar.update(self.task, completed=self.done, description=text)
        if not self.has_ended and (is_last or (not err.is_terminal and now - self.printed_at > self.every)):
            err.print(text)
            self.printed_at, self.has_ended = now, is_last
