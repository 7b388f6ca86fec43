"""The library's three verbs."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from solvers.formats.detect import read_instance, read_plan
from solvers.formats.files import decoding
from solvers.formats.frequencies import Band
from solvers.formats.plan_table import respelt
from solvers.methods import KEEPER, method_named
from solvers.model.errors import require
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.objectives import objective_named
from solvers.model.plan import to_frequencies
from solvers.model.score import Score
from solvers.model.search import Map, Search
from solvers.model.solution import Solution, shown_score
from solvers.running import Solver, run

DEFAULT_SECONDS = 10.0

AnyPlan = Mapping[Any, Any] | Solution | str | PathLike[str]


def read(path: str | PathLike[str], *, frequencies: Band | None = None, encoding: str | None = None) -> Instance:
    """Read an instance. Its format is recognised from its content.

    `frequencies` is the band of a file that names none: a number of channels, a text such as "0..39", or the channels.
    `encoding` is that of text files which are not Unicode.
    """
    with decoding(encoding):
        return read_instance(Path(path), frequencies)


def check(instance: Instance, plan: AnyPlan, *, objective: str | None = None, encoding: str | None = None) -> Score:
    """Score a plan: frequencies by id, a solution, or the path of a plan file."""
    family = family_of(instance)
    family.require_objective(instance, objective)
    with decoding(encoding):
        frequencies = to_frequencies(instance, _as_mapping(instance, plan, exact=True))
    pursued = objective_named(objective)
    return shown_score(family.score(instance, frequencies, pursued), instance.scale, pursued)


def _as_mapping(instance: Instance, plan: AnyPlan, exact: bool) -> Mapping[Any, Any]:
    if isinstance(plan, Solution):
        return plan.plan
    return respelt(plan, instance) if isinstance(plan, Mapping) else read_plan(Path(plan), instance, exact)


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    objective: str | None = None,
    seconds: float | None = None,
    work: float | None = None,
    seed: int = 0,
    workers: int = 1,
    parameters: Mapping[str, Any] | None = None,
    keep: AnyPlan | None = None,
    max_changes: int | None = None,
    map: Map = map,
) -> Solution:
    """Search for a plan, for ten seconds unless `seconds` or `work` says otherwise."""
    if seconds is None and work is None:
        seconds = DEFAULT_SECONDS
    search = Search(seed, work, seconds, objective, workers, map)
    return solve_within(search, instance, method, parameters or {}, keep, max_changes)


def solve_within(
    search: Search,
    instance: Instance,
    method: str,
    parameters: Mapping[str, Any],
    keep: AnyPlan | None = None,
    max_changes: int | None = None,
) -> Solution:
    family_of(instance).require_objective(instance, search.objective)
    chosen = method_named(instance, method)
    chosen.require_objective(method, search.objective)
    chosen.require_rules(method, instance)
    if keep is None:
        require(max_changes is None, "a cap on changes needs an old plan to keep")
        return run(instance, _spreading(instance, chosen.load(parameters)), search)
    require(method == "auto" and not parameters, "an old plan is kept by the method auto only")

    keeper = resolve_name(KEEPER)(instance, _as_mapping(instance, keep, exact=False), max_changes)
    solution = run(instance, _spreading(instance, keeper.search, keeper.old), search)
    return replace(solution, kept=keeper.report(solution))


def _spreading(instance: Instance, solver: Solver, old: Any = None) -> Solver:
    """Whichever method plans a derived network, spare channels then buy distance."""
    if not getattr(instance, "spreads", False):
        return solver
    from solvers.search.spreading import spread

    return lambda network, search: spread(network, solver(network, search), search, old)
