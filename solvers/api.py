"""The library's three verbs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from solvers import stopwatch
from solvers.arrays import ints
from solvers.errors import WrongResultError
from solvers.family import family_of
from solvers.formats.detect import read_instance, read_plan
from solvers.instance import Instance
from solvers.outcome import Found, Score
from solvers.plan import Plan, to_frequencies, to_plan
from solvers.search import Improvement, Map, Search

DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Solution:
    """A plan with the checker's score of it."""

    plan: Plan
    score: Score
    trace: Sequence[Improvement]
    work: float
    seconds: float
    cpu_seconds: float
    log: Sequence[Mapping[str, Any]] | None = None


def read(path: str | PathLike[str]) -> Instance:
    """Read an instance. Its format is recognised from its content."""
    return read_instance(Path(path))


def check(instance: Instance, plan: Mapping[Any, Any] | Solution | str | PathLike[str]) -> Score:
    """Score a plan: frequencies by id, a solution, or the path of a plan file."""
    if isinstance(plan, Solution):
        plan = plan.plan
    elif not isinstance(plan, Mapping):
        plan = read_plan(Path(plan), instance)
    return family_of(instance).check(instance, to_frequencies(instance, plan))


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
    map: Map = map,
) -> Solution:
    """Search for a plan, for ten seconds unless `seconds` or `work` says otherwise."""
    if seconds is None and work is None:
        seconds = DEFAULT_SECONDS
    function = family_of(instance).method(method).load(parameters or {})
    return run(instance, function, Search(seed, work, seconds, objective, workers, map))


def run(
    instance: Instance, method: Callable[[Any, Search], Found], search: Search, model: str | None = None
) -> Solution:
    """Run a method and verify its answer. A plan made for a model is then scored on the instance."""
    family = family_of(instance)
    family.require_objective(search.objective)
    solved = family.model(model, instance)
    search.start()
    began = stopwatch.cpu_seconds()
    found = method(solved, search)
    seconds, cpu_seconds = search.elapsed, stopwatch.cpu_seconds() - began

    score = _verify(solved, found)
    frequencies = ints(np.asarray(found.frequencies))
    metrics = dict(found.metrics)
    if model is not None:
        metrics["model_objective"] = score.objective
    if solved is not instance:
        score = family.check(instance, frequencies)
    score = replace(score, metrics={**metrics, **score.metrics})
    plan = to_plan(instance, frequencies)
    return Solution(plan, score, search.trace, search.spent, seconds, cpu_seconds, found.log)


def _verify(instance: Instance, found: Found) -> Score:
    if not isinstance(found, Found):
        raise WrongResultError(f"a method must return solvers.Found, not {type(found).__name__}")
    given = np.asarray(found.frequencies)
    if given.shape != (len(instance.carriers),) or not np.array_equal(given, ints(given)):
        raise WrongResultError(f"the method must give {len(instance.carriers)} whole frequencies")
    family = family_of(instance)
    score = family.replay(instance, found) if family.replay else family.check(instance, ints(given))
    if found.cost is None or score.objective is None:
        agrees = found.cost is score.objective
    else:
        agrees = math.isclose(found.cost, score.objective, rel_tol=1e-7, abs_tol=1e-7)
    if not agrees:
        claimed = "no feasible plan" if found.cost is None else f"a cost of {found.cost}"
        true = score.objective if score.feasible else f"it infeasible: {score.violations[0].message}"
        raise WrongResultError(f"the method reports {claimed}, but the checker finds {true}")
    return score
