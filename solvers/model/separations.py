"""A network as a graph of least distances, the same for links and for cells."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.model.arrays import group_by

MOST_PEELINGS = 30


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
        start, by_vertex = group_by(np.append(a[keep], b[keep]), len(demand))
        return cls(demand, own, start, np.append(b[keep], a[keep])[by_vertex], np.tile(gap[keep], 2)[by_vertex])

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

    def core(self, wanted: np.ndarray, room: np.ndarray) -> np.ndarray:
        """Marks what is left when all vertices go whose `room` holds what they and their neighbours want."""
        keys = np.unique(np.repeat(np.arange(len(room)), np.diff(self.start)) * len(room) + self.other)
        (mine, other), left = np.divmod(keys, len(room)), wanted > 0
        for _ in range(MOST_PEELINGS):
            if not (easy := left & (wanted + np.bincount(mine, (wanted * left)[other], len(room)) <= room)).any():
                break
            left &= ~easy
        return left

    def regions(self, size: int, free: np.ndarray, priority: np.ndarray) -> Iterator[np.ndarray]:
        """Connected sets of the `free` vertices, none in two. Each grows by the vertex with most demand next to it."""
        free, tie = free.copy(), (1 + priority) / (2 + priority.max())
        while free.any():
            ties, region = np.zeros(len(free)), [int(np.argmax(free * tie))]
            for vertex in region:
                free[vertex] = False
                ties[self.other[self.start[vertex] : self.start[vertex + 1]]] += self.demand[vertex]
                if len(region) < size and (scores := free * (ties > 0) * (ties + tie)).any():
                    region.append(int(scores.argmax()))
            yield np.array(region)
