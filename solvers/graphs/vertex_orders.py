"""The vertex orders of the greedy algorithms in Aardal et al. (2003), Section 5.1."""

import numpy as np

from solvers.graphs.separations import Separations

VERTEX_ORDERS = ("highest-degree", "smallest-last", "weighted-degree", "random")


def vertex_order(graph: Separations, name: str, seed: int) -> np.ndarray:
    count = len(graph.demand)
    if name == "random":
        return np.random.default_rng(seed).permutation(count)
    if name == "weighted-degree":
        return np.argsort(-graph.degrees(), kind="stable")
    neighbours = [np.unique(others) for others in np.split(graph.other, graph.start[1:-1])]
    degree = np.array([graph.demand[others].sum() for others in neighbours], float) + graph.demand
    if name == "highest-degree":
        return np.argsort(-degree, kind="stable")
    vertices = np.zeros(count, np.int64)
    for position in reversed(range(count)):
        vertices[position] = vertex = degree.argmin()
        degree[neighbours[vertex]] -= graph.demand[vertex]
        degree[vertex] = np.inf
    return vertices
