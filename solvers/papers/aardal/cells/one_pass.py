"""The beginning and the end of a method that makes one pass."""

import numpy as np

from solvers.model.cells.network import CellNetwork
from solvers.model.family import family_of
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.search.flat_cells import FlatCells, building_work, flatten_cells, strict


def prepare(network: CellNetwork, search: Search) -> FlatCells:
    flat = flatten_cells(network)
    search.spend(2 * building_work(flat))
    return strict(flat) if search.pursued.strict else flat


def found_in_one_pass(network: CellNetwork, flat: FlatCells, channels: np.ndarray, search: Search) -> Found:
    """One pass keeps no account of its cost, so the checker supplies it."""
    cost = family_of(network).score(network, channels + flat.base, search.pursued).objective
    if cost is not None:
        search.record(cost)
    return Found(channels + flat.base, cost)
