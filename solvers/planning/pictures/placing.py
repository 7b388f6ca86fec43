"""Where each cell or link is drawn, and in which shape."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from solvers.model.instance import Layout

ON_A_RING = 40
"""A group of related ids up to this size is drawn as a ring."""
SECTOR_DEGREES, ALIKE_DEGREES = 100.0, 25.0
REACH = 0.45
"""The radius of a sector, as a share of the distance to the next site."""
NESTED = 0.6
"""The size of a shape that lies on top of another, as a share of that one's."""


class Shapes(NamedTuple):
    ends: np.ndarray  # (ids, 1 or 2, 2): the tip of a sector, or the ends of a line
    radii: np.ndarray  # (ids,) the room around its first end
    sizes: np.ndarray  # (ids,) the share of that room that it takes
    bearings: np.ndarray  # (ids,) degrees clockwise from up
    widths: np.ndarray  # (ids,) degrees; 360 for a disc
    lanes: np.ndarray  # (ids,) how far a line lies to its left, among those between the same two places
    mapped: bool
    note: str

    @property
    def are_lines(self) -> bool:
        return self.ends.shape[1] == 2


def shapes_of(layout: Layout, layers: Sequence[str] = ()) -> Shapes:
    """Ids of different `layers` are never drawn together."""
    ends, count = layout.ends.copy(), len(layout.ids)
    unknown, notes = np.isnan(ends).any(axis=(1, 2)), []
    if not (mapped := 2 * int(unknown.sum()) <= count):
        ends = _by_constraints(count, layout.neighbours)[:, None]
        notes.append(f"This is no map: without coordinates, related {layout.noun}s are put near each other.")
    elif unknown.any():
        ends[unknown] = _in_rows_below(ends[~unknown, 0], int(unknown.sum()))[:, None]
        notes.append(f"The {layout.noun}s without coordinates, {unknown.sum():,} in all, are in a row at the bottom.")
    together = defaultdict(list)
    for k, own in enumerate(ends.tolist()):
        together[layers[k] if layers else "", *sorted(map(tuple, own))].append(k)
    azimuths = layout.azimuths if mapped else None
    sizes, bearings, widths, lanes = np.ones(count), np.zeros(count), np.full(count, 360.0), np.zeros(count)
    for members in together.values():
        if ends.shape[1] == 2:
            ways = [1 if own == sorted(own) else -1 for own in ends[members].tolist()]
            lanes[members] = (np.arange(len(members)) - (len(members) - 1) / 2) * ways
        else:
            given = None if azimuths is None else azimuths[members]
            sizes[members], bearings[members], widths[members] = _sectors(len(members), given)
    if azimuths is None and (widths < 360).any():
        notes.append("Azimuths are not known, so the sectors of a site are spread evenly.")
    return Shapes(ends, _radii(ends[:, 0]), sizes, bearings, widths, lanes, mapped, " ".join(notes))


def _sectors(count: int, azimuths: np.ndarray | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sizes, bearings and widths of the cells in one spot. Those that point the same way are nested."""
    if azimuths is None:
        width = 360.0 if count == 1 else min(SECTOR_DEGREES, 300 / count)
        return np.full(count, 0.7 if count == 1 else 1.0), 360 / count * np.arange(count), np.full(count, width)
    discs, seen, depths = np.isnan(azimuths), Counter[float](), []
    for azimuth in np.where(discs, np.inf, azimuths).tolist():
        way = next((own for own in seen if abs((own - azimuth + 180) % 360 - 180) < ALIKE_DEGREES), azimuth)
        depths.append(seen[way])
        seen[way] += 1
    directed = len(seen.keys() - {np.inf})
    sizes = NESTED ** np.array(depths) * np.where(discs, 0.35 if directed else 0.7, 1)
    return sizes, np.nan_to_num(azimuths), np.where(discs, 360, min(SECTOR_DEGREES, 300 / max(1, directed)))


def _radii(points: np.ndarray) -> np.ndarray:
    spots = np.unique(points, axis=0)
    if len(spots) < 2:
        return np.ones(len(points))
    nearest = KDTree(spots).query(points, [2])[0][:, 0]
    return REACH * np.minimum(nearest, 2.5 * np.median(nearest))


def _in_rows_below(points: np.ndarray, count: int) -> np.ndarray:
    step, (row, column) = (np.ptp(points, axis=0).max() or 1) / 30, np.divmod(np.arange(count), 30)
    return points.min(axis=0) + step * np.column_stack([column, -3 - row])


def _by_constraints(count: int, neighbours: np.ndarray) -> np.ndarray:
    """Each component in a box of its own."""
    from scipy.sparse import coo_array  # these take a while to load, and a map needs neither
    from scipy.sparse.csgraph import connected_components, shortest_path

    graph = coo_array((np.ones(len(neighbours)), tuple(neighbours.T.astype(np.int32))), shape=(count, count)).tocsr()
    parts = connected_components(graph, directed=False)[1]
    points, x, y, row_height = np.zeros((count, 2)), 0.0, 0.0, 0.0
    for part, size in Counter(parts.tolist()).most_common():
        members, side = np.flatnonzero(parts == part), np.sqrt(size)
        angle = 2 * np.pi * np.arange(size) / size
        spread = np.column_stack([np.cos(angle), np.sin(angle)])
        if size > ON_A_RING:
            pivots = members[:: 1 + size // 50]
            spread = _scaled(shortest_path(graph, directed=False, unweighted=True, indices=pivots)[:, members].T)
        if x and x + side > 1.3 * np.sqrt(count):
            x, y, row_height = 0.0, y + row_height, 0.0
        points[members] = 0.42 * side * spread + (x + side / 2, -y - side / 2)
        x, row_height = x + side, max(row_height, side)
    return points


def _scaled(hops: np.ndarray) -> np.ndarray:
    """Multidimensional scaling of the hops to a few pivots, into a square from -1 to 1."""
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    u, s, _ = np.linalg.svd(centred, full_matrices=False)
    return _on_free_places(u[:, :2] * s[:2] / np.abs(u[:, :2] * s[:2]).max())


def _on_free_places(points: np.ndarray) -> np.ndarray:
    """Each takes the nearest free place of a grid, because ids with the same relations would hide each other."""
    steps = np.linspace(-1, 1, int(2.2 * np.sqrt(len(points))))
    grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    tree, taken, placed = KDTree(grid), np.zeros(len(grid), np.bool_), points.copy()
    for k, point in enumerate(points):
        for most in (8, 200, 3000):
            near = tree.query(point, min(most, len(grid)))[1]
            if len(free := near[~taken[near]]):
                placed[k], taken[free[0]] = grid[free[0]], True
                break
    return placed
