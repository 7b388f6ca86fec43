"""One solve: from the name of a method, or an old plan to keep, to a checked solution."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any

from solvers.formats.detect import read_plan
from solvers.methods import KEEPER, method_named
from solvers.model.errors import require
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.search import Search
from solvers.model.solution import Found, Solution
from solvers.running import Solver, run

DEFAULT_SECONDS = 10.0


def solve_within(
    search: Search,
    instance: Instance,
    method: str | Callable[..., Found],
    parameters: Mapping[str, Any],
    keep: object = None,
    max_changes: int | None = None,
) -> Solution:
    family_of(instance).require_objective(instance, search.objective)
    if keep is None:
        require(max_changes is None, "a cap on changes needs an old plan to keep")
        # Nothing is plotted from the trace here, so a slip in ours must not cost a planner a checked plan.
        solver = spreading(instance, _solver(instance, method, search.objective, parameters))
        return run(instance, solver, search, verify_trace=callable(method))
    require(method == "auto" and not parameters, "an old plan is kept by the method auto only")

    keeper = resolve_name(KEEPER)(instance, read_plan(keep, instance, exact=False), max_changes)
    solution = run(instance, spreading(instance, keeper.search, keeper.old), search, verify_trace=False)
    return replace(solution, kept=keeper.report(solution))


def _solver(instance: Instance, method: Any, objective: str | None, parameters: Mapping[str, Any]) -> Solver:
    if callable(method):
        from solvers.own.function import complete, solver_of

        return solver_of(method, complete(method, parameters))
    chosen = method_named(instance, method)
    chosen.require_objective(method, objective)
    chosen.require_rules(method, instance)
    return chosen.load(parameters)


def spreading(instance: Instance, solver: Solver, old: Any = None) -> Solver:
    """Whichever method plans a derived network, spare channels then buy distance."""
    if not getattr(instance, "spreads", False):
        return solver
    from solvers.search.spreading import spread

    return lambda network, search: spread(network, solver(network, search), search, old)
