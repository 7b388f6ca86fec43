"""freqlab's own method for cells. It picks among the searches by the network's structure and the objective."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from solvers.auto.cells.least_spectrum import SpectrumSearch
from solvers.auto.cells.service import serve
from solvers.auto.costs.portfolio import lower_cost
from solvers.exact.bounds.cliques import clique_spans
from solvers.exact.bounds.demands import demands_of_cells
from solvers.exact.bounds.spectrum import SpectrumProver
from solvers.exact.escalation import FIRST_EFFORT, prove_small, refute, search_or_refute
from solvers.model.cells.network import CellNetwork
from solvers.model.family import family_of
from solvers.model.links.derived import hard_part, posed
from solvers.model.links.network import LinkNetwork
from solvers.model.objectives import SPAN, Aim
from solvers.model.parameters import NoParameters
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.common.move_matrix import new_matrix, place_by_saturation
from solvers.search.as_links import as_links, pair_count
from solvers.search.flat_cells import FlatCells, building_work, flatten_cells, separations, strict
from solvers.search.from_cells import lower_cells
from solvers.search.incumbent import Goal
from solvers.search.prepared import Model
from solvers.search.threads import together
from solvers.search.traffic import UnderTraffic

BOUND_SHARE, MOST_BOUND_WORK = 0.05, 1
"""For the cliques. The busiest cells come first, so more work rarely gives a better bound."""
MOST_PAIRS_TO_REFUTE = 300_000
MOST_DEMAND_IN_PARTS = 2
"""On average. With more carriers that are all alike, CP-SAT proves nothing."""


def auto(network: CellNetwork, search: Search, parameters: NoParameters) -> Found:
    return prove_small(network, search, heuristic)


def heuristic(network: CellNetwork, search: Search) -> Found:
    flat = flatten_cells(network)
    if search.pursued.aim is Aim.DEMAND:
        return together(search, partial(serve, network, strict(flat)))
    if search.pursued.strict or not flat.period_damage.any():
        return together(search, partial(_least_spectrum, network, strict(flat), None))
    return _least_interference(network, flat, search)


def _least_interference(network: CellNetwork, flat: FlatCells, search: Search) -> Found:
    lowered, refutation = lower_cells(network, flat), _refutation(network, flat, search)
    goal = UnderTraffic(network, lowered.network) if flat.robust else Goal(Model(lowered.network))
    search.spend(2 * building_work(flat))
    best, conflict = lower_cost(goal, search, lambda suspects, effort: refutation(lowered.carrier[suspects], effort))
    channels = lowered.channels_of(best.choice)
    if best.rank == (0, 0) and search.pursued.then_span and search.running:
        return together(search, partial(_least_spectrum, network, strict(flat), channels))
    return Found(
        channels + flat.base, None if best.rank.broken else best.rank.cost, bound=goal.bound, conflict=conflict
    )


def _least_spectrum(network: CellNetwork, flat: FlatCells, start: np.ndarray | None, search: Search) -> Found:
    objective = search.pursued
    any_plan = not objective.of_spectrum and not objective.then_span
    spectrum = SpectrumSearch(flat, search.part(1, silent=any_plan))
    if start is None:
        start, steps = place_by_saturation(flat, new_matrix(flat))
        search.spend(building_work(flat) + steps / 1e9)
    spectrum.adopt(start)
    refutation = _refutation(network, flat, spectrum.search)
    conflict = search_or_refute(
        spectrum.search,
        lambda effort: spectrum.fit(min(effort, search.left / 3 + 1e-3)),
        lambda effort: refutation(np.argsort(-spectrum.packing.weight, kind="stable"), effort),
    )
    if spectrum.measure == np.inf:
        return Found(
            start + flat.base,
            family_of(network).score(network, start + flat.base, objective).objective,
            conflict=conflict,
        )
    if any_plan:
        search.record(0)
        return Found(spectrum.best + flat.base, 0, bound=0)
    prover = spectrum_prover(network, flat, search)
    spectrum.least_measure, spectrum.prove = int(prover.bound), prover.turn
    if objective.aim is Aim.COUNT:
        spectrum.use_fewer_channels()
    else:
        spectrum.narrow(lambda: lower_cells(network, flatten_cells(network)))
    if objective.then_span:
        return Found(spectrum.best + flat.base, 0, bound=0, span_bound=spectrum.least_measure)
    return Found(spectrum.best + flat.base, spectrum.measure, bound=spectrum.least_measure)


def spectrum_prover(network: CellNetwork, flat: FlatCells, search: Search) -> SpectrumProver:
    """`flat` is strict."""
    lowest, quick = int(np.flatnonzero(flat.allowed.any(axis=0))[0]), search.part(BOUND_SHARE, most=MOST_BOUND_WORK)

    def links() -> LinkNetwork | None:
        suits = network.demand.mean() <= MOST_DEMAND_IN_PARTS and pair_count(network) <= MOST_PAIRS_TO_REFUTE
        return posed(as_links(network).network, SPAN) if suits else None

    demands = partial(demands_of_cells, network, flat)
    return SpectrumProver(search, quick, separations(flat), lowest + flat.base, demands, links)


def _refutation(
    network: CellNetwork, flat: FlatCells, search: Search
) -> Callable[[np.ndarray, float], list[str] | None]:
    """From suspect carriers and an effort to a conflict. Cliques are asked once, and CP-SAT at each turn."""
    rigid = cache(lambda: hard_part(posed(as_links(network).network, search.pursued)))

    def refutation(suspects: np.ndarray, effort: float) -> list[str] | None:
        if effort == FIRST_EFFORT and (conflict := _crowded(network, flat, search.part(0.3, most=effort))):
            return conflict
        return None if pair_count(network) > MOST_PAIRS_TO_REFUTE else refute(rigid(), suspects, search, effort)

    return refutation


def _crowded(network: CellNetwork, flat: FlatCells, search: Search) -> list[str] | None:
    """A clique of cells that needs a wider band than it has."""
    for cells, span in clique_spans(separations(flat), search):
        if span > (band := int(np.ptp(np.flatnonzero(flat.allowed[cells].any(axis=0))))):
            need, have = network.scale.distance(span), network.scale.distance(band)
            names = ", ".join(network.ids[cell] for cell in sorted(cells))
            return [f"the separations among cells {names} need a span of {need}, and their channels span {have}"]
    return None
