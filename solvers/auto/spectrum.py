"""The driver for less spectrum: the span, the largest frequency or the order of a plan without interference."""

from collections.abc import Iterator

import numpy as np

from solvers.auto.problem import CellProblem, Problem
from solvers.exact.bounds.cliques import widest_clique
from solvers.exact.escalation import WORTH_PROVING
from solvers.model.objectives import SPAN, Aim, Objective
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.search.fewer_frequencies import fewer_frequencies
from solvers.search.incumbent import Goal, Incumbent
from solvers.search.lowering import Lowering
from solvers.search.narrowing import Windows, by_extending, by_weighting, narrow
from solvers.search.network import CostNetwork, Rank, strict
from solvers.search.packing.rounds import packing_rounds
from solvers.search.threads import take_turns
from solvers.search.weighting.search import LISTED_MEMORY, MEMORY, ConstraintWeighting

QUICK_MEMORY, QUICK_PATIENCE = 50, 0.15
"""In a wide band, what was hard in the last window may be easy in the next. There many short attempts do best."""
LEAST_PACKED_DEMAND, MOST_WEIGHTED_DEMAND = 4, 8
"""From this mean demand of cells, packing is worth its turns, and up to that constraint weighting is."""
OPENING = 3.0
"""The work for which packing waits where a core is extended, since it would only hold that search up."""
CLIQUE_SHARE, MOST_CLIQUE_WORK = 0.03, 0.03


class SpectrumGoal(Goal):
    """Its plans are known to cost nothing, and are judged by the spectrum that they use."""

    def __init__(self, lowering: Lowering, network: CostNetwork, objective: Objective) -> None:
        super().__init__(network)
        self._lowering, self._then_span, self._objective = lowering, objective.then_span, objective
        self.steps_a_rank = 20_000 + 20 * len(lowering.variable_of)

    def rank(self, choice: np.ndarray) -> Rank:
        measure = self._objective.of_spectrum or SPAN.of_spectrum
        assert measure
        return Rank(0, measure(self._lowering.frequencies[self.network.domain_of, choice]))

    def record(self, cost: float, search: Search) -> None:
        search.record(*((0, cost) if self._then_span else (cost, None)))


def least_spectrum(problem: Problem, start: np.ndarray, search: Search) -> Found:
    """From a choice without interference."""
    lowering, objective = problem.lowering, search.pursued
    best = Incumbent(goal := SpectrumGoal(lowering, strict(lowering.network), objective), search)
    best.offer(start)
    worth_bounds = objective.of_spectrum or search.left >= WORTH_PROVING or lowering.banded
    prover = problem.spectrum_prover(search) if worth_bounds and search.running else None

    def going() -> bool:
        if prover and best.improvable:
            goal.bound = prover.turn(best.rank.cost)
        return best.improvable

    def turns(arms: list[Iterator[None]], until: float = np.inf) -> None:
        """An arm ends only when no better plan is left."""
        if arms and take_turns(arms, search, lambda: best.rank.cost, lambda: search.spent < until and going()):
            goal.bound = best.rank.cost

    goal.bound = prover.bound if prover else 0
    if best.improvable and objective.aim is Aim.COUNT:
        turns([fewer_frequencies(best, lowering, ConstraintWeighting(goal.network, search.seed))])
    elif best.improvable:
        demand = problem.instance.demand.mean()
        arms = _narrowing(problem, best) if demand <= MOST_WEIGHTED_DEMAND else []
        if isinstance(problem, CellProblem) and demand >= LEAST_PACKED_DEMAND:
            turns(arms, search.spent + OPENING * (len(arms) > 1))
            arms.append(packing_rounds(best, lowering, problem.strict_cells))
        turns(arms)
    plan, bound = lowering.plan_of(best.choice), int(goal.bound)
    return (
        Found(plan, 0, bound=0, span_bound=bound) if objective.then_span else Found(plan, best.rank.cost, bound=bound)
    )


def _narrowing(problem: Problem, best: Incumbent) -> list[Iterator[None]]:
    """Constraint weighting, after solve-and-extend if all share one band and some have several carriers."""
    lowering, network, search = problem.lowering, best.goal.network, best.search
    windows = Windows(lowering, network, search.pursued.aim is Aim.TOP)
    memory = LISTED_MEMORY if problem.has_listed_pairs else MEMORY
    patient = ConstraintWeighting(network, search.seed, lowering.banded, memory)
    arms = [narrow(best, windows, by_weighting(patient))]
    if not lowering.banded:
        quick = ConstraintWeighting(network, search.seed, memory=QUICK_MEMORY, tables=patient.evaluator.tables)
        arms.insert(0, narrow(best, windows, by_weighting(quick), QUICK_PATIENCE))
    elif problem.instance.demand.max() > 1 and (network.own < np.inf).all():
        clique = widest_clique(problem.graph, search.part(CLIQUE_SHARE, most=MOST_CLIQUE_WORK))
        core = np.bincount(lowering.variable_of, clique) > 0
        arms.insert(
            0,
            _from_the_bottom(
                best, narrow(best, Windows(lowering, network, True), by_extending(network, core, search.seed))
            ),
        )
    return arms


def _from_the_bottom(best: Incumbent, attempts: Iterator[None]) -> Iterator[None]:
    """Before each attempt, the best plan slides down to the lowest channel."""
    while True:
        best.offer(best.choice - best.choice.min())
        if next(attempts, True):
            return
        yield
