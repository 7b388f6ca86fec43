"""Searches side by side on threads. Compiled code releases the interpreter, so they get separate cores."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from solvers.model.objectives import Objective
from solvers.model.plan import span_of
from solvers.model.search import Search
from solvers.model.solution import Found

T = TypeVar("T")
LEAD = 4
"""Times the work of each other search, for the one that has gained last."""


class ThreadPool:
    """Threads that work in rounds. Results come in the order of the jobs, so a budget of work stays repeatable."""

    def __init__(self, size: int) -> None:
        self.size, self._pool = size, ThreadPoolExecutor(max(1, size - 1))

    def __enter__(self) -> "ThreadPool":
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    def map(self, job: Callable[[Any], T], items: Iterable[Any]) -> list[T]:
        """The calling thread does the first itself."""
        first, *others = items
        futures = [self._pool.submit(job, item) for item in others]
        return [job(first), *(future.result() for future in futures)]

    def round(self, search: Search, job: Callable[[int, Search], T]) -> list[T]:
        """Each member has its number and all of `search`, which is charged the work of the busiest."""
        members = [search.member(number) for number in range(self.size)]

        def run(number: int) -> T:
            try:
                return job(number, members[number])
            except BaseException:
                search.stop()
                raise

        return self.map(run, range(self.size))


def take_turns(
    arms: Sequence[Iterator[None]], search: Search, measure: Callable[[], float], going: Callable[[], bool]
) -> bool:
    """Let several searches for a lower `measure` make attempts in turn. The last to have gained gets the most work.

    True if one of them has ended.
    """
    spent, leader = np.zeros(len(arms)), 0
    while going():
        arm, began, before = int(spent.argmin()), search.spent, measure()
        if next(arms[arm], True):
            return True
        spent[arm] += (search.spent - began) / (LEAD if arm == leader else 1)
        leader = arm if measure() < before else leader
    return False


def together(search: Search, job: Callable[[Search], Found]) -> Found:
    """The best plan and the best bound. Under a budget of work no member hears of another, so it is repeatable."""
    if search.workers == 1:
        return job(search)
    members = [search.member(number) for number in range(search.workers)]

    def run(member: Search) -> Found:
        found = job(member)
        if search.work is None and member.running:  # it has a proof
            for other in members:
                other.stop()
        return found

    with ThreadPoolExecutor(len(members)) as pool:
        try:
            results = list(pool.map(run, members))
        finally:
            for member in members:
                member.stop()
    return best_of(results, search.pursued)


def best_of(results: list[Found], objective: Objective) -> Found:
    sign = objective.sign

    def rank(found: Found) -> tuple[float, float]:
        span = span_of(found.frequencies) if objective.then_span and found.cost == 0 else 0
        return math.inf if found.cost is None else sign * found.cost, span

    return replace(
        min(results, key=rank),
        bound=max((found.bound for found in results if found.bound is not None), key=lambda b: sign * b, default=None),
        span_bound=max((found.span_bound for found in results if found.span_bound is not None), default=None),
        conflict=min((found.conflict for found in results if found.conflict is not None), key=len, default=None),
    )
