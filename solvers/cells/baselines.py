"""The constructive methods of Aardal et al. (2003), Section 5.1, for cells. Each makes one pass."""

import numpy as np

from solvers.cells.dsatur import dsatur as saturation_order
from solvers.cells.matrix import Matrix, new_matrix, stamp
from solvers.cells.model import Model, build_model, building_work, separations, strict
from solvers.cells.network import CellNetwork
from solvers.family import NoParameters, family_of
from solvers.jit import kernel
from solvers.objectives import is_strict
from solvers.orders import GreedyParameters, vertex_order
from solvers.outcome import Found
from solvers.search import Search


def greedy(network: CellNetwork, search: Search, parameters: GreedyParameters) -> Found:
    model = _model(network, search)
    cells = vertex_order(separations(strict(model)), parameters.vertex_order, search.seed)
    channels, uses = np.zeros(len(model.cell_of), np.int64), np.zeros(model.allowed.shape[1], np.int64)
    _place(model, new_matrix(model), cells, channels, uses, int(parameters.assignment == "uniform"))
    return _found(network, model, channels, search)


def dsatur(network: CellNetwork, search: Search, parameters: NoParameters) -> Found:
    model = _model(network, search)
    return _found(network, model, saturation_order(model, new_matrix(model))[0], search)


def _model(network: CellNetwork, search: Search) -> Model:
    model = build_model(network)
    search.spend(2 * building_work(model))
    return strict(model) if is_strict(search.objective) else model


def _found(network: CellNetwork, model: Model, channels: np.ndarray, search: Search) -> Found:
    """One pass keeps no account of its cost, so the checker supplies it."""
    cost = family_of(network).score(network, channels + model.base, search.objective).objective
    if cost is not None:
        search.record(cost)
    return Found(channels + model.base, cost)


@kernel
def _place(
    model: Model, matrix: Matrix, cells: np.ndarray, channels: np.ndarray, uses: np.ndarray, counted: int
) -> None:
    for cell in cells:
        for carrier in range(model.carrier_start[cell], model.carrier_start[cell + 1]):
            clashes, harm, pick = matrix.clashes[int(carrier > model.carrier_start[cell]), cell], matrix.harm[cell], -1
            for k in range(len(uses)):
                if model.allowed[cell, k] and (
                    pick < 0 or (clashes[k], harm[k], uses[k]) < (clashes[pick], harm[pick], uses[pick])
                ):
                    pick = k
            channels[carrier] = pick
            uses[pick] += counted
            stamp(model, matrix, carrier, pick, np.int64(1))  # type: ignore[arg-type]
