"""freqlab's own method for radio links. It picks among the searches by the network's structure and the objective."""

from dataclasses import replace
from functools import partial

import numpy as np

from solvers.auto.costs.portfolio import lower_cost
from solvers.auto.links.feasible import Feasibility
from solvers.auto.links.fewest_frequencies import use_fewer_frequencies
from solvers.auto.links.levels import by_levels
from solvers.auto.links.regional.rounds import in_rounds
from solvers.auto.links.service import serve
from solvers.auto.links.span import narrow_band
from solvers.auto.links.walker import Walker, start
from solvers.exact.bounds.demands import demands_of_links
from solvers.exact.bounds.interference import InterferenceProver, whole_bound
from solvers.exact.bounds.regions.by_cp_sat import Summed
from solvers.exact.bounds.spectrum import SpectrumProver
from solvers.exact.escalation import WORTH_PROVING, conflict_in, prove_small, refute
from solvers.model.links.derived import hard_part, posed, separations, strict
from solvers.model.links.network import LinkNetwork
from solvers.model.objectives import Aim
from solvers.model.parameters import NoParameters
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.common.flat_links import FlatLinks, frequencies_of
from solvers.papers.common.flatten import flatten_links
from solvers.papers.common.incumbent import LinkIncumbent
from solvers.papers.common.link_state import adopt
from solvers.search.from_links import LinkCosts, lower_links
from solvers.search.incumbent import Goal
from solvers.search.prepared import Model
from solvers.search.threads import together

BOUND_SHARE, MOST_BOUND_WORK = 0.03, 0.5
"""For the cliques. The busiest vertices come first, so more work rarely gives a better bound."""


def auto(network: LinkNetwork, search: Search, parameters: NoParameters) -> Found:
    return prove_small(network, search, heuristic)


def heuristic(network: LinkNetwork, search: Search) -> Found:
    return by_levels(network, search, without_levels)


def without_levels(network: LinkNetwork, search: Search, known: np.ndarray | None) -> Found:
    """`known` is a feasible plan to start from."""
    network = posed(network, search.pursued)
    flat = flatten_links(network, whole_ties=search.pursued.aim is Aim.DEMAND)
    if search.pursued.aim is Aim.DEMAND:
        return together(search, partial(serve, network, flat))
    lowered = lower_links(flat) if flat.shift > 1 else None  # otherwise nothing has a weight
    if lowered is None:
        return together(search, partial(_search, network, flat, known))
    best = start(flat, search, known)
    conflict = make_feasible(network, best) if len(flat.clashes.mine) and not best.feasible else None
    if best.improvable and not conflict:
        conflict = _least_interference(network, best, lowered)
    if best.narrowable:
        return together(search, partial(_search, network, flat, frequencies_of(flat, best.choice)))
    return replace(_with_bounds(best), conflict=conflict)


def _least_interference(network: LinkNetwork, best: LinkIncumbent, lowered: LinkCosts) -> list[str] | None:
    search, flat, goal = best.search, best.flat, Goal(Model(lowered.network))

    def refutation(suspects: np.ndarray, effort: float) -> list[str] | None:
        return refute(hard_part(network), lowered.links_by(suspects, flat.links.unit[:-1]), search, effort)

    found, conflict = lower_cost(goal, search, refutation, lowered.choice_of(best.choice))
    adopt(flat, best.tally, lowered.options_of(found.choice))
    best.offer(best.tally.choice, best.tally.totals.cost)
    best.least_cost = max(best.least_cost, whole_bound(goal.bound))
    return conflict


def _search(network: LinkNetwork, flat: FlatLinks, known: np.ndarray | None, search: Search) -> Found:
    """On the links themselves: where nothing has a weight, there is no cost network, or `known` costs nothing."""
    best = start(flat, search, known)
    if not best.feasible and (conflict := make_feasible(network, best)):
        return replace(best.found(), conflict=conflict)
    if best.improvable or best.narrowable:
        walker = Walker(best, softened=_needs_rounds(network))
        _lower_interference(network, walker)
        if best.narrowable:
            _lower_spectrum(network, walker)
    return _with_bounds(best)


def _with_bounds(best: LinkIncumbent) -> Found:
    if best.objective.of_spectrum:
        return replace(best.found(), bound=best.least_measure)
    narrowed = best.objective.then_span and best.cost == 0
    return replace(best.found(), bound=best.least_cost, span_bound=best.least_measure if narrowed else None)


def make_feasible(network: LinkNetwork, best: LinkIncumbent) -> list[str] | None:
    """On the hard constraints alone. Returns a conflict if there is proved to be one."""
    search, rigid = best.search, hard_part(network)
    inner = Feasibility(rigid, best.flat if best.flat.shift == 1 else flatten_links(rigid), search)
    if conflict := conflict_in(rigid, inner.settle(), search):
        return conflict
    adopt(best.flat, best.tally, inner.best.choice)
    best.offer(best.tally.choice, best.tally.totals.cost)
    return None


def _lower_interference(network: LinkNetwork, walker: Walker) -> None:
    """Where there may be a cost to prove, proofs get their turns."""
    best, search = walker.best, walker.best.search
    with InterferenceProver(search, best.least_cost, partial(Summed, network, best.flat)) as prover:

        def stalled() -> None:
            if best.feasible and best.improvable:
                prover.plan = plan = best.choice
                best.least_cost = max(best.least_cost, whole_bound(prover.turn(best.cost)))
                if prover.plan is not plan:
                    adopt(best.flat, best.tally, prover.plan)
                    best.offer(prover.plan, best.tally.totals.cost)

        if _needs_rounds(network):
            in_rounds(network, walker, stalled)
        else:
            walker.lower_interference(search, stalled)


def _needs_rounds(network: LinkNetwork) -> bool:
    """With plain gaps or with sums, one unbroken guided search ends a few percent lower."""
    further = len(network.crossings) + len(network.penalties) + len(network.products)
    return further > 0 and not len(network.cumulative.victim)


def _lower_spectrum(network: LinkNetwork, walker: Walker) -> None:
    best, search = walker.best, walker.best.search
    prover = None
    if best.objective.of_spectrum or search.left >= WORTH_PROVING:
        prover = spectrum_prover(network, best.flat, search)
        best.least_measure = int(prover.bound)

    def going() -> bool:
        if prover and best.narrowable:
            best.least_measure = int(prover.turn(best.measure))
        return best.narrowable

    walker.return_to_best()
    (use_fewer_frequencies if best.objective.aim is Aim.COUNT else narrow_band)(walker, going)


def spectrum_prover(network: LinkNetwork, flat: FlatLinks, search: Search) -> SpectrumProver:
    graph, quick, rigid = separations(network), search.part(BOUND_SHARE, most=MOST_BOUND_WORK), strict(network)
    demands = partial(demands_of_links, rigid, flat, search.pursued)
    prover = SpectrumProver(search, quick, graph, int(flat.options.low.min()), demands, lambda: rigid)
    if search.pursued.aim is Aim.TOP:
        prover.prove(int(np.minimum.reduceat(flat.options.high, flat.option_start[:-1]).max()))
    return prover
