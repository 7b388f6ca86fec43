"""Large cliques of a separation graph, found greedily."""

from collections.abc import Iterator

import numpy as np

from solvers.core.search import Search
from solvers.graphs.separations import Separations

MOST_SEEDS = 200


MOST_NEIGHBOURS = 400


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
