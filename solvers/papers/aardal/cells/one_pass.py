"""The beginning and the end of a method that makes one pass."""

import numpy as np

from solvers.core.found import Found
from solvers.core.search import Search
from solvers.engines.cells.flat import FlatCells, building_work, flatten_cells, strict
from solvers.problems.cells.network import CellNetwork
from solvers.problems.families import family_of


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
