"""Where `auto` calls on exact search: for small networks, and for those that seem to have no feasible plan."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.model.instance import Instance
from solvers.model.links.derived import select
from solvers.model.links.network import LinkNetwork
from solvers.model.search import Search
from solvers.model.solution import Found, is_settled
from solvers.search.threads import best_of

SMALL = 24
"""The carriers of a network that gets a turn of CP-SAT."""
WORTH_PROVING = 2.0
"""A search with less budget than this gives none of it to proofs."""
FIRST_EFFORT = 0.5
"""Work. Most networks that have a feasible plan show one by then, and never pay for loading OR-Tools."""


def prove_small(instance: Instance, search: Search, heuristic: Callable[[Any, Search], Found]) -> Found:
    """A proof ends the search early, so a small network gets a short attempt at one."""
    if len(instance.carriers) > SMALL or search.left < WORTH_PROVING:
        return heuristic(instance, search)
    found = heuristic(instance, search.part(1, most=0.1))
    if not is_settled(found, search.pursued) and search.running:
        from solvers.exact.methods import improve
        from solvers.exact.programme import on_cp_sat
        from solvers.exact.question import question_of

        found = improve(instance, question_of(instance, search.pursued), found, search.part(0.3), on_cp_sat)
    if is_settled(found, search.pursued) or not search.running:
        return found
    return best_of([found, heuristic(instance, search)], search.pursued)


def infeasible_part(network: LinkNetwork, suspects: np.ndarray, search: Search, effort: float) -> np.ndarray | None:
    """Look for one among ever more of the suspects."""
    from solvers.exact.conflict import is_feasible
    from solvers.exact.question import MOST_CONSTRAINTS, size_of

    part, size = search.part(0.5, most=effort), 16
    while part.running and size < 2 * max(len(suspects), 16):
        if size_of(some := select(network, suspects[:size])) > MOST_CONSTRAINTS:
            break
        if is_feasible(some, part) is False:
            return suspects[:size]
        size *= 2
    return None


def conflict_in(network: LinkNetwork, infeasible: np.ndarray | None, search: Search) -> list[str] | None:
    from solvers.exact.conflict import explain
    from solvers.exact.question import Question

    return None if infeasible is None else explain(Question(network), infeasible, search)
