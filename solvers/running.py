"""One run of a method, and the checker's verdict on what it claims. Every result of freqlab passes through here."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from solvers.compiled import stopwatch
from solvers.model.arrays import ints
from solvers.model.errors import WrongResultError
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.objectives import Aim, Objective
from solvers.model.plan import MARKS, UNASSIGNED, marks, span_of, to_plan
from solvers.model.score import Score
from solvers.model.search import Search
from solvers.model.solution import Found, Solution, is_settled, shown_event, shown_score

Solver = Callable[[Any, Search], Found]
"""A method with its parameters filled in."""


def run(
    instance: Instance,
    solver: Solver,
    search: Search,
    model: Callable[[Any], Instance] | None = None,
    verify_trace: bool = True,
) -> Solution:
    """Run a method and verify its answer. A plan made for a model of the instance is then scored on the instance."""
    if (pursued := search.pursued.on(instance)) is not search.pursued:
        search.objective = pursued.name
    family, scale, objective = family_of(instance), instance.scale, search.pursued
    family.require_objective(instance, search.objective)
    solved = model(instance) if model else instance
    began = stopwatch.cpu_seconds(fresh=True)
    search.start(scale)
    found = solver(solved, search)
    seconds, cpu_seconds = search.elapsed, stopwatch.cpu_seconds(fresh=True) - began

    found = _marked(solved, found)
    score = _verify(solved, found, objective)
    if verify_trace:
        _verify_trace(solved, found, score, search)
    frequencies = ints(np.asarray(found.frequencies))
    metrics = {**found.metrics, **({"warm_up_seconds": sum(search.warm_ups)} if search.warm_ups else {})}
    if model is not None:
        metrics["model_objective"] = None if score.objective is None else objective.shown(scale, score.objective)
    if solved is not instance:
        score, found = family.score(instance, frequencies, objective), Found(frequencies, None)
    metrics |= family.proved(instance, score, objective, found.bound)
    if found.span_bound is not None:
        metrics["span_bound"] = scale.distance(found.span_bound)

    shown = shown_score(replace(score, metrics={**metrics, **score.metrics}), scale, objective)
    log = found.log and [shown_event(event, scale) for event in found.log]
    solution = Solution(to_plan(instance, frequencies), shown, search.trace, search.spent, seconds, cpu_seconds, log)
    solution = replace(solution, verdict=_verdict(found, score, objective), conflict=tuple(found.conflict or ()))
    if found.bound is None or score.objective is None or shown.objective is None:
        return solution
    bound = shown.objective if objective.meets(score.objective, found.bound) else objective.shown(scale, found.bound)
    ends = [scale.place(own) if objective.aim is Aim.TOP else own for own in (shown.objective, bound)]
    return replace(solution, bound=bound, gap=abs(ends[0] - ends[1]) / (max(ends) or 1))


def _verdict(found: Found, score: Score, objective: Objective) -> str:
    unproved, proved = ("best found", "optimal") if score.feasible else ("none found", "infeasible")
    return proved if is_settled(found, objective) else unproved


def _marked(instance: Instance, found: Found) -> Found:
    """With its polarisations in its signals."""
    if not isinstance(found, Found):
        raise WrongResultError(f"a method must return solvers.Found, not {type(found).__name__}")
    given = np.asarray(found.frequencies)
    if given.shape != (len(instance.carriers),) or not np.array_equal(given, ints(given)):
        raise WrongResultError(f"the method must give {len(instance.carriers)} whole frequencies")
    signals, letters = ints(given), found.polarisation
    if letters is not None:
        if len(letters) != len(signals) or not set(letters) <= MARKS.keys() or marks(signals).any():
            raise WrongResultError(f"the method must give {len(signals)} polarisations, each H or V, or none")
        signals = np.where(signals == UNASSIGNED, signals, signals + ints(MARKS[letter] for letter in letters))
    if marks(signals).any() and not instance.is_polarised:
        raise WrongResultError("the method gives polarisations, but the instance has none")
    return replace(found, frequencies=signals)


def _verify(instance: Instance, found: Found, objective: Objective) -> Score:
    family, given = family_of(instance), np.asarray(found.frequencies)
    score = family.replay(instance, found) if family.replay else family.score(instance, given, objective)
    if found.cost is None or score.objective is None:
        agrees = found.cost is score.objective
    else:
        tolerance = 0 if isinstance(score.objective, int) else 1e-7
        agrees = math.isclose(found.cost, score.objective, rel_tol=tolerance, abs_tol=1e-7 + found.rounding)
    if not agrees:
        claimed = "no feasible plan" if found.cost is None else f"a cost of {found.cost}"
        true = score.objective if score.feasible else f"it infeasible: {score.violations[0].message}"
        raise WrongResultError(f"the method reports {claimed}, but the checker finds {true}")
    if score.objective is not None:
        too_high = found.bound is not None and not objective.meets(found.bound, score.objective)
        too_wide = found.span_bound and not score.objective and found.span_bound > span_of(given)
        if too_high or too_wide or found.conflict is not None:
            raise WrongResultError("the method's own plan is better than what it claims to have proved")
    return score


def _verify_trace(instance: Instance, found: Found, score: Score, search: Search) -> None:
    """A trace may not end better than the plan. One that ends worse has only missed the last improvement."""
    if not search.trace:
        return
    objective, scale, last = search.pursued, instance.scale, search.trace[-1]
    if score.objective is None:
        raise WrongResultError(f"the method recorded a feasible plan of cost {last.objective:g}, but returned none")
    true = objective.shown(scale, score.objective)
    recorded, reached = (scale.place(own) if objective.aim is Aim.TOP else own for own in (last.objective, true))
    span = span_of(found.frequencies) if last.span is not None and not score.objective else None
    if not math.isclose(recorded, reached, rel_tol=1e-7, abs_tol=1e-7 + found.rounding):
        if objective.sign * (recorded - reached) < 0:
            raise WrongResultError(f"the method recorded a cost of {last.objective:g}, but its plan has {true:g}")
    elif last.span is not None and span is not None and last.span < scale.distance(span):
        raise WrongResultError(
            f"the method recorded a span of {last.span:g}, but its plan has {scale.distance(span):g}"
        )
    search.record(score.objective, span)
