"""The greedy algorithm and DSATUR for cells (Aardal et al. 2003, Section 5.1)."""

import numpy as np

from solvers.compiled.jit import compiled
from solvers.model.cells.network import CellNetwork
from solvers.model.family import family_of
from solvers.model.parameters import NoParameters
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.vertex_orders import GreedyParameters, vertex_order
from solvers.papers.common.move_matrix import MoveMatrix, best_channel, new_matrix, place_by_saturation, update
from solvers.search.flat_cells import FlatCells, building_work, flatten_cells, separations, strict


def greedy(network: CellNetwork, search: Search, parameters: GreedyParameters) -> Found:
    """A cell's carriers go together."""
    flat = _prepare(network, search)
    cells = vertex_order(separations(strict(flat)), parameters.vertex_order, search.seed)
    channels, uses = np.zeros(len(flat.cell_of), np.int64), np.zeros(flat.allowed.shape[1], np.int64)
    _place(flat, new_matrix(flat), cells, channels, uses, int(parameters.assignment == "uniform"))
    return _found(network, flat, channels, search)


def dsatur(network: CellNetwork, search: Search, parameters: NoParameters) -> Found:
    flat = _prepare(network, search)
    return _found(network, flat, place_by_saturation(flat, new_matrix(flat))[0], search)


def _prepare(network: CellNetwork, search: Search) -> FlatCells:
    flat = flatten_cells(network)
    search.spend(2 * building_work(flat))
    return strict(flat) if search.pursued.strict else flat


def _found(network: CellNetwork, flat: FlatCells, channels: np.ndarray, search: Search) -> Found:
    """One pass keeps no account of its cost, so the checker supplies it."""
    cost = family_of(network).score(network, channels + flat.base, search.pursued).objective
    if cost is not None:
        search.record(cost)
    return Found(channels + flat.base, cost)


@compiled
def _place(
    flat: FlatCells, matrix: MoveMatrix, cells: np.ndarray, channels: np.ndarray, uses: np.ndarray, counted: int
) -> None:
    for cell in cells:
        for carrier in range(flat.carrier_start[cell], flat.carrier_start[cell + 1]):
            channels[carrier] = pick = best_channel(flat, matrix, carrier, uses)
            uses[pick] += counted
            update(flat, matrix, carrier, pick, np.int64(1))  # type: ignore[arg-type]
