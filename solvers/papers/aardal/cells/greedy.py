"""The greedy algorithm for cells (Aardal et al. 2003, Section 5.1). A cell's carriers go together."""

import numpy as np

from solvers.compiled.jit import compiled
from solvers.model.cells.network import CellNetwork
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.cells.one_pass import found_in_one_pass, prepare
from solvers.papers.aardal.vertex_orders import GreedyParameters, vertex_order
from solvers.papers.common.move_matrix import Matrix, new_matrix, stamp
from solvers.search.flat_cells import FlatCells, separations, strict


def greedy(network: CellNetwork, search: Search, parameters: GreedyParameters) -> Found:
    flat = prepare(network, search)
    cells = vertex_order(separations(strict(flat)), parameters.vertex_order, search.seed)
    channels, uses = np.zeros(len(flat.cell_of), np.int64), np.zeros(flat.allowed.shape[1], np.int64)
    _place(flat, new_matrix(flat), cells, channels, uses, int(parameters.assignment == "uniform"))
    return found_in_one_pass(network, flat, channels, search)


@compiled
def _place(
    flat: FlatCells, matrix: Matrix, cells: np.ndarray, channels: np.ndarray, uses: np.ndarray, counted: int
) -> None:
    for cell in cells:
        for carrier in range(flat.carrier_start[cell], flat.carrier_start[cell + 1]):
            clashes, harm, pick = matrix.clashes[int(carrier > flat.carrier_start[cell]), cell], matrix.harm[cell], -1
            for k in range(len(uses)):
                if flat.allowed[cell, k] and (
                    pick < 0 or (clashes[k], harm[k], uses[k]) < (clashes[pick], harm[pick], uses[pick])
                ):
                    pick = k
            channels[carrier] = pick
            uses[pick] += counted
            stamp(flat, matrix, carrier, pick, np.int64(1))  # type: ignore[arg-type]
