"""The methods `exact` and `ilp`: a heuristic plan, then a model that improves on it or proves it optimal."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pkgutil import resolve_name

import numpy as np

from solvers.arrays import ints
from solvers.exact.backends import CpSat, Scip
from solvers.exact.booleans import Booleans, require_programme
from solvers.exact.conflict import explain
from solvers.exact.integers import Integers
from solvers.exact.problem import Problem, problem_of
from solvers.exact.program import Program
from solvers.family import family_of
from solvers.instance import Instance
from solvers.outcome import Found
from solvers.plan import UNASSIGNED
from solvers.search import Search
from solvers.solution import is_settled
from solvers.team import best_of

Build = Callable[[Problem], Program]


@dataclass(frozen=True)
class ExactParameters:
    warm_start: bool = True
    """Whether `auto` first gets a tenth of the budget."""


def exact(instance: Instance, search: Search, parameters: ExactParameters) -> Found:
    problem = problem_of(instance, search.objective)
    start = _start(instance, search, parameters)
    return improve(instance, problem, start, search, lambda problem: Program(problem, Integers, CpSat()))


def ilp(instance: Instance, search: Search, parameters: ExactParameters) -> Found:
    problem = problem_of(instance, search.objective)
    if not _slides(problem):  # else the heuristic's band may still bring it within the limit
        require_programme(problem)
    start = _start(instance, search, parameters)
    return improve(instance, problem, start, search, lambda problem: Program(problem, Booleans, Scip()))


def _start(instance: Instance, search: Search, parameters: ExactParameters) -> Found:
    if not parameters.warm_start:
        return Found(np.full(len(instance.carriers), UNASSIGNED), None)
    return resolve_name(f"solvers.{instance.family}.auto:heuristic")(instance, search.part(0.1, most=60))


def improve(instance: Instance, problem: Problem, found: Found, search: Search, build: Build) -> Found:
    """Under the default objective, span is a second phase once no interference is left (Palpant et al., Section 5)."""
    objective = search.objective
    if not is_settled(found, objective) and not (objective is None and found.cost == 0) and search.running:
        found = best_of([found, _solve(instance, problem, objective, found, search, build)], objective)
    if not is_settled(found, objective) and objective is None and found.cost == 0 and search.running:
        wide = Found(found.frequencies, float(np.ptp(found.frequencies)), bound=found.span_bound)
        narrow = _solve(instance, problem_of(instance, "span"), "span", wide, search, build)
        cost = None if narrow.cost is None else 0
        found = best_of([found, Found(narrow.frequencies, cost, bound=0, span_bound=narrow.bound)], None)
    if found.cost is not None:
        search.record(found.cost, np.ptp(found.frequencies) if objective is None and found.cost == 0 else None)
    return found


def _solve(
    instance: Instance, problem: Problem, objective: str | None, start: Found, search: Search, build: Build
) -> Found:
    """The cost comes from the checker. The model's own count enters as its bound, which may not exceed that."""
    hint = None if start.cost is None else ints(np.asarray(start.frequencies))
    if hint is not None:
        run = np.cumsum(~np.isin(np.arange(len(hint)), [b for _, b in problem.rising]))
        hint = hint[np.lexsort((hint, run))]
        if _slides(problem):
            (domain,) = problem.network.domains
            hint -= hint.min() - domain[0]
            problem = replace(problem, network=replace(problem.network, domains=(domain[domain <= hint.max()],)))
    result = build(problem).solve(search, hint, (start.bound or 0) if problem.measure else 0)
    if result.infeasible:
        needed = np.array([link for link in range(len(problem.network.ids)) if link not in problem.losses])
        return Found(start.frequencies, None, conflict=explain(problem, needed, search))
    bound = len(instance.carriers) - result.bound if objective == "service" else result.bound
    if result.frequencies is None:
        return Found(start.frequencies, None, bound=bound)
    return Found(
        result.frequencies, family_of(instance).score(instance, result.frequencies, objective).objective, bound=bound
    )


def _slides(problem: Problem) -> bool:
    """Whether any plan can be moved down to the bottom of one unbroken band."""
    network = problem.network
    unbroken = len(network.domains) == 1 and np.ptp(network.domains[0]) == len(network.domains[0]) - 1
    return problem.measure in ("span", "largest") and unbroken and not len(network.preassigned.link)
