"""A heuristic plan, then a programme that improves on it or proves it optimal."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solvers.exact.backends import CpSat
from solvers.exact.booleans import require_programme
from solvers.exact.conflict import explain
from solvers.exact.guarded import GuardedProgramme
from solvers.exact.integers import Integers
from solvers.exact.programme import Programme
from solvers.exact.question import Question, question_of, slides
from solvers.model.arrays import ints
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.objectives import SPAN, Objective
from solvers.model.plan import UNASSIGNED, bare, span_of
from solvers.model.search import Search
from solvers.model.solution import Found, is_settled
from solvers.search.threads import best_of

Heuristic = Callable[[Any, Search], Found]
Build = Callable[[Question], Programme]


@dataclass(frozen=True)
class ExactParameters:
    warm_start: bool = True
    """Whether `auto` first gets a tenth of the budget."""


@dataclass(frozen=True)
class IlpParameters(ExactParameters):
    cover_cuts: bool = False
    """Whether cumulative constraints are left out, and cover inequalities added where a plan breaks one."""


def by_cp_sat(instance: Instance, search: Search, heuristic: Heuristic | None) -> Found:
    question = question_of(instance, search.pursued)
    start = first_plan(instance, search, heuristic)
    return improve(instance, question, start, search, lambda question: Programme(question, Integers, CpSat()))


def by_scip(instance: Instance, search: Search, heuristic: Heuristic | None, cover_cuts: bool) -> Found:
    question = question_of(instance, search.pursued)
    if not slides(question):  # else the heuristic's band may still bring it within the limit
        require_programme(question)
    start = first_plan(instance, search, heuristic)
    return improve(instance, question, start, search, lambda question: GuardedProgramme(question, cover_cuts))


def first_plan(instance: Instance, search: Search, heuristic: Heuristic | None, most: float = 60) -> Found:
    if heuristic is None:
        return Found(np.full(len(instance.carriers), UNASSIGNED), None)
    return heuristic(instance, search.part(0.1, most=most))


def improve(instance: Instance, question: Question, found: Found, search: Search, build: Build) -> Found:
    """Under the default objective, span is a second phase once no interference is left (Palpant et al., Section 5)."""
    objective = search.pursued
    if not is_settled(found, objective) and not (objective.then_span and found.cost == 0) and search.running:
        found = best_of([found, _solve(instance, question, objective, found, search, build)], objective)
    if not is_settled(found, objective) and objective.then_span and found.cost == 0 and search.running:
        wide = Found(found.frequencies, float(span_of(found.frequencies)), bound=found.span_bound)
        narrow = _solve(instance, question_of(instance, SPAN), SPAN, wide, search, build)
        cost = None if narrow.cost is None else 0
        found = best_of([found, Found(narrow.frequencies, cost, bound=0, span_bound=narrow.bound)], objective)
    if found.cost is not None:
        search.record(found.cost, span_of(found.frequencies) if objective.then_span and found.cost == 0 else None)
    return found


def _solve(
    instance: Instance, question: Question, objective: Objective, start: Found, search: Search, build: Build
) -> Found:
    """The cost comes from the checker. The programme's own count enters as its bound, which may not exceed that."""
    hint = None if start.cost is None else ints(np.asarray(start.frequencies))
    if hint is not None:
        run = np.cumsum(~np.isin(np.arange(len(hint)), [b for _, b in question.rising]))
        hint = hint[np.lexsort((hint, run))]
        if slides(question):
            (domain,) = question.network.domains
            hint -= bare(hint).min() - domain[0]
            domains = (domain[domain <= bare(hint).max()],)
            question = replace(question, network=replace(question.network, domains=domains))
    result = build(question).solve(search, hint, (start.bound or 0) if question.measure else 0)
    if result.infeasible:
        needed = np.array([link for link in range(len(question.network.ids)) if link not in question.losses])
        return Found(start.frequencies, None, conflict=explain(question, needed, search))
    bound = objective.sign * result.bound + 0  # never -0.0
    if result.frequencies is None:
        return Found(start.frequencies, None, bound=bound)
    cost = family_of(instance).score(instance, result.frequencies, objective).objective
    return Found(result.frequencies, cost, bound=bound)
