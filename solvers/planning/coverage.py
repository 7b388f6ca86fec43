"""The best server at each test point, and the shares of each cell's area that the others disturb."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag, coo_array, csr_array
from scipy.spatial import KDTree
from scipy.special import ndtr

from solvers.model.arrays import group_by
from solvers.model.errors import InputError
from solvers.planning.assumptions import Assumptions
from solvers.planning.grid import LEAST_SPACING_KM, OWNED, POINTS, Grid
from solvers.planning.progress import Progress
from solvers.planning.propagation import Antennas

PATCH = 4
"""Weak antennas, which disturb only through shadowing, are measured once in each square of so many points a side."""
NEGLIGIBLE = 0.05
"""A weak antenna is left out of a tile where it disturbs less than this times `least_share` of a cell's part."""
AROUND, SMALL_CELL_KM = 100, 0.5
"""For a cell that serves no test point: how many of the nearest antennas may disturb it, and its greatest radius."""
MOST_PAIRS = 20_000_000
TIE_DB = 1e-9
DEEPEST, FINENESS = 6, 1024
"""The normal distribution is looked up in a table: to so many standard deviations, in so many steps for each."""
_NORMAL = ndtr(np.arange(-DEEPEST * FINENESS, DEEPEST * FINENESS + 1) / FINENESS).astype(np.float32)


class Coverage(NamedTuple):
    areas: np.ndarray  # (cells,) in square km
    co_channel: csr_array  # (victim, other): the share of the victim's area
    adjacent_channel: csr_array
    touching: csr_array  # positive where two areas touch
    points: int
    spots: np.ndarray  # (spots, 2) the middle of each part of a cell's area that lies in one tile
    spot_of: np.ndarray  # (spots,) that cell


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


def cover(antennas: Antennas, assumed: Assumptions, progress: Progress, stage: str) -> Coverage:
    """Antennas that are equally strong at a point all serve it."""
    count, spread = len(antennas.places), 2**0.5 * assumed.shadowing
    layer = Grid(antennas, assumed, assumed.co_channel_ratio)
    areas, points, (co_channel, adjacent, touching) = np.zeros(count), 0, (_Sums(count) for _ in range(3))
    kinds = (co_channel, assumed.co_channel_ratio), (adjacent, assumed.adjacent_ratio)
    spots, spot_of = [antennas.places], [np.arange(count)]
    squares = progress.through(stage, layer.squares(assumed.resolution))
    for side, grid, served, near, levels, far in layer.tiles(squares):
        best = levels.max(axis=1)
        ratios = best[:, None] - levels
        serving = (ratios <= TIE_DB) & served[:, None]
        servers, serves = near[serving.any(axis=0)], serving[:, serving.any(axis=0)].astype(np.float32)
        weights, area = serves.T * OWNED, (side / POINTS) ** 2
        areas[servers] += area * weights.sum(axis=1, dtype=float)
        points += int(np.count_nonzero(served & OWNED))
        spots.append(np.einsum("ps,px->sx", serves, grid) / serves.sum(axis=0)[:, None])
        spot_of.append(servers)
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
        near, ratios = _ahead_of(cell, antennas, layer.tree)
        for sums, needed in kinds:
            sums.add(np.array([cell]), near, _disturbed(ratios, needed, spread).mean(axis=0, dtype=float)[None])
    shares = (csr_array(sums.total() / np.where(areas, areas, 1)[:, None]) for sums in (co_channel, adjacent))
    touches = touching.total() + touching.total().T
    return Coverage(areas, next(shares), next(shares), touches, points, np.vstack(spots), np.concatenate(spot_of))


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
    if not spread:
        return (ratios < needed).astype(np.float32)
    steps = ((needed / spread + DEEPEST) * FINENESS + 0.5) - ratios * (FINENESS / spread)
    return _NORMAL.take(steps.astype(np.intp), mode="clip")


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
    areas, *matrices, points, spots, _ = zip(*(coverage for _, coverage in layers), strict=True)
    co_channel, adjacent, touching = (csr_array(block_diag(own))[order][:, order] for own in matrices)
    spot_of = np.concatenate([cells[coverage.spot_of] for cells, coverage in layers])
    return Coverage(
        np.concatenate(areas)[order], co_channel, adjacent, touching, sum(points), np.vstack(spots), spot_of
    )


def overlying(coverage: Coverage, cells: np.ndarray, layer: Antennas, least: float) -> Iterator[tuple[int, int]]:
    """Each of these cells, with each antenna of another layer that serves a part of its area at the `least` level."""
    tree, (start, by_cell) = KDTree(layer.places), group_by(coverage.spot_of, len(coverage.areas))
    for cell in cells.tolist():
        spots = coverage.spots[by_cell[start[cell] : start[cell + 1]]]
        near = np.atleast_1d(tree.query(spots.mean(axis=0), min(AROUND, tree.n))[1])
        levels = layer.levels(spots, near)
        servers = near[levels.argmax(axis=1)[levels.max(axis=1) >= least]]
        yield from ((cell, other) for other in np.unique(servers).tolist())
