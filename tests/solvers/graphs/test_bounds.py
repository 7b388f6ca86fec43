import numpy as np
import pytest

import solvers
from pipeline.grids.best_known import BEST_KNOWN
from solvers.core.arrays import ints
from solvers.engines.cells.flat import flatten_cells, separations, strict
from solvers.graphs.bounds import clique_bound, matching_bound, span_bound, tree_bound
from solvers.problems.cells.philadelphia import VARIANTS, philadelphia


def test_span_bounds_on_paper():
    """Three frequencies of one cell, 5 apart, and two of a neighbour, 3 apart; 2 between the cells."""
    matrix, demand = np.array([[5, 2], [2, 3]]), ints([3, 2])
    assert (clique_bound(matrix, demand), tree_bound(matrix, demand), matching_bound(matrix, demand)) == (8, 8, 8)
    assert matching_bound(matrix, ints([5, 1])) == 2 * 2 + 3 * 5


@pytest.mark.parametrize("name", VARIANTS)
def test_no_bound_exceeds_a_known_optimum_of_philadelphia(name):
    bound = span_bound(separations(strict(flatten_cells(philadelphia(name)))), solvers.Search(work=0.3))
    assert 0.85 * BEST_KNOWN["span"][name] < bound <= BEST_KNOWN["span"][name]


@pytest.mark.parametrize("objective", ["order", "largest"])
def test_no_bound_exceeds_a_known_optimum_of_calma(data, objective):
    for name, known in BEST_KNOWN[objective].items():
        if (data / "calma" / name).exists():
            solution = solvers.solve(solvers.read(data / "calma" / name), objective=objective, work=0.5)
            assert solution.bound <= known <= solution.score.objective, name
