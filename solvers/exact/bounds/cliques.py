"""Lower bounds on order and span, from cliques (Aardal et al. 2003, 4.3.3 and 4.4.2; Palpant et al. 2006, 5.3).

The frequencies of any set of vertices, in rising order, form a path that is no longer than the span.
A spanning tree and a matching are two relaxations of the shortest such path.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from solvers.compiled import stopwatch
from solvers.exact.bounds.duality import least_whole
from solvers.model.search import Search
from solvers.model.separations import Separations

MOST_SEEDS, MOST_NEIGHBOURS = 200, 400
"""Cliques are grown from so many vertices, each among so many of its neighbours."""
MOST_MATCHED = 60
"""Vertices in a clique that gets the matching bound."""


def cliques(graph: Separations, search: Search, levels: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Greedy cliques around the busiest vertices, at up to so many least distances: vertices and their matrix."""
    degrees, seen = graph.degrees(), set()
    for seed in np.argsort(-degrees, kind="stable")[:MOST_SEEDS].tolist():
        near = np.unique(graph.other[graph.start[seed] : graph.start[seed + 1]])
        near = np.append(seed, near[np.argsort(-degrees[near], kind="stable")[:MOST_NEIGHBOURS]])
        matrix, weight = graph.matrix(near), np.where(graph.own[near] > 0, graph.demand[near], 1)
        distances = np.unique(np.append(matrix[0, 1:], 1))
        distances = np.unique(distances[np.linspace(0, len(distances) - 1, levels).astype(int)]).tolist()
        for from_seed, level in dict.fromkeys((d, level) for d in distances for level in (d, 1)):
            adjacent = (matrix >= level) & ~np.eye(len(near), dtype=np.bool_)
            members, candidates = [0], adjacent[0] & (matrix[0] >= from_seed)
            while candidates.any():
                members.append(int(np.argmax(candidates * (weight + adjacent[:, candidates] @ weight[candidates]))))
                candidates &= adjacent[members[-1]]
            search.spend(1e-5 * (len(members) + len(near)) + 3e-10 * len(members) * matrix.size)
            if graph.demand[seed] and (key := frozenset(near[members].tolist())) not in seen:
                seen.add(key)
                yield near[members], matrix[np.ix_(members, members)]
        if not search.running:
            return


def order_bound(graph: Separations, search: Search) -> int:
    distinct = np.where(graph.own > 0, graph.demand, graph.demand > 0)
    return int(max([distinct.max(), *(distinct[members].sum() for members, _ in cliques(graph, search, 1))]))


def least_unserved(graph: Separations, frequencies: Callable[[int], np.ndarray], search: Search) -> int:
    """So many carriers at least get no frequency: each of some disjoint cliques has at most one on each."""
    taken, unserved = np.zeros(len(graph.demand), np.bool_), 0
    for members, _ in cliques(graph, search, 1):
        members = members[~taken[members] & ((graph.own[members] > 0) | (graph.demand[members] == 1))]
        room = len(np.unique(np.concatenate([members[:0], *map(frequencies, members)])))
        if (excess := int(graph.demand[members].sum()) - room) > 0:
            taken[members], unserved = True, unserved + excess
    return unserved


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


def widest_clique(graph: Separations, search: Search) -> np.ndarray:
    """Marks the carriers of the clique that needs the widest band."""
    spans = clique_spans(graph, search)
    members = max(spans, key=lambda clique: clique[1], default=([graph.degrees().argmax()], 0))[0]
    return np.repeat(np.isin(np.arange(len(graph.demand)), members), graph.demand)
