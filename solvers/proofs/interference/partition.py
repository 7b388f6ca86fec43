"""Which region has which term. No two have the same one, so their bounds can be added."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import group_by, starts
from solvers.proofs.interference.ground import Ground, Piece

FREE = -1


@dataclass(eq=False)
class Region:
    piece: Piece
    bound: float = 0
    effort: float = 0
    """The work that proving the bound took."""
    number: int = FREE


class Partition:
    """An arc is a term as one of its variables sees it."""

    def __init__(self, ground: Ground) -> None:
        self.ground, self.regions = ground, dict[int, Region]()
        self.owner, self._made = np.full(len(ground.one), FREE), 0
        self.start, by_variable = group_by(np.append(ground.one, ground.other), ground.size)
        self.term, self.across = by_variable % len(ground.one), np.append(ground.other, ground.one)[by_variable]

    def add(self, region: Region) -> None:
        region.number, self._made = self._made, self._made + 1
        self.regions[region.number], terms = region, region.piece.terms
        own = terms[~self.ground.shared[terms]]
        assert (self.owner[own] == FREE).all(), "a cost would count twice"
        self.owner[own] = region.number

    def remove(self, region: Region) -> None:
        self.owner[region.piece.terms[self.owner[region.piece.terms] == region.number]] = FREE
        del self.regions[region.number]

    def arcs_of(self, variables: np.ndarray) -> np.ndarray:
        counts = self.start[variables + 1] - self.start[variables]
        begin = starts(counts)
        return np.arange(begin[-1]) + np.repeat(self.start[variables] - begin[:-1], counts)

    def terms_among(self, variables: np.ndarray) -> np.ndarray:
        arcs = self.arcs_of(variables)
        return np.unique(self.term[arcs[np.isin(self.across[arcs], variables)]])

    def open_to(self, regions: list[Region], terms: np.ndarray) -> np.ndarray:
        """Marks the terms that no other region has."""
        return np.isin(self.owner[terms], [FREE, *(region.number for region in regions)])
