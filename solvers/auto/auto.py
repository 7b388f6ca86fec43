"""`auto` for links and cells: from an instance and an objective to the drivers that pursue it."""

from functools import partial

import numpy as np

from solvers.auto.feasibility import Feasibility
from solvers.auto.fewest_changes import least_changed, only_changes_cost
from solvers.auto.interference import least_interference
from solvers.auto.levels import by_levels
from solvers.auto.problem import CellProblem, Driver, LinkProblem, Network, Problem
from solvers.auto.remainders import by_remainders, suits_remainders
from solvers.auto.service import serve
from solvers.auto.spectrum import least_spectrum
from solvers.exact.escalation import prove_small
from solvers.model.arrays import ints
from solvers.model.cells.network import CellNetwork, crowded_site
from solvers.model.objectives import Aim
from solvers.model.parameters import NoParameters
from solvers.model.plan import UNASSIGNED
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.search.network import has_weights, least_cost
from solvers.search.threads import together


def auto(network: Network, search: Search, parameters: NoParameters) -> Found:
    return prove_small(network, search, heuristic)


def heuristic(network: Network, search: Search) -> Found:
    return drive(network, search, pursue)


def drive(network: Network, search: Search, driver: Driver) -> Found:
    """With levels of relaxation, the driver gets the problem of one level at a time."""
    if isinstance(network, CellNetwork):
        if conflict := crowded_site(network, search.pursued.aim is Aim.DEMAND):
            return Found(np.full(len(network.carriers), UNASSIGNED), None, conflict=[conflict])
        return driver(CellProblem(network, search), search, None)
    if len(network.levels) and not search.pursued.strict:
        return by_levels(network, search, driver)
    return driver(LinkProblem(network, search), search, None)


def pursue(problem: Problem, search: Search, known: np.ndarray | None) -> Found:
    """A feasible plan, then the least interference, and without any the least spectrum, as the objective asks."""
    objective, lowering = search.pursued, problem.lowering
    if objective.aim is Aim.DEMAND:
        return together(search, partial(serve, problem))
    start = None if known is None else lowering.choice_of(known)
    if objective.strict or not (has_weights(lowering.network) or least_cost(lowering.network)):
        return together(search, partial(_without_interference, problem, start))
    if isinstance(problem, LinkProblem) and only_changes_cost(problem):
        found = together(search, partial(least_changed, problem, known))
    elif isinstance(choice := _first_plan(problem, search, start), Found):
        return choice
    elif isinstance(problem, LinkProblem) and suits_remainders(problem):
        found = by_remainders(problem, search, choice, pursue)
    else:
        found = least_interference(problem, search, choice)
    if found.cost == 0 and objective.then_span and search.running:
        choice = lowering.choice_of(ints(np.asarray(found.frequencies)))
        return together(search, partial(least_spectrum, problem, choice))
    return found


def _without_interference(problem: Problem, start: np.ndarray | None, search: Search) -> Found:
    if isinstance(choice := _first_plan(problem, search, start), Found):
        return choice
    if search.pursued.of_spectrum or search.pursued.then_span:
        return least_spectrum(problem, choice, search)
    search.record(0)
    return Found(problem.lowering.plan_of(choice), 0, bound=0)


def _first_plan(problem: Problem, search: Search, start: np.ndarray | None) -> np.ndarray | Found:
    """A feasible choice, or else the final result. Its search is not kept, whose tables can be very large."""
    feasibility = Feasibility(problem, search, start)
    if (conflict := feasibility.settle()) or not feasibility.found:
        return Found(feasibility.plan, None, conflict=conflict)
    return feasibility.best.choice
