"""DSATUR for cells (Aardal et al. 2003, Section 5.1)."""

from solvers.model.cells.network import CellNetwork
from solvers.model.parameters import NoParameters
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.cells.one_pass import found_in_one_pass, prepare
from solvers.papers.common.move_matrix import new_matrix, place_by_saturation


def dsatur(network: CellNetwork, search: Search, parameters: NoParameters) -> Found:
    flat = prepare(network, search)
    return found_in_one_pass(network, flat, place_by_saturation(flat, new_matrix(flat))[0], search)
