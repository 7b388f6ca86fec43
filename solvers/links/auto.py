"""freqlab's own method for radio links. It picks among the searches by the network's structure and the objective."""

from dataclasses import replace
from functools import partial

import numpy as np

from solvers.bounds import order_bound, span_bound
from solvers.exact.escalation import prove_small, refute
from solvers.family import NoParameters
from solvers.links.dense import Dense, build_dense
from solvers.links.derived import hard_part, posed, separations
from solvers.links.greedy import most_constrained_first, place_greedily
from solvers.links.incumbent import Incumbent
from solvers.links.model import HIGH, LOW, Model, build_model, least_cost
from solvers.links.network import LinkNetwork
from solvers.links.order import lower_order
from solvers.links.regions import improve_regions
from solvers.links.service import serve
from solvers.links.span import narrow_band
from solvers.links.state import COST, adopt, new_state
from solvers.links.walker import Walker
from solvers.objectives import SPECTRAL
from solvers.outcome import Found
from solvers.search import Search
from solvers.team import together

WORTH_BOUNDING = 2.0
"""With less budget than this, a span that is only the second criterion gets no bound."""


def auto(network: LinkNetwork, search: Search, parameters: NoParameters) -> Found:
    return prove_small(network, search, heuristic)


def heuristic(network: LinkNetwork, search: Search) -> Found:
    network = posed(network, search.objective)
    model = build_model(network)
    if search.objective == "service":
        return together(search, partial(serve, network, model))
    dense = build_dense(model) if model.shift > 1 else None
    return together(search, partial(_search, network, model, dense))


def start(model: Model, search: Search) -> Incumbent:
    state = new_state(model, search.seed)
    best = Incumbent(model, state, search)
    best.least_cost = least_cost(model)
    place_greedily(model, state, most_constrained_first(model))
    best.offer(state.choice, state.totals[COST])
    return best


def _search(network: LinkNetwork, model: Model, dense: Dense | None, search: Search) -> Found:
    best = start(model, search)
    if not best.feasible and (conflict := make_feasible(network, best)):
        return replace(best.found(), conflict=conflict)
    if dense and best.improvable:
        improve_regions(best, dense, search.part(0.2, most=5e-3 * len(best.choice)))
    if best.improvable or best.narrowable:
        walker = Walker(best)
        # Where a plan without interference exists, guided search finds it sooner than populations do.
        walker.lower_interference(search.part(0.02, most=1e-3 * len(best.choice)) if dense else search)
        if dense:
            improve_regions(best, dense, search)
        if best.narrowable:
            _bound_spectrum(network, best)
            walker.return_to_best()
            (lower_order if search.objective == "order" else narrow_band)(walker)
    if search.objective in SPECTRAL:
        return replace(best.found(), bound=best.least_measure)
    narrowed = search.objective is None and best.cost == 0
    return replace(best.found(), bound=best.least_cost, span_bound=best.least_measure if narrowed else None)


def make_feasible(network: LinkNetwork, best: Incumbent) -> list[str] | None:
    """Search and try to refute in turn, with doubling effort. Returns a conflict if there is proved to be one."""
    search, rigid = best.search, hard_part(network)
    inner = start(build_model(rigid), search.part(1, silent=True))
    walker, effort = Walker(inner), 0.5
    while not inner.feasible and search.running:
        walker.lower_interference(search.part(1, most=effort))
        if not inner.feasible and search.running and (conflict := refute(rigid, walker.suspects(), search, effort)):
            return conflict
        effort *= 2
    adopt(best.model, best.state, inner.choice)
    best.offer(best.state.choice, best.state.totals[COST])
    return None


def _bound_spectrum(network: LinkNetwork, best: Incumbent) -> None:
    search, model = best.search, best.model
    if search.objective is None and search.left < WORTH_BOUNDING:
        return
    graph, part = separations(network), search.part(0.03, most=0.5)
    if search.objective == "order":
        best.least_measure = order_bound(graph, part)
        return
    best.least_measure = span_bound(graph, part)
    if search.objective == "largest":
        needed = np.minimum.reduceat(model.options[HIGH], model.option_start[:-1]).max()
        best.least_measure = int(max(needed, best.least_measure + model.options[LOW].min()))
