"""All that a planner's files say: the cells, their neighbours, and any measurements."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.formats import gsm
from solvers.formats.sheets.source import Sheet
from solvers.formats.tables.neighbours import Neighbours, add_identities, add_list, add_rows
from solvers.formats.tables.sites import WIDEST_SITE_KM
from solvers.model.errors import InputError
from solvers.planning.assumptions import Assumptions
from solvers.planning.gsm.finding import Sheets
from solvers.planning.gsm.sheet import IF_RIGHT, CellSheet, read_cell_sheet
from solvers.planning.measured import Measured, read_measured

LEAST_WITNESSES, MIRRORED_BY = 12, 0.3
"""Swapped coordinates are suspected only if so many cells have neighbours, and swapping raises by so much the mean
cosine between an antenna's azimuth and the way to its neighbours."""


@dataclass(frozen=True)
class Given:
    """All that the planner's files say."""

    cells: CellSheet
    listed: Neighbours | None
    measured: Measured | None

    @cached_property
    def is_new(self) -> np.ndarray:
        """(cells,) those without channels, among others that have some."""
        is_blank = np.array([not own.channels for own in self.cells.settings])
        return is_blank & ~is_blank.all()

    @cached_property
    def without_list(self) -> np.ndarray:
        """(cells,) those whose neighbours are guessed: all without a list, and else the new ones that it lacks."""
        if self.listed is None:
            return np.ones_like(self.is_new)
        return self.is_new & ~np.isin(np.arange(len(self.is_new)), list(self.listed))


def read_given(
    sheets: Sheets, assumed: Assumptions, offered: np.ndarray | None, checked: bool, more: tuple[str, ...] = ()
) -> Given:
    cells = read_cell_sheet(sheets.cells, assumed, offered, checked, more)
    measured = read_measured(sheets.measured, cells.ids, cells.traffic is not None) if sheets.measured else None
    return Given(cells, _listed(cells, sheets.neighbours, checked), measured)


def described(cells: CellSheet) -> str:
    around = ""
    if cells.middle is not None:
        north, east = cells.middle.tolist()
        around = f", around {abs(north):.2f} {'NS'[north < 0]} {abs(east):.2f} {'EW'[east < 0]}"
    return f"{len(cells.ids):,} cells with {cells.demand.sum():,} carriers on {len(set(cells.sites)):,} sites{around}"


def _listed(cells: CellSheet, lists: list[Sheet], checked: bool) -> Neighbours | None:
    """The neighbours in the sheet of cells itself, and in the lists. None if there are none."""
    found: Neighbours = {}
    add_rows(found, cells.table, list(enumerate(cells.rows)), cells.ids)
    add_identities(found, cells.rows)
    for sheet in lists:
        add_list(found, sheet, cells.ids)
    if not checked:
        _require_unmirrored(cells, found)
    return found or None


def _require_unmirrored(cells: CellSheet, listed: Neighbours) -> None:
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


def channels_by_band(cells: CellSheet, given: np.ndarray | None) -> dict[int, list[int]]:
    """Without any that are given, those that are in use today."""
    table, used = cells.table, {channel for own in cells.settings for channel in own.channels}
    if given is None and not used:
        raise InputError.at(table.place, None, "this names no channels; give the band, as in --frequencies 1..124")
    offered = used if given is None else set(given.tolist())
    channels = {band: sorted(offered & gsm.BANDS.get(band, offered)) for band in sorted(set(cells.bands.tolist()))}
    for band in (band for band, own in channels.items() if not own):
        cause = f"this cell is in the band {band}, which has none of the channels; add some to --frequencies"
        raise cells.rows[int(np.argmax(cells.bands == band))].error(cause)
    return channels
