"""Several seeds of one search on threads. Compiled code releases the interpreter, so they get separate cores."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from solvers.core.found import Found
from solvers.core.objectives import Objective
from solvers.core.search import Search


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
        span = np.ptp(found.frequencies) if objective.then_span and found.cost == 0 else 0
        return math.inf if found.cost is None else sign * found.cost, span

    return replace(
        min(results, key=rank),
        bound=max((found.bound for found in results if found.bound is not None), key=lambda b: sign * b, default=None),
        span_bound=max((found.span_bound for found in results if found.span_bound is not None), default=None),
        conflict=min((found.conflict for found in results if found.conflict is not None), key=len, default=None),
    )
