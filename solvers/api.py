"""The library's three verbs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from solvers import stopwatch
from solvers.arrays import ints
from solvers.errors import WrongResultError, require
from solvers.family import family_of
from solvers.formats.detect import read_instance, read_plan
from solvers.instance import Instance
from solvers.objectives import meets
from solvers.outcome import Found, Score
from solvers.plan import to_frequencies, to_plan
from solvers.search import Map, Search
from solvers.solution import Solution, shown_event, shown_score, verdict

DEFAULT_SECONDS = 10.0

AnyPlan = Mapping[Any, Any] | Solution | str | PathLike[str]


def read(path: str | PathLike[str]) -> Instance:
    """Read an instance. Its format is recognised from its content."""
    return read_instance(Path(path))


def check(instance: Instance, plan: AnyPlan, *, objective: str | None = None) -> Score:
    """Score a plan: frequencies by id, a solution, or the path of a plan file."""
    family = family_of(instance)
    family.require_objective(instance, objective)
    frequencies = to_frequencies(instance, _as_mapping(instance, plan, exact=True))
    return shown_score(family.score(instance, frequencies, objective), instance.scale, objective)


def _as_mapping(instance: Instance, plan: AnyPlan, exact: bool) -> Mapping[Any, Any]:
    if isinstance(plan, Solution):
        return plan.plan
    return plan if isinstance(plan, Mapping) else read_plan(Path(plan), instance, exact)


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
    family = family_of(instance)
    family.require_objective(instance, search.objective)
    family.method(method).require_objective(method, search.objective)
    if keep is None:
        require(max_changes is None, "a cap on changes needs an old plan to keep")
        return run(instance, family.method(method).load(parameters), search)
    require(method == "auto" and not parameters, "an old plan is kept by the method auto only")
    from solvers.keep import Keeper

    keeper = Keeper(instance, _as_mapping(instance, keep, exact=False), max_changes)
    solution = run(instance, keeper.search, search)
    return replace(solution, kept=keeper.report(solution))


def run(
    instance: Instance, method: Callable[[Any, Search], Found], search: Search, model: str | None = None
) -> Solution:
    """Run a method and verify its answer. A plan made for a model is then scored on the instance."""
    family, scale, objective = family_of(instance), instance.scale, search.objective
    family.require_objective(instance, objective)
    solved = family.model(model, instance)
    search.start(lambda value, span: (scale.value(value, objective), span and scale.distance(span)))
    began = stopwatch.cpu_seconds()
    found = method(solved, search)
    seconds, cpu_seconds = search.elapsed, stopwatch.cpu_seconds() - began

    score = _verify(solved, found, objective)
    frequencies = ints(np.asarray(found.frequencies))
    metrics = dict(found.metrics)
    if model is not None:
        metrics["model_objective"] = None if score.objective is None else scale.value(score.objective, objective)
    if solved is not instance:
        score, found = family.score(instance, frequencies, objective), Found(frequencies, None)
    if found.span_bound is not None:
        metrics["span_bound"] = scale.distance(found.span_bound)
    shown = shown_score(replace(score, metrics={**metrics, **score.metrics}), scale, objective)
    log = found.log and [shown_event(event, scale) for event in found.log]
    solution = Solution(to_plan(instance, frequencies), shown, search.trace, search.spent, seconds, cpu_seconds, log)
    solution = replace(solution, verdict=verdict(found, score, objective), conflict=tuple(found.conflict or ()))
    if found.bound is None or score.objective is None or shown.objective is None:
        return solution
    bound = shown.objective if meets(score.objective, found.bound, objective) else scale.value(found.bound, objective)
    return replace(solution, bound=bound, gap=abs(shown.objective - bound) / (max(shown.objective, bound) or 1))


def _verify(instance: Instance, found: Found, objective: str | None) -> Score:
    if not isinstance(found, Found):
        raise WrongResultError(f"a method must return solvers.Found, not {type(found).__name__}")
    given = np.asarray(found.frequencies)
    if given.shape != (len(instance.carriers),) or not np.array_equal(given, ints(given)):
        raise WrongResultError(f"the method must give {len(instance.carriers)} whole frequencies")
    family = family_of(instance)
    score = family.replay(instance, found) if family.replay else family.score(instance, ints(given), objective)
    if found.cost is None or score.objective is None:
        agrees = found.cost is score.objective
    else:
        tolerance = 0 if isinstance(score.objective, int) else 1e-7
        agrees = math.isclose(found.cost, score.objective, rel_tol=tolerance, abs_tol=1e-7)
    if not agrees:
        claimed = "no feasible plan" if found.cost is None else f"a cost of {found.cost}"
        true = score.objective if score.feasible else f"it infeasible: {score.violations[0].message}"
        raise WrongResultError(f"the method reports {claimed}, but the checker finds {true}")
    if score.objective is not None:
        too_high = found.bound is not None and not meets(found.bound, score.objective, objective)
        too_wide = found.span_bound and not score.objective and found.span_bound > np.ptp(given)
        if too_high or too_wide or found.conflict is not None:
            raise WrongResultError("the method's own plan is better than what it claims to have proved")
    return score
