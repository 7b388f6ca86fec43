"""Test points, the best server at each, and the shares of each cell's area that the others disturb.

The grid is made of square tiles, which are halved where sites are dense. A tile looks only at the antennas that
can matter in it, so the work grows with the number of cells and not with its square.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag, coo_array, csr_array
from scipy.spatial import KDTree
from scipy.special import ndtr

from solvers.model.errors import InputError
from solvers.planning.assumptions import Assumptions
from solvers.planning.propagation import Antennas

POINTS = 24
"""Test points along a tile's side."""
PATCH = 4
"""Weak antennas, which disturb only through shadowing, are measured once in each square of so many points a side."""
NEGLIGIBLE = 0.05
"""A weak antenna is left out of a tile where it disturbs less than this times `least_share` of a cell's part."""
LEAST_SPACING_KM = 0.1
"""Sites that are closer than this make the grid no finer."""
FIRST_GUESSES = 12
"""The nearest antennas, which show how strong a tile's best servers are at least."""
DEVIATIONS = 3.0
"""An antenna that is too weak by so many standard deviations of shadowing disturbs under 0.14%, and is left out."""
AROUND, SMALL_CELL_KM = 100, 0.5
"""For a cell that serves no test point: how many of the nearest antennas may disturb it, and its greatest radius."""
MOST_PAIRS = 20_000_000
TIE_DB, ROUNDING_DB = 1e-9, 0.01
ASKEW = (0.0137, 0.0291)
"""Shifts the grid, so that the borders of a regular layout do not run through its points."""


class Coverage(NamedTuple):
    areas: np.ndarray  # (cells,) in square km
    co_channel: csr_array  # (victim, other): the share of the victim's area
    adjacent_channel: csr_array
    touching: csr_array  # positive where two areas touch
    points: int


class _Sums:
    """A sparse matrix, added up from many small dense blocks."""

    def __init__(self, count: int) -> None:
        self._total, self._waiting = csr_array((count, count)), 0
        self._blocks: list[tuple[np.ndarray, ...]] = []

    def add(self, rows: np.ndarray, columns: np.ndarray, block: np.ndarray) -> None:
        i, j = np.nonzero(block * (rows[:, None] != columns))
        self._blocks.append((block[i, j], rows[i], columns[j]))
        self._waiting += len(i)
        if self._waiting > 2_000_000:
            self.total()

    def total(self) -> csr_array:
        if self._blocks:
            values, rows, columns = map(np.concatenate, zip(*self._blocks, strict=True))
            self._total += coo_array((values, (rows, columns)), shape=self._total.shape).tocsr()
            self._blocks, self._waiting = [], 0
        if self._total.nnz > MOST_PAIRS:
            raise InputError(f"more than {MOST_PAIRS:,} pairs of cells disturb each other; are the coordinates right?")
        return self._total


def cover(antennas: Antennas, sites: np.ndarray, assumed: Assumptions) -> Coverage:
    """`sites` has a place for each site. Antennas that are equally strong at a point all serve it."""
    count, spread = len(antennas.places), 2**0.5 * assumed.shadowing
    margins = (max(0, assumed.co_channel_ratio + own) for own in (0, DEVIATIONS * spread))
    neighbourhood = _Neighbourhood(antennas, assumed.least_level, *margins)
    farthest = min(assumed.reach, neighbourhood.range_at(assumed.least_level))
    areas, points, (co_channel, adjacent, touching) = np.zeros(count), 0, (_Sums(count) for _ in range(3))
    kinds = (co_channel, assumed.co_channel_ratio), (adjacent, assumed.adjacent_ratio)
    # One more row and column than a tile owns show which areas touch across its edge.
    steps = (np.arange(POINTS + 1) + 0.5) / POINTS - 0.5
    offsets = np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1).reshape(-1, 2)
    owned = (offsets < 0.5).all(axis=1)
    for centre, side in _tiles(neighbourhood.tree, sites, farthest, assumed.resolution):
        grid = centre + side * offsets
        near, far = neighbourhood.of(centre, side, grid)
        if not len(near):
            continue
        levels = antennas.levels(grid, near)
        best = levels.max(axis=1)
        served = best >= assumed.least_level
        if farthest == assumed.reach:
            served &= neighbourhood.tree.query(grid)[0] <= assumed.reach
        ratios = best[:, None] - levels
        serving = (ratios <= TIE_DB) & served[:, None]
        servers, serves = near[serving.any(axis=0)], serving[:, serving.any(axis=0)].astype(np.float32)
        weights, area = serves.T * owned, (side / POINTS) ** 2
        areas[servers] += area * weights.sum(axis=1, dtype=float)
        points += int(np.count_nonzero(served & owned))
        for sums, needed in kinds:
            if spread or needed > 0:
                disturbed = _disturbed(ratios, needed, spread)
                sums.add(servers, near, area * np.einsum("sp,pn->sn", weights, disturbed).astype(float))
        if len(far) and weights.any():
            server, size, level, middles = _patches(weights, best, grid)
            ratios = level[:, None] - antennas.levels(middles, far)
            sizes = area * size * (np.arange(len(servers))[:, None] == server)
            for sums, needed in kinds:
                block = np.einsum("sp,pn->sn", sizes, _disturbed(ratios, needed, spread))
                sums.add(servers, far, block * (block > NEGLIGIBLE * assumed.least_share * sizes.sum(axis=1)[:, None]))
        square = serves.reshape(POINTS + 1, POINTS + 1, -1)
        for one, other in ((square[:-1], square[1:]), (square[:, :-1], square[:, 1:])):
            touching.add(servers, servers, np.einsum("xya,xyb->ab", one, other))
    for cell in np.flatnonzero(areas == 0).tolist():
        near, ratios = _ahead_of(cell, antennas, neighbourhood.tree)
        for sums, needed in kinds:
            sums.add(np.array([cell]), near, _disturbed(ratios, needed, spread).mean(axis=0, dtype=float)[None])
    shares = (csr_array(sums.total() / np.where(areas, areas, 1)[:, None]) for sums in (co_channel, adjacent))
    return Coverage(areas, next(shares), next(shares), touching.total() + touching.total().T, points)


