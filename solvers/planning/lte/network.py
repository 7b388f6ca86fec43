"""A network of LTE or NR as `plan` and `audit` see it: which cells are neighbours, and how much each pair matters."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
from scipy.sparse import csr_array, triu

from solvers.planning.assumptions import Assumptions
from solvers.planning.cells.given import Given, around, by_pair
from solvers.planning.coverage import cover, joined
from solvers.planning.lte.sheet import CodeSheet
from solvers.planning.progress import Progress
from solvers.planning.propagation import USUAL_MHZ
from solvers.planning.results import listed
from solvers.planning.stages import pairs_of

SECTORS = 3
"""The PCIs of a group, and so the sectors of a site that can all differ modulo 3."""
OVERLAP_UNITS = 1000
"""For the whole of a cell's area."""


@dataclass(frozen=True)
class Network:
    """All pairs are of one carrier, with the lower cell first."""

    given: Given[CodeSheet]
    neighbours: csr_array
    """Positive both ways, also between carriers."""
    weighed: np.ndarray
    """(pairs, 2) those whose equal remainders cost."""
    weights: np.ndarray
    """(pairs,) whole numbers."""
    is_counted: bool
    """Whether those are handovers, and not overlap."""

    @property
    def cells(self) -> CodeSheet:
        return self.given.cells

    @cached_property
    def near(self) -> np.ndarray:
        """(pairs, 2) the neighbours, and the cells of a site."""
        co_sited = dict.fromkeys((pair for mast in self.cells.masts for pair in combinations(mast, 2)), 1)
        return pairs_in(self.neighbours + by_pair(co_sited, len(self.cells.ids)), self.cells)[0]

    @cached_property
    def differing(self) -> np.ndarray:
        """(pairs, 2) those, and all that have a neighbour in common."""
        confusable = pairs_in(csr_array(self.neighbours @ self.neighbours), self.cells)[0]
        keys = np.unique(np.vstack([self.near, confusable]) @ (len(self.cells.ids), 1))
        return np.column_stack(np.divmod(keys, len(self.cells.ids)))

    @cached_property
    def rings(self) -> list[list[int]]:
        """The cells of each site on each carrier, by their azimuths."""
        bearings = np.nan_to_num(self.cells.bearings).tolist()
        return [sorted(mast, key=bearings.__getitem__) for mast in self.cells.masts]

    @cached_property
    def sectors(self) -> np.ndarray:
        """(pairs, 2) those of a site that must differ modulo 3: all of three, and of more those next to each other."""
        pairs = (pair for ring in self.rings if len(ring) > 1 for pair in pairwise(ring + ring[:1]))
        return pairs_of({(min(pair), max(pair)) for pair in pairs})

    def explain(self, needed: str, cells: list[int], flag: str) -> list[str]:
        """For a conflict among these cells, or else for a search that has failed."""
        names, locked = self.cells.ids.names, [cell for cell in cells if self.cells.locked[cell]]
        lines = [
            f"{needed}, for {listed(names[cell] for cell in cells) if cells else 'all cells'}",
            f"the range of {flag}",
        ]
        return [*lines, f"locked: {listed(names[cell] for cell in locked)}"] if locked else lines


def pairs_in(matrix: csr_array, cells: CodeSheet) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of one carrier that have an entry, and its sum over both directions."""
    both = triu(matrix + matrix.T, 1, "coo")
    kept = (cells.layers[both.row] == cells.layers[both.col]) & (both.data > 0)
    return np.column_stack([both.row, both.col]).astype(np.int64)[kept], both.data[kept]


def network_of(given: Given[CodeSheet], assumed: Assumptions, progress: Progress) -> Network:
    """Coverage is estimated only where the lists leave something open."""
    cells, listed, count = given.cells, given.listed or {}, len(given.cells.ids)
    counts = [own for own in listed.values() if own is not None]
    is_counted, neighbours = any(counts) and given.measured is None, by_pair(dict.fromkeys(listed, 1), count)
    weights = guessed = csr_array((count, count))
    if given.without_list.any() or not (is_counted or given.measured):
        covered = []
        for number, carrier in enumerate(cells.carriers):
            members, antennas = cells.layer(number, assumed.mhz or USUAL_MHZ, assumed)
            covered.append((members, cover(antennas, assumed, progress, f"estimating coverage on {carrier}")))
        coverage = joined(covered)
        guessed = csr_array(around(coverage.touching, given.without_list) > 0).astype(float)
        weights = coverage.co_channel.multiply(coverage.co_channel >= assumed.least_share)
    if given.measured:
        weights = by_pair(given.measured.shares[0], count) + around(weights, given.is_new & ~given.measured.named)
    if is_counted:
        usual = float(np.median([own for own in counts if own]))
        weights = (
            by_pair({pair: usual if own is None else own for pair, own in listed.items()}, count) + usual * guessed
        )
    pairs, totals = pairs_in(csr_array(weights), cells)
    is_whole = is_counted and not (totals % 1).any()
    totals = totals if is_whole else totals * OVERLAP_UNITS / (totals.max(initial=0) if is_counted else 1)
    either_way = csr_array((neighbours + neighbours.T + guessed) > 0).astype(np.int64)
    return Network(given, either_way, pairs, np.ceil(totals).astype(np.int64), is_counted)
