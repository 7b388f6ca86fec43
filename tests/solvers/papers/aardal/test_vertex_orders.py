import numpy as np
import pytest

from solvers.model.separations import Separations
from solvers.papers.aardal.vertex_orders import vertex_order

# A path 0-1-2-3-4 with a leaf 5 on vertex 1, and a wide gap between 3 and 4.
EDGES = np.array([(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 4, 5), (1, 5, 1)])
GRAPH = Separations.of(np.ones(6, np.int64), np.zeros(6, np.int64), *EDGES.T)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("highest-degree", [1, 2, 3, 0, 4, 5]),  # degrees 1, 3, 2, 2, 1, 1
        ("weighted-degree", [3, 4, 1, 2, 0, 5]),  # 1, 3, 2, 6, 5, 1
        ("smallest-last", [5, 1, 2, 3, 4, 0]),  # 0 goes first, then 4, 3, 2, 1 and 5
    ],
)
def test_vertex_orders_on_paper(name, expected):
    assert vertex_order(GRAPH, name, seed=0).tolist() == expected
