"""DSATUR for cells (Aardal et al. 2003, Section 5.1)."""

from solvers.core.found import Found
from solvers.core.parameters import NoParameters
from solvers.core.search import Search
from solvers.engines.cells.dsatur import place_by_saturation
from solvers.engines.cells.matrix import new_matrix
from solvers.papers.aardal.cells.one_pass import found_in_one_pass, prepare
from solvers.problems.cells.network import CellNetwork


def dsatur(network: CellNetwork, search: Search, parameters: NoParameters) -> Found:
    flat = prepare(network, search)
    return found_in_one_pass(network, flat, place_by_saturation(flat, new_matrix(flat))[0], search)
