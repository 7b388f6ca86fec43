"""The vertex orders of the greedy algorithms in Aardal et al. (2003), Section 5.1."""

from dataclasses import dataclass

import numpy as np

from solvers.model.errors import unknown
from solvers.model.separations import Separations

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


ASSIGNMENTS = ("exhaustive", "uniform")


@dataclass(frozen=True)
class GreedyParameters:
    vertex_order: str = "highest-degree"
    assignment: str = "exhaustive"
    """`exhaustive` takes the lowest frequency that does least harm, `uniform` the least used."""

    def __post_init__(self) -> None:
        for name, known in (("vertex_order", VERTEX_ORDERS), ("assignment", ASSIGNMENTS)):
            if getattr(self, name) not in known:
                raise unknown(f"value of {name}", getattr(self, name), known)
