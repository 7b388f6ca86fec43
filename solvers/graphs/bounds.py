"""Lower bounds on order and span, from cliques (Aardal et al. 2003, 4.3.3 and 4.4.2; Palpant et al. 2006, 5.3).

The frequencies of any set of vertices, in rising order, form a path that is no longer than the span.
A spanning tree and a matching are two relaxations of the shortest such path.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from solvers.core import stopwatch
from solvers.core.search import Search
from solvers.graphs.cliques import cliques
from solvers.graphs.duality import least_whole
from solvers.graphs.separations import Separations

MOST_MATCHED = 60


def order_bound(graph: Separations, search: Search) -> int:
    distinct = np.where(graph.own > 0, graph.demand, graph.demand > 0)
    return int(max([distinct.max(), *(distinct[members].sum() for members, _ in cliques(graph, search, 1))]))


def span_bound(graph: Separations, spans: Iterable[tuple[np.ndarray, int]]) -> int:
    """From single vertices and edges, and from the `clique_spans`."""
    bound = int(max(0, (graph.own * (graph.demand - 1)).max(), graph.gap.max(initial=0)))
    return max([bound, *(span for _, span in spans)])


def clique_spans(graph: Separations, search: Search) -> Iterator[tuple[np.ndarray, int]]:
    """Cliques, each with the span that it needs at least."""
    for members, matrix in cliques(graph, search, 4):
        if len(members) > 1:
            demand = graph.demand[members]
            bound = max(clique_bound(matrix, demand), tree_bound(matrix, demand))
            if len(members) <= MOST_MATCHED and search.running:
                search.spend(2e-3 + 4e-6 * matrix.size)
                bound = max(bound, matching_bound(matrix, demand))
            yield members, bound


def _steps(matrix: np.ndarray, demand: np.ndarray) -> np.ndarray:
    """The matrix, where a vertex with one frequency cannot follow itself."""
    return np.where(np.diag(demand == 1), matrix.max() * demand.sum(), matrix)


def clique_bound(matrix: np.ndarray, demand: np.ndarray) -> int:
    """Gamst's: each frequency but the first is the least distance above the one before."""
    return int(_steps(matrix, demand).min() * (demand.sum() - 1))


def tree_bound(matrix: np.ndarray, demand: np.ndarray) -> int:
    """Prim's algorithm on the vertices. Each further frequency of a vertex hangs on by its shortest edge."""
    total, reach = int((demand - 1) @ _steps(matrix, demand).min(axis=1)), matrix[0].astype(float)
    outside = np.arange(len(matrix)) > 0
    while outside.any():
        nearest = np.where(outside, reach, np.inf).argmin()
        total, outside[nearest], reach = total + int(reach[nearest]), False, np.minimum(reach, matrix[nearest])
    return total


def matching_bound(matrix: np.ndarray, demand: np.ndarray) -> int:
    """Each frequency has one successor, and one extra vertex closes the path. This is a transportation problem."""
    with stopwatch.loading():
        from scipy.sparse import eye_array, kron, vstack
    size, supply = len(demand) + 1, np.append(demand, 1)
    most = np.minimum.outer(supply, supply) - np.eye(size, dtype=np.int64)
    sums = vstack([kron(eye_array(size), np.ones((1, size))), kron(np.ones((1, size)), eye_array(size))])
    return least_whole(np.pad(matrix, (0, 1)).ravel(), sums, np.tile(supply, 2), most.ravel())
