"""All that a planner's files say: the cells, their neighbours, and any measurements."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from scipy.sparse import coo_array, csr_array

from solvers.formats.sheets.source import Sheet
from solvers.formats.tables.neighbours import Neighbours, add_identities, add_list, add_rows
from solvers.formats.tables.sites import WIDEST_SITE_KM
from solvers.planning.cells.finding import Sheets
from solvers.planning.cells.sectors import IF_RIGHT, Sectors
from solvers.planning.measured import Measured, read_measured

Cells = TypeVar("Cells", bound=Sectors)
LEAST_WITNESSES, MIRRORED_BY = 12, 0.3
"""Swapped coordinates are suspected only if so many cells have neighbours, and swapping raises by so much the mean
cosine between an antenna's azimuth and the way to its neighbours."""


@dataclass(frozen=True)
class Given(Generic[Cells]):
    cells: Cells
    listed: Neighbours | None
    measured: Measured | None
    is_new: np.ndarray
    """(cells,) those without values, among others that have some."""

    @cached_property
    def without_list(self) -> np.ndarray:
        """(cells,) those whose neighbours are guessed: all without a list, and else the new ones that it lacks."""
        if self.listed is None:
            return np.ones_like(self.is_new)
        return self.is_new & ~np.isin(np.arange(len(self.is_new)), list(self.listed))

    @property
    def source_of_neighbours(self) -> str:
        if self.listed is None:
            return "neighbours guessed"
        return "neighbours as listed" + ", and guessed for new cells" * bool(self.without_list.any())


def given_with(cells: Cells, is_blank: np.ndarray, sheets: Sheets, checked: bool, has_traffic: bool) -> Given[Cells]:
    measured = read_measured(sheets.measured, cells.ids, has_traffic) if sheets.measured else None
    return Given(cells, _listed(cells, sheets.neighbours, checked), measured, is_blank & ~is_blank.all())


def by_pair(values: Mapping[tuple[int, int], float], count: int) -> csr_array:
    pairs = np.array(list(values), np.int64).reshape(-1, 2)
    return coo_array((np.array(list(values.values()), float), tuple(pairs.T)), shape=(count, count)).tocsr()


def around(matrix: csr_array, marked: np.ndarray) -> csr_array:
    """Only its entries in the row or the column of a marked cell."""
    entries = coo_array(matrix, copy=True)
    entries.data *= marked[entries.row] | marked[entries.col]
    return entries.tocsr()


def _listed(cells: Sectors, lists: list[Sheet], checked: bool) -> Neighbours | None:
    """The neighbours in the sheet of cells itself, and in the lists. None if there are none."""
    found: Neighbours = {}
    add_rows(found, cells.table, list(enumerate(cells.rows)), cells.ids)
    add_identities(found, cells.rows)
    for sheet in lists:
        add_list(found, sheet, cells.ids)
    if not checked:
        _require_unmirrored(cells, found)
    return found or None


def _require_unmirrored(cells: Sectors, listed: Neighbours) -> None:
    """Neighbours mostly lie ahead of an antenna. Swapping the coordinates mirrors the map, but not the azimuths."""
    own, other = np.array(list(listed), np.int64).reshape(-1, 2).T
    east, north = (cells.places[other] - cells.places[own]).T
    telling = (np.hypot(east, north) > WIDEST_SITE_KM / 5) & ~np.isnan(cells.bearings[own])
    if len(set(own[telling].tolist())) >= LEAST_WITNESSES:
        ways = np.arctan2(east, north), np.arctan2(north, east)
        given, swapped = (np.cos(way - np.radians(cells.bearings[own]))[telling].mean() for way in ways)
        if swapped > max(given, 0) + MIRRORED_BY:
            cause = "the antennas would point at their neighbours if the two coordinates were swapped; are they?"
            raise cells.table.error(f"{cause} {IF_RIGHT}")
