from itertools import product

import pytest

import solvers
from solvers.graphs.vertex_orders import VERTEX_ORDERS
from solvers.papers.aardal.parameters import ASSIGNMENTS
from solvers.problems.cells.philadelphia import philadelphia


@pytest.mark.parametrize(("order", "assignment"), list(product(VERTEX_ORDERS, ASSIGNMENTS)))
def test_greedy_colours_philadelphia_in_every_order(order, assignment):
    parameters = {"vertex_order": order, "assignment": assignment}
    assert solvers.solve(philadelphia("P1"), "greedy", objective="span", parameters=parameters).score.objective >= 426
