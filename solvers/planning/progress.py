"""What a long command is doing, for whoever watches it from another thread."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from solvers.model.search import Search

T = TypeVar("T")


class Progress:
    def __init__(self) -> None:
        self.stage: tuple[str, Callable[[], float] | None] = "reading the sheet", None
        """Its name, and what tells the share of it that is done."""
        self.search: Search | None = None
        """Once it has begun. Stopping it keeps the best plan so far."""

    def begin(self, name: str, done: Callable[[], float] | None = None) -> None:
        self.stage = name, done

    def through(self, name: str, items: Sequence[T]) -> Iterator[T]:
        count = 0
        self.begin(name, lambda: count / max(1, len(items)))
        for item in items:
            yield item
            count += 1
