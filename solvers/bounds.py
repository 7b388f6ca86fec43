"""Lower bounds on order and span, from cliques (Aardal et al. 2003, 4.3.3 and 4.4.2; Palpant et al. 2006, 5.3).

The frequencies of any set of vertices, in rising order, form a path that is no longer than the span.
A spanning tree and a matching are two relaxations of the shortest such path.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers import stopwatch
from solvers.arrays import group_by
from solvers.search import Search

MOST_SEEDS = 200
MOST_NEIGHBOURS = 400
MOST_MATCHED = 60


class Separations(NamedTuple):
    """The least distances in any plan without interference. A pair is listed from both ends."""

    demand: np.ndarray  # (vertices,)
    own: np.ndarray  # (vertices,) between the frequencies of one vertex
    start: np.ndarray  # (vertices + 1,) into other and gap
    other: np.ndarray
    gap: np.ndarray

    @classmethod
    def of(cls, demand: np.ndarray, own: np.ndarray, a: np.ndarray, b: np.ndarray, gap: np.ndarray) -> "Separations":
        keep = (gap > 0) & (a != b) & (demand[a] > 0) & (demand[b] > 0)
        start, order = group_by(np.append(a[keep], b[keep]), len(demand))
        return cls(demand, own, start, np.append(b[keep], a[keep])[order], np.tile(gap[keep], 2)[order])

    def matrix(self, vertices: np.ndarray) -> np.ndarray:
        place = np.full(len(self.demand), len(vertices))
        place[vertices] = np.arange(len(vertices))
        matrix = np.zeros((len(vertices), len(vertices) + 1), np.int64)
        for row, vertex in zip(matrix, vertices.tolist(), strict=True):
            edges = slice(self.start[vertex], self.start[vertex + 1])
            np.maximum.at(row, place[self.other[edges]], self.gap[edges])
        np.fill_diagonal(matrix, self.own[vertices])
        return matrix[:, :-1]

    def degrees(self) -> np.ndarray:
        """That of Sivarajan et al.: the neighbours' demands times their distances."""
        mine = np.repeat(np.arange(len(self.demand)), np.diff(self.start))
        return np.bincount(mine, self.gap * self.demand[self.other], len(self.demand)) + self.own * (self.demand - 1)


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


def span_bound(graph: Separations, search: Search) -> int:
    bound = int(max(0, (graph.own * (graph.demand - 1)).max(), graph.gap.max(initial=0)))
    return max([bound, *(span for _, span in clique_spans(graph, search))])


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
        from scipy.optimize import linprog
        from scipy.sparse import eye_array, kron, vstack
    size, supply = len(demand) + 1, np.append(demand, 1)
    most = np.minimum.outer(supply, supply) - np.eye(size)
    sums = vstack([kron(eye_array(size), np.ones((1, size))), kron(np.ones((1, size)), eye_array(size))])
    limits = np.column_stack([np.zeros(size * size), most.ravel()])
    result = linprog(np.pad(matrix, (0, 1)).ravel(), A_eq=sums, b_eq=np.tile(supply, 2), bounds=limits)
    return math.ceil(result.fun * (1 - 1e-9) - 1e-4) if result.success else 0
