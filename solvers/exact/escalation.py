"""Where `auto` calls on exact search: for small networks, and for those that seem to have no feasible plan."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.instance import Instance
from solvers.links.derived import select
from solvers.links.network import LinkNetwork
from solvers.outcome import Found
from solvers.search import Search
from solvers.solution import is_settled
from solvers.team import best_of

SMALL = 24
"""Carriers."""

WORTH_PROVING = 2.0
"""The least budget."""


def prove_small(instance: Instance, search: Search, heuristic: Callable[[Any, Search], Found]) -> Found:
    """A proof ends the search early, so a small network gets a short attempt at one."""
    if len(instance.carriers) > SMALL or search.left < WORTH_PROVING:
        return heuristic(instance, search)
    found = heuristic(instance, search.part(1, most=0.1))
    if not is_settled(found, search.objective) and search.running:
        from solvers.exact.methods import improve
        from solvers.exact.problem import problem_of
        from solvers.exact.program import on_cp_sat

        found = improve(instance, problem_of(instance, search.objective), found, search.part(0.3), on_cp_sat)
    if is_settled(found, search.objective) or not search.running:
        return found
    return best_of([found, heuristic(instance, search)], search.objective)


def refute(network: LinkNetwork, suspects: np.ndarray, search: Search, effort: float) -> list[str] | None:
    """Look for an infeasible part among ever more of the suspects. `network` has hard constraints only."""
    from solvers.exact.conflict import explain, is_feasible
    from solvers.exact.problem import Problem

    part, size = search.part(0.5, most=effort), 16
    while part.running and size < 2 * max(len(suspects), 16):
        if is_feasible(select(network, suspects[:size]), part) is False:
            return explain(Problem(network), suspects[:size], search)
        size *= 2
    return None
