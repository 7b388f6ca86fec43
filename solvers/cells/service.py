"""Most demand served, or least blocking (Max-FAP and MB-FAP), by annealing over partial plans."""

import numpy as np

from solvers.bounds import cliques
from solvers.cells.model import Model, separations
from solvers.cells.network import CellNetwork, least_service
from solvers.cells.packer import STEPS_PER_WORK, Packer
from solvers.cells.packing import NONE, STEPS, WAITING, fill, new_packing
from solvers.cells.traffic import blocked_share
from solvers.outcome import Found
from solvers.plan import UNASSIGNED
from solvers.rng import new_rng
from solvers.search import CHUNK, Search


def serve(network: CellNetwork, model: Model, search: Search) -> Found:
    """`model` is strict."""
    cells, counts, least = np.arange(len(network.ids)), np.arange(network.demand.max() + 1), least_service(network)
    blocking = search.objective == "blocking"
    worth = -blocked_share(network) if blocking else np.tile(counts, (len(cells), 1)).astype(float)
    gains = np.diff(worth, axis=1)[counts[1:] <= network.demand[:, None]]
    value = worth - worth[:, :1] + (1 + gains.sum()) * np.minimum(counts, least[:, None])
    bound = -worth[cells, network.demand].sum() if blocking else most_served(model, search.part(0.03, most=0.5))

    def found(channels: np.ndarray) -> Found:
        if packing.in_the_way.shape[0] > 1:
            channels = channels * (channels[model.carrier_start[model.cell_of]] != NONE)
        channels = channels[np.lexsort((channels == NONE, model.cell_of))]
        served = np.bincount(model.cell_of[channels != NONE], minlength=len(cells))
        cost = abs(float(worth[cells, served].sum())) if (served >= least).all() else None
        if cost is not None:
            search.record(cost)
        return Found(np.where(channels == NONE, UNASSIGNED, channels + model.base), cost, bound=float(bound))

    packing, whole = new_packing(model, new_rng(search.seed)), Packer(model, search.part(0.1, silent=True))
    if whole.fit(np.inf):
        return found(whole.best)
    record, totals, work = packing.channel.copy(), np.zeros(2), 0.02
    hot, cold = (np.quantile(gains, 0.7) / 3, max(np.quantile(gains, 0.1) / 10, 1e-12)) if blocking else (0.2, 0.08)
    while True:
        part = search.part(1, most=work)
        while True:
            packing.counters[STEPS] = 0
            temperature = max(hot, cold) * min(1, cold / max(hot, cold)) ** part.progress
            fill(model, packing, value, record, totals, temperature, int(min(CHUNK, work / 20) * STEPS_PER_WORK))
            search.spend((packing.counters[STEPS] + 50_000) / STEPS_PER_WORK)
            best = found(record)
            if best.cost == bound or not packing.counters[WAITING] or not search.running:
                return best
            if not part.running:
                break
        work *= 2


def most_served(model: Model, search: Search) -> int:
    """An upper bound: each of some disjoint cliques gets at most one carrier on each channel."""
    graph, taken = separations(model), np.zeros(len(model.allowed), np.bool_)
    bound = len(model.cell_of)
    for members, _ in cliques(graph, search, 1):
        members = members[~taken[members] & (graph.own[members] > 0)]
        if (excess := graph.demand[members].sum() - model.allowed[members].any(axis=0).sum()) > 0:
            taken[members], bound = True, bound - int(excess)
    return bound