def _patches(weights: np.ndarray, best: np.ndarray, grid: np.ndarray) -> tuple[np.ndarray, ...]:
    """A tile's points in squares, apart for each server: each patch's server, size, mean level and middle."""
    server, point = np.nonzero(weights)
    across, up = np.divmod(point, POINTS + 1)
    keys = (server * POINTS + across // PATCH) * POINTS + up // PATCH
    _, first, patch = np.unique(keys, return_index=True, return_inverse=True)
    size = np.bincount(patch)
    level, *middle = (np.bincount(patch, own[point]) / size for own in (best, *grid.T))
    return server[first], size, level.astype(np.float32), np.column_stack(middle)


def _disturbed(ratios: np.ndarray, needed: float, spread: float) -> np.ndarray:
    """The chance that a ratio of carrier to interference falls short."""
    return (ndtr((needed - ratios) / spread) if spread else ratios < needed).astype(np.float32)


def _ahead_of(cell: int, antennas: Antennas, tree: KDTree) -> tuple[np.ndarray, np.ndarray]:
    """For a cell that is the best server of no test point, and has calls all the same: the antennas around it, and
    its ratios to them at points in its beam, up to half way to the next site."""
    km, near = tree.query(antennas.places[cell], range(1, 1 + min(AROUND, tree.n)))
    reach = km[km > LEAST_SPACING_KM].min(initial=2 * SMALL_CELL_KM) / 2
    all_round = np.isnan(antennas.bearings[cell])
    bearing, width = (0, 360) if all_round else (antennas.bearings[cell], antennas.beam_widths[cell])
    shares = (np.arange(8) + 0.5) / 8
    angles = np.radians(bearing + width * (shares - 0.5))
    offsets = reach * np.sqrt(shares)[:, None, None] * np.column_stack([np.sin(angles), np.cos(angles)])
    levels = antennas.levels(antennas.places[cell] + offsets.reshape(-1, 2), np.append(cell, near))
    return near, levels[:, :1] - levels[:, 1:]


def joined(layers: Sequence[tuple[np.ndarray, Coverage]]) -> Coverage:
    """One coverage from those of bands that do not disturb each other. Each comes with the numbers of its cells."""
    order = np.argsort(np.concatenate([cells for cells, _ in layers]))
    areas, *matrices, points = zip(*(coverage for _, coverage in layers), strict=True)
    co_channel, adjacent, touching = (csr_array(block_diag(own))[order][:, order] for own in matrices)
    return Coverage(np.concatenate(areas)[order], co_channel, adjacent, touching, sum(points))


class _Neighbourhood:
    """Finds the antennas that serve some point of a tile, or come within `close` dB of one that does, and apart from
    those the ones that come within `margin` dB."""

    def __init__(self, antennas: Antennas, least_level: float, close: float, margin: float) -> None:
        self.antennas, self.least_level, self.close, self.margin = antennas, least_level, close, margin
        self.tree = KDTree(antennas.places)
        self._strongest = antennas.at_one_km.max()
        self._slopes = np.array([antennas.slopes.min(), antennas.slopes.max()])

    def range_at(self, level: float) -> float:
        """Beyond which no antenna has this level."""
        return float(10 ** ((self._strongest - level) / self._slopes).max())

    def of(self, centre: np.ndarray, side: float, grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        guesses = np.atleast_1d(self.tree.query(centre, min(FIRST_GUESSES, self.tree.n))[1])
        weakest_server = max(self.least_level, float(self.antennas.levels(grid, guesses).max(axis=1).min()))
        level, radius = weakest_server - self.margin - ROUNDING_DB, side * 2**0.5 * (0.5 + 0.5 / POINTS)
        near = np.array(self.tree.query_ball_point(centre, self.range_at(level) + radius, return_sorted=True), np.int64)
        strongest = self.antennas.levels(centre[None], near, within=radius)[0]
        is_close = strongest >= level + self.margin - self.close
        return near[is_close], near[(strongest >= level) & ~is_close]


def _tiles(antennas: KDTree, sites: np.ndarray, farthest: float, resolution: int) -> Iterator[tuple[np.ndarray, float]]:
    """The centre and the side of each. How far the second nearest site is tells how dense the sites are there."""
    low, high, tree = antennas.mins, antennas.maxes, KDTree(sites)
    side = 1.1 * (float((high - low).max()) + 2 * farthest)
    centres = ((low + high) / 2 + side * np.array(ASKEW))[None]
    while len(centres):
        centres = centres[antennas.query(centres)[0] <= farthest + side / np.sqrt(2)]
        spacing = np.maximum(np.minimum(tree.query(centres, [2])[0][:, 0], farthest), LEAST_SPACING_KM)
        fine = side / POINTS <= spacing / resolution
        yield from ((centre, side) for centre in centres[fine])
        side /= 2
        centres = (centres[~fine, None] + side / 2 * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])).reshape(-1, 2)
