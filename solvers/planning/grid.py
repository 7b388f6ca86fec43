"""The test points of one layer of antennas, in square tiles that are halved where sites are dense.

A tile looks only at the antennas that can matter in it, so the work grows with the number of cells and not with its
square.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from solvers.planning.assumptions import Assumptions
from solvers.planning.propagation import Antennas

POINTS = 24
"""Test points along a tile's side."""
LEAST_SPACING_KM = 0.1
"""Sites that are closer than this make the grid no finer."""
FIRST_GUESSES = 12
"""The nearest antennas, which show how strong a tile's best servers are at least."""
DEVIATIONS = 3.0
"""An antenna that is too weak by so many standard deviations of shadowing disturbs under 0.14%, and is left out."""
SPACING_FROM = 3
"""A site's spacing is its mean distance to so many of the nearest others."""
ROUNDING_DB = 0.01
ASKEW = (0.0137, 0.0291)
"""Shifts the grid, so that the borders of a regular layout do not run through its points."""

_STEPS = (np.arange(POINTS + 1) + 0.5) / POINTS - 0.5
OFFSETS = np.stack(np.meshgrid(_STEPS, _STEPS, indexing="ij"), axis=-1).reshape(-1, 2)
OWNED = (OFFSETS < 0.5).all(axis=1)
"""A tile has one more row and column of points than it owns, which show the areas that touch across its edge."""


class Tile(NamedTuple):
    side: float  # km
    points: np.ndarray  # (points, 2)
    served: np.ndarray  # (points,)
    near: np.ndarray  # the antennas that serve some point, or come within the needed ratio of one that does
    levels: np.ndarray  # (points, near) in dBm
    far: np.ndarray  # those that come so near only through shadowing


class Grid:
    def __init__(self, antennas: Antennas, assumed: Assumptions, needed: float) -> None:
        """`needed` is the highest ratio of carrier to interference that is of interest, in dB."""
        self.antennas, self.assumed, self.tree = antennas, assumed, KDTree(antennas.places)
        self._close, self._margin = (max(0, needed + own) for own in (0, DEVIATIONS * 2**0.5 * assumed.shadowing))
        self._strongest = antennas.at_one_km.max()
        self._slopes = np.array([antennas.slopes.min(), antennas.slopes.max()])
        self._farthest = min(assumed.reach, self._range_at(assumed.least_level))
        self._sites = KDTree(sites := antennas.places[np.unique(antennas.sites, return_index=True)[1]])
        self._outskirts = None
        if assumed.outskirts is not None and len(sites) > 1:
            km = self._sites.query(sites, range(2, 2 + min(SPACING_FROM, len(sites) - 1)))[0].mean(axis=1)
            self._outskirts = assumed.outskirts * np.maximum(km, LEAST_SPACING_KM)
            widened = sites[:, None] + 1e-3 * np.array([(0, 0), (0, 1), (1, 0)])  # so that a row of sites has a hull
            self._hull = ConvexHull(widened.reshape(-1, 2)).equations

    def squares(self, resolution: float) -> list[tuple[np.ndarray, float]]:
        """The centre and the side of each tile. The way to the second nearest site tells how dense they are there."""
        low, high, found = self.tree.mins, self.tree.maxes, list[tuple[np.ndarray, float]]()
        side = 1.1 * (float((high - low).max()) + 2 * self._farthest)
        centres = ((low + high) / 2 + side * np.array(ASKEW))[None]
        while len(centres):
            centres = centres[self.tree.query(centres)[0] <= self._farthest + side / np.sqrt(2)]
            spacing = self._sites.query(centres, [2])[0][:, 0]
            fine = side / POINTS <= np.maximum(np.minimum(spacing, self._farthest), LEAST_SPACING_KM) / resolution
            found += [(centre, side) for centre in centres[fine]]
            side /= 2
            quarters = side / 2 * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])
            centres = (centres[~fine, None] + quarters).reshape(-1, 2)
        return found

    def tiles(self, squares: Iterator[tuple[np.ndarray, float]]) -> Iterator[Tile]:
        """Those in which a point may be served."""
        for centre, side in squares:
            points = centre + side * OFFSETS
            if not (served := self._within_outskirts(points)).any():
                continue
            near, far = self._around(centre, side, points)
            if len(near):
                levels = self.antennas.levels(points, near)
                served &= levels.max(axis=1) >= self.assumed.least_level
                if self._farthest == self.assumed.reach:
                    served &= self.tree.query(points)[0] <= self.assumed.reach
                yield Tile(side, points, served, near, levels, far)

    def _within_outskirts(self, points: np.ndarray) -> np.ndarray:
        if self._outskirts is None:
            return np.ones(len(points), np.bool_)
        inside = (self._hull[:, :2] @ points.T <= -self._hull[:, 2:]).all(axis=0)
        if not inside.all():
            km, site = self._sites.query(points[~inside])
            inside[~inside] = km <= self._outskirts[site]
        return inside

    def _range_at(self, level: float) -> float:
        """Beyond which no antenna has this level."""
        return float(10 ** ((self._strongest - level) / self._slopes).max())

    def _around(self, centre: np.ndarray, side: float, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        guesses = np.atleast_1d(self.tree.query(centre, min(FIRST_GUESSES, self.tree.n))[1])
        weakest_server = max(self.assumed.least_level, float(self.antennas.levels(points, guesses).max(axis=1).min()))
        level, radius = weakest_server - self._margin - ROUNDING_DB, side * 2**0.5 * (0.5 + 0.5 / POINTS)
        near = self.tree.query_ball_point(centre, self._range_at(level) + radius, return_sorted=True)
        near = np.array(near, np.int64)
        strongest = self.antennas.levels(centre[None], near, within=radius)[0]
        is_close = strongest >= level + self._margin - self._close
        return near[is_close], near[(strongest >= level) & ~is_close]
