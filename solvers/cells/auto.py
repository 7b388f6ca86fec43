"""freqlab's own method for cells. It picks among the searches by the network's structure and the objective."""

from dataclasses import replace
from functools import partial

import numpy as np

from solvers.bounds import clique_spans, order_bound, span_bound
from solvers.cells.anneal import Annealer
from solvers.cells.as_links import as_links, pair_count
from solvers.cells.dsatur import dsatur
from solvers.cells.incumbent import Incumbent
from solvers.cells.matrix import new_matrix
from solvers.cells.model import Model, build_model, building_work, separations, strict
from solvers.cells.network import CellNetwork
from solvers.cells.packer import Packer
from solvers.cells.service import serve
from solvers.exact.escalation import prove_small, refute
from solvers.family import NoParameters, family_of
from solvers.links.derived import hard_part, posed
from solvers.objectives import PARTIAL, is_strict
from solvers.outcome import Found
from solvers.search import Search
from solvers.team import together

MOST_PAIRS_TO_REFUTE = 300_000


def auto(network: CellNetwork, search: Search, parameters: NoParameters) -> Found:
    return prove_small(network, search, heuristic)


def heuristic(network: CellNetwork, search: Search) -> Found:
    model = build_model(network)
    if search.objective in PARTIAL:
        return together(search, partial(serve, network, strict(model)))
    if is_strict(search.objective) or not model.period_damage.any():
        return together(search, partial(_least_spectrum, network, strict(model), None))
    return together(search, partial(_least_interference, network, model))


def _least_interference(network: CellNetwork, model: Model, search: Search) -> Found:
    best = Incumbent(model, search)
    annealer = Annealer(best)
    annealer.explore()
    if best.rank[0] and search.running:
        packer = Packer(model, search.part(0.2, silent=True))
        packer.adopt(best.channels)
        if conflict := _make_feasible(network, packer):
            return replace(best.found({}), conflict=conflict)
        if packer.measure < np.inf:
            annealer.offer(packer.best)
    annealer.finish()
    if best.rank == (0, 0) and search.objective is None and search.running:
        return _least_spectrum(network, strict(model), best.channels, search)
    return replace(best.found({}), bound=0)


def _least_spectrum(network: CellNetwork, model: Model, start: np.ndarray | None, search: Search) -> Found:
    objective = search.objective
    packer = Packer(model, search.part(1, silent=objective == "interference"))
    if start is None:
        start, steps = dsatur(model, new_matrix(model))
        search.spend(building_work(model) + steps / 1e9)
    packer.adopt(start)
    conflict = _make_feasible(network, packer)
    if packer.measure == np.inf:
        # The strict model can ask too much, so a plan that it refuses may still pass.
        return Found(
            start + model.base,
            family_of(network).score(network, start + model.base, objective).objective,
            conflict=conflict,
        )
    if objective == "interference":
        search.record(0)
        return Found(packer.best + model.base, 0, bound=0)
    graph, part = separations(model), search.part(0.05, most=1)
    if objective == "order":
        packer.least_measure = order_bound(graph, part)
        packer.lower_order()
    else:
        lowest = int(np.flatnonzero(model.allowed.any(axis=0))[0]) + model.base
        packer.least_measure = span_bound(graph, part) + (lowest if objective == "largest" else 0)
        packer.narrow()
    if objective is None:
        return Found(packer.best + model.base, 0, bound=0, span_bound=packer.least_measure)
    return Found(packer.best + model.base, packer.measure, bound=packer.least_measure)


def _make_feasible(network: CellNetwork, packer: Packer) -> list[str] | None:
    """Search and try to refute in turn, with doubling effort. Returns a conflict if there is proved to be one."""
    search, effort, model, links = packer.search, 0.5, packer.model, None
    while not packer.fit(min(effort, search.left / 3 + 1e-3)) and search.running:
        if links is None:
            for cells, span in clique_spans(separations(model), search.part(0.3, most=effort)):
                if span > (band := int(np.ptp(np.flatnonzero(model.allowed[cells].any(axis=0))))):
                    need, have = network.scale.distance(span), network.scale.distance(band)
                    names = ", ".join(network.ids[cell] for cell in sorted(cells))
                    return [
                        f"the separations among cells {names} need a span of {need}, and their channels span {have}"
                    ]
            small = pair_count(network) <= MOST_PAIRS_TO_REFUTE
            links = small and hard_part(posed(as_links(network).network, search.objective))
        if links and (conflict := refute(links, np.argsort(-packer.packing.weight, kind="stable"), search, effort)):
            return conflict
        effort *= 2
    return None
