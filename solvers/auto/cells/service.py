"""Most demand served, or least blocking (Max-FAP and MB-FAP), by annealing over partial plans."""

from functools import partial

import numpy as np

from solvers.auto.cells.filling import Filled, fill
from solvers.auto.cells.least_spectrum import STEPS_PER_WORK, SpectrumSearch
from solvers.compiled.rng import new_rng
from solvers.exact.bounds.cliques import cliques
from solvers.exact.bounds.demands import demands_of_cells
from solvers.exact.bounds.spectrum import ServiceProver
from solvers.model.budget import CHUNK
from solvers.model.cells.network import CellNetwork, least_service
from solvers.model.plan import UNASSIGNED
from solvers.model.search import Search
from solvers.model.solution import Found, is_settled
from solvers.search.flat_cells import FlatCells, separations
from solvers.search.packing.ejection import NONE, new_packing

WHOLE_SHARE, BOUND_SHARE, MOST_BOUND_WORK = 0.1, 0.03, 0.5
"""First a tenth of the budget tries to serve everything, which would end the search. The cliques need little."""
FIRST_ROUND, LEVELS = 0.02, 20
"""The work of the first descent, and its least number of temperatures. Descents double, to suit any budget."""
HOT, COLD = 0.2, 0.08
"""Where each carrier is worth 1, losing one is accepted once in 150 times at first, and at the end all but never."""


def _temperatures(gains: np.ndarray) -> tuple[float, float]:
    """For real-valued gains: from a third of a large one to a tenth of a small one."""
    return np.quantile(gains, 0.7) / 3, max(np.quantile(gains, 0.1) / 10, 1e-12)


def serve(network: CellNetwork, flat: FlatCells, search: Search) -> Found:
    """`flat` is strict."""
    cells, counts, least = np.arange(len(network.ids)), np.arange(network.demand.max() + 1), least_service(network)
    objective = search.pursued
    assert objective.by_served
    table = objective.by_served(network)
    worth, counted = -objective.sign * table.astype(float), table.dtype.kind == "i"
    gains = np.diff(worth, axis=1)[counts[1:] <= network.demand[:, None]]
    value = worth - worth[:, :1] + (1 + gains.sum()) * np.minimum(counts, least[:, None])
    bound = table[cells, network.demand].sum()
    if (gains == gains[0]).all() and counted:  # each carrier that cannot be served loses the same
        bound += (
            objective.sign
            * gains[0]
            * (len(flat.cell_of) - most_served(flat, search.part(BOUND_SHARE, most=MOST_BOUND_WORK)))
        )

    prover = ServiceProver(search, float(bound), network, partial(demands_of_cells, network, flat))

    def found(channels: np.ndarray) -> Found:
        if packing.in_the_way.shape[0] > 1:
            channels = channels * (channels[flat.carrier_start[flat.cell_of]] != NONE)
        channels = channels[np.lexsort((channels == NONE, flat.cell_of))]
        served = np.bincount(flat.cell_of[channels != NONE], minlength=len(cells))
        cost = float(table[cells, served].sum()) if (served >= least).all() else None
        if cost is not None:
            search.record(cost)
        return Found(np.where(channels == NONE, UNASSIGNED, channels + flat.base), cost, bound=prover.bound)

    packing, whole = (
        new_packing(flat, new_rng(search.seed)),
        SpectrumSearch(flat, search.part(WHOLE_SHARE, silent=True)),
    )
    if whole.fit(np.inf):
        return found(whole.best)
    kept, filled, work = packing.channel.copy(), Filled.new(), FIRST_ROUND
    hot, cold = (HOT, COLD) if counted else _temperatures(gains)
    while True:
        part = search.part(1, most=work)
        while True:
            packing.counters.steps = 0
            temperature = max(hot, cold) * min(1, cold / max(hot, cold)) ** part.progress
            fill(flat, packing, value, kept, filled, temperature, int(min(CHUNK, work / LEVELS) * STEPS_PER_WORK))
            search.spend((packing.counters.steps + 50_000) / STEPS_PER_WORK)
            best = found(kept)
            if is_settled(best, objective) or not packing.counters.waiting or not search.running:
                return best
            if not part.running:
                break
        if best.cost is not None:
            prover.turn(best.cost)
        work *= 2


def most_served(flat: FlatCells, search: Search) -> int:
    """An upper bound: each of some disjoint cliques gets at most one carrier on each channel."""
    graph, taken = separations(flat), np.zeros(len(flat.allowed), np.bool_)
    bound = len(flat.cell_of)
    for members, _ in cliques(graph, search, 1):
        members = members[~taken[members] & (graph.own[members] > 0)]
        if (excess := graph.demand[members].sum() - flat.allowed[members].any(axis=0).sum()) > 0:
            taken[members], bound = True, bound - int(excess)
    return bound
