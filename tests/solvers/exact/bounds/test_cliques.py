from itertools import combinations

import numpy as np
import pytest

import solvers
from pipeline.grids.best_known import BEST_KNOWN
from solvers.exact.bounds.cliques import clique_bound, clique_spans, matching_bound, order_bound, span_bound, tree_bound
from solvers.model.arrays import ints
from solvers.model.cells.philadelphia import VARIANTS, philadelphia
from solvers.model.links.network import HARD, Rule
from solvers.model.separations import Separations
from solvers.search.flat_cells import flatten_cells, separations, strict
from tests.support.instances import plain_links


def test_span_bounds_on_paper():
    """Three frequencies of one cell, 5 apart, and two of a neighbour, 3 apart; 2 between the cells."""
    matrix, demand = np.array([[5, 2], [2, 3]]), ints([3, 2])
    assert (clique_bound(matrix, demand), tree_bound(matrix, demand), matching_bound(matrix, demand)) == (8, 8, 8)
    assert matching_bound(matrix, ints([5, 1])) == 2 * 2 + 3 * 5


@pytest.mark.parametrize("name", VARIANTS)
def test_no_bound_exceeds_a_known_optimum_of_philadelphia(name):
    graph = separations(strict(flatten_cells(philadelphia(name))))
    bound = span_bound(graph, clique_spans(graph, solvers.Search(work=0.3)))
    assert 0.85 * BEST_KNOWN["span"][name] < bound <= BEST_KNOWN["span"][name]


@pytest.mark.parametrize("objective", ["order", "largest"])
def test_no_bound_exceeds_a_known_optimum_of_calma(data, objective):
    for name, known in BEST_KNOWN[objective].items():
        if (data / "calma" / name).exists():
            solution = solvers.solve(solvers.read(data / "calma" / name), objective=objective, work=0.5)
            assert solution.bound <= known <= solution.score.objective, name


def graph_of(demand, own, edges):
    return Separations.of(ints(demand), ints(own), *np.array(edges, np.int64).reshape(-1, 3).T)


TRIANGLE_WITH_A_TAIL = [(0, 1, 1), (1, 2, 3), (0, 2, 1), (2, 3, 1)]


@pytest.mark.parametrize(
    ("demand", "own", "expected"),
    [
        ([1, 1, 1, 1], [0, 0, 0, 0], 3),
        ([2, 3, 1, 4], [1, 1, 1, 1], 6),  # the triangle
        ([2, 3, 1, 6], [1, 1, 1, 1], 7),  # the tail
        ([2, 3, 1, 4], [1, 0, 1, 0], 4),  # carriers that need no separation may share one frequency
        ([2, 0, 1, 1], [1, 1, 1, 1], 3),
    ],
)
def test_the_order_bound_on_paper(demand, own, expected):
    assert order_bound(graph_of(demand, own, TRIANGLE_WITH_A_TAIL), solvers.Search()) == expected


@pytest.mark.parametrize("seed", range(15))
def test_the_order_bound_is_the_largest_clique_of_a_small_graph(seed):
    rng = np.random.default_rng(seed)
    edges = {pair for pair in combinations(range(7), 2) if rng.random() < 0.55}
    sets = (some for size in range(1, 8) for some in combinations(range(7), size))
    largest = max(len(some) for some in sets if set(combinations(some, 2)) <= edges)
    assert order_bound(graph_of([1] * 7, [0] * 7, [(*pair, 1) for pair in edges]), solvers.Search()) == largest


def test_auto_stops_at_the_order_bound_with_a_proof():
    network = plain_links(4, range(9), [(a, b, Rule.AT_LEAST, gap, HARD) for a, b, gap in TRIANGLE_WITH_A_TAIL])
    solution = solvers.solve(network, objective="order", work=1)  # too little for an exact attempt
    assert (solution.verdict, solution.score.objective, solution.bound) == ("optimal", 3, 3)
