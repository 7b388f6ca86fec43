"""freqlab's own method for radio links. It picks among the searches by the network's structure and the objective."""

from dataclasses import replace
from functools import partial

import numpy as np

from solvers.auto.links.dense import Dense, build_dense
from solvers.auto.links.fewest_frequencies import use_fewer_frequencies
from solvers.auto.links.regions import improve_regions
from solvers.auto.links.service import serve
from solvers.auto.links.span import narrow_band
from solvers.auto.links.walker import Walker
from solvers.core.found import Found
from solvers.core.objectives import Aim
from solvers.core.parameters import NoParameters
from solvers.core.search import Search
from solvers.engines.links.flat import FlatLinks, least_cost
from solvers.engines.links.flatten import flatten_links
from solvers.engines.links.greedy import most_constrained_first, place_greedily
from solvers.engines.links.incumbent import LinkIncumbent
from solvers.engines.links.tally import adopt, new_link_tally
from solvers.engines.team import together
from solvers.exact.escalation import prove_small, refute, search_or_refute
from solvers.graphs.bounds import order_bound, span_bound
from solvers.problems.links.derived import hard_part, posed, separations
from solvers.problems.links.network import LinkNetwork

FIRST_POPULATIONS, POPULATION_WORK_A_UNIT = 0.2, 5e-3
"""On dense tables, populations get this share first, and at most this work, which gives a good plan early."""
GUIDED_SHARE, GUIDED_WORK_A_UNIT = 0.02, 1e-3
"""Then guided search gets a little: where a plan without interference exists, it finds that sooner."""
BOUND_SHARE, MOST_BOUND_WORK = 0.03, 0.5
"""For the cliques. The busiest vertices come first, so more work rarely gives a better bound."""
WORTH_BOUNDING = 2.0
"""With less budget than this, a span that is only the second criterion gets no bound."""


def auto(network: LinkNetwork, search: Search, parameters: NoParameters) -> Found:
    return prove_small(network, search, heuristic)


def heuristic(network: LinkNetwork, search: Search) -> Found:
    network = posed(network, search.pursued)
    flat = flatten_links(network)
    if search.pursued.aim is Aim.DEMAND:
        return together(search, partial(serve, network, flat))
    dense = build_dense(flat) if flat.shift > 1 else None
    return together(search, partial(_search, network, flat, dense))


def start(flat: FlatLinks, search: Search) -> LinkIncumbent:
    tally = new_link_tally(flat, search.seed)
    best = LinkIncumbent(flat, tally, search)
    best.least_cost = least_cost(flat)
    place_greedily(flat, tally, most_constrained_first(flat))
    best.offer(tally.choice, tally.totals.cost)
    return best


def _search(network: LinkNetwork, flat: FlatLinks, dense: Dense | None, search: Search) -> Found:
    best, objective = start(flat, search), search.pursued
    if not best.feasible and (conflict := make_feasible(network, best)):
        return replace(best.found(), conflict=conflict)
    if dense and best.improvable:
        improve_regions(best, dense, search.part(FIRST_POPULATIONS, most=POPULATION_WORK_A_UNIT * len(best.choice)))
    if best.improvable or best.narrowable:
        walker = Walker(best)
        brief = search.part(GUIDED_SHARE, most=GUIDED_WORK_A_UNIT * len(best.choice))
        walker.lower_interference(brief if dense else search)
        if dense:
            improve_regions(best, dense, search)
        if best.narrowable:
            _bound_spectrum(network, best)
            walker.return_to_best()
            (use_fewer_frequencies if objective.aim is Aim.COUNT else narrow_band)(walker)
    if objective.of_spectrum:
        return replace(best.found(), bound=best.least_measure)
    narrowed = objective.then_span and best.cost == 0
    return replace(best.found(), bound=best.least_cost, span_bound=best.least_measure if narrowed else None)


def make_feasible(network: LinkNetwork, best: LinkIncumbent) -> list[str] | None:
    """Guided search on the hard constraints alone. Returns a conflict if there is proved to be one."""
    search, rigid = best.search, hard_part(network)
    inner = start(flatten_links(rigid), search.part(1, silent=True))
    walker = Walker(inner)

    def attempt(effort: float) -> bool:
        if not inner.feasible and search.running:
            walker.lower_interference(search.part(1, most=effort))
        return inner.feasible

    if conflict := search_or_refute(search, attempt, lambda effort: refute(rigid, walker.suspects(), search, effort)):
        return conflict
    adopt(best.flat, best.tally, inner.choice)
    best.offer(best.tally.choice, best.tally.totals.cost)
    return None


def _bound_spectrum(network: LinkNetwork, best: LinkIncumbent) -> None:
    search, flat, objective = best.search, best.flat, best.objective
    if objective.then_span and search.left < WORTH_BOUNDING:
        return
    graph, part = separations(network), search.part(BOUND_SHARE, most=MOST_BOUND_WORK)
    if objective.aim is Aim.COUNT:
        best.least_measure = order_bound(graph, part)
        return
    best.least_measure = span_bound(graph, part)
    if objective.aim is Aim.TOP:
        needed = np.minimum.reduceat(flat.options.high, flat.option_start[:-1]).max()
        best.least_measure = int(max(needed, best.least_measure + flat.options.low.min()))
