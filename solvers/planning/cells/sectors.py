"""The names, sites, places and antennas in a planner's sheet of cells."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from solvers.formats.sheets import headers
from solvers.formats.sheets.form import Form
from solvers.formats.sheets.ids import Ids
from solvers.formats.sheets.numbers import METRES
from solvers.formats.sheets.places import MOST_KM, coordinates, flat_places, middle_of, projected, suspects
from solvers.formats.sheets.source import Sheet
from solvers.formats.sheets.table import InputTable, Row
from solvers.formats.tables.common import define
from solvers.formats.tables.sites import WIDEST_SITE_KM, Place, sites_of
from solvers.model.arrays import ints
from solvers.model.errors import InputError
from solvers.planning.assumptions import Assumptions
from solvers.planning.cells import antennas
from solvers.planning.cells.finding import OF_AN_ANTENNA
from solvers.planning.propagation import Antennas, path_loss

IF_RIGHT = "If the coordinates are right, add --coordinates-checked"
DESERTED = (
    *((-90, -56, -180, 180), (72, 90, -180, 180)),
    *((-3, 8, 50.5, 72), (-3, 3, 47, 50.5), (-9, -3, 41, 52), (8, 11.5, 52, 71)),
)
"""South, north, west and east ends of the polar regions and of open sea in the Indian Ocean. That is where the
Americas, India and western Europe come to lie if their latitudes and longitudes are swapped."""


@dataclass(frozen=True)
class Sectors:
    rows: list[Row]
    ids: Ids
    sites: list[str]
    places: np.ndarray  # (cells, 2) km east and north
    middle: np.ndarray | None  # the latitude and longitude of 0, 0
    layers: np.ndarray  # a number for each one's band or carrier. Cells of different layers do not disturb each other
    bearings: np.ndarray  # degrees clockwise from the map's north; NaN for all round
    beam_widths: np.ndarray
    tilts: np.ndarray  # degrees downwards; NaN where unknown
    heights: np.ndarray  # metres
    eirp: np.ndarray  # dBm

    @property
    def table(self) -> InputTable:
        return self.rows[0].table

    @cached_property
    def site_numbers(self) -> np.ndarray:
        return ints(map(Ids().add, self.sites))

    @cached_property
    def masts(self) -> list[list[int]]:
        """The cells of each site in each layer."""
        found: dict[tuple[str, int], list[int]] = {}
        for cell, mast in enumerate(zip(self.sites, self.layers.tolist(), strict=True)):
            found.setdefault(mast, []).append(cell)
        return list(found.values())

    def described(self, having: str = "") -> str:
        around = ""
        if self.middle is not None:
            north, east = self.middle.tolist()
            around = f", around {abs(north):.2f} {'NS'[north < 0]} {abs(east):.2f} {'EW'[east < 0]}"
        return f"{len(self.ids):,} cells{having} on {len(set(self.sites)):,} sites{around}"

    def layer(self, number: int, mhz: float, assumed: Assumptions) -> tuple[np.ndarray, Antennas]:
        """Its cells, and their antennas."""
        own = np.flatnonzero(self.layers == number)
        loss, slopes = path_loss(mhz, self.heights[own], assumed)
        return own, Antennas(
            places=self.places[own],
            sites=self.site_numbers[own],
            bearings=self.bearings[own],
            beam_widths=self.beam_widths[own],
            tilts=self.tilts[own],
            heights=(self.heights[own] - assumed.mobile_height) / 1000,
            at_one_km=self.eirp[own] - loss,
            slopes=slopes,
            front_to_back=assumed.front_to_back,
        )


def rows_in(sheet: Sheet, form: Form) -> list[Row]:
    """At least one."""
    rows = list(table := InputTable.of(sheet, form))
    table.finish()
    if not rows:
        raise InputError.at(sheet.place, table.header.line + 1, "the table has no rows")
    return rows


def read_sectors(rows: list[Row], layers_of: Callable[[], np.ndarray], assumed: Assumptions, checked: bool) -> Sectors:
    """A row for each cell. If the coordinates are `checked`, places that are only unlikely are not refused."""
    table, ids = rows[0].table, Ids()
    _require_columns(table)
    given = [_place(row) for row in rows]
    named = sites_of(rows, _in_km(table, given))
    for row, name in zip(rows, _names(rows, named), strict=True):
        define(row, name, ids)
    _unmerge(rows, named)
    filled = _filled(rows, given, named)
    table.finish()
    (places, turns, middle), layers = _on_map(rows, filled, checked), layers_of()
    sites, unit = _sites(rows, named, places, ids, checked), antennas.power_unit_of(rows, assumed)
    widths = np.array([antennas.beam_width_of(row, assumed.beam_width) for row in rows])
    azimuths = antennas.azimuths_of(rows, list(zip(sites, layers.tolist(), strict=True)))
    bearings = np.where(widths < 360, (azimuths + turns) % 360, np.nan)
    heights = np.array([antennas.height_of(row, assumed.height) for row in rows])
    eirp = np.array(
        [antennas.eirp_of(row, math.isnan(own), unit, assumed) for row, own in zip(rows, bearings, strict=True)]
    )
    tilts = antennas.tilts_of(rows, assumed.tilt)
    return Sectors(rows, ids, sites, places, middle, layers, bearings, widths, tilts, heights, eirp)


def _require_columns(table: InputTable) -> None:
    if "power" in table.columns and "eirp" in table.columns:
        table.warn("power", f"the column '{table.title('power')}' is not read where an EIRP is given")
    for axis in ("x", "y") if "x" in table.columns else ():
        if not table.columns[axis].unit and headers.key_of(table.title(axis)) == axis:
            doubt = f"is '{table.title(axis)}' in degrees, metres or kilometres?"
            raise table.error(f"{doubt} Title the columns longitude and latitude, or as in '{axis} (m)'")


def _place(row: Row) -> tuple[float, float] | None:
    """None where it is blank or wrong."""
    if "x" in row.table.columns:
        if not row.text("x") and not row.text("y"):
            return None
        x, y = (float(row.real(axis, signed=True) or 0) * METRES.get(row.unit(axis), 1.0) / 1000 for axis in "xy")
        return x, y
    if not row.text("latitude") and not row.text("longitude"):
        return None
    if isinstance(place := coordinates(row), str):
        row.complain(None, place)
        return None
    return place


def _in_km(table: InputTable, given: Sequence[Place]) -> Sequence[Place]:
    if "x" in table.columns:
        return given
    flat = flat_places(np.array([place or (np.nan, np.nan) for place in given])).tolist()
    return [place and (x, y) for place, (x, y) in zip(given, flat, strict=True)]


def _names(rows: Sequence[Row], sites: Sequence[str | None]) -> list[str]:
    """Sectors that are only numbered within their sites get the site's name before their own, and CIs their LAC."""
    names, table = [row.id("id") or row.where for row in rows], rows[0].table
    prefixes = {
        "site": sites if max(map(len, names)) <= 3 else [None],
        "LAC": [row.text("area_code") for row in rows] if all(map(str.isdecimal, names)) else [None],
    }
    for kind, own in prefixes.items():
        joined = [f"{prefix}-{name}" for prefix, name in zip(own, names, strict=False)]
        if len(set(names)) < len(names) == len(set(joined)) and all(own):
            repeat = f"the names under '{table.title('id')}' repeat"
            table.warn("names", f"{repeat}, so cells are named by {kind} too, as in '{joined[0][:40]}'")
            return joined
    return names


def _unmerge(rows: Sequence[Row], sites: Sequence[str | None]) -> None:
    """Where a site's name was merged over its cells, so may the other facts of its antennas have been."""
    columns = [rows[0].table.columns[name].at for name in OF_AN_ANTENNA if name in rows[0].table.columns]
    for (above, its_site), (row, site) in pairwise(zip(rows, sites, strict=True)):
        if site is not None and site == its_site and not row.text("site"):
            row.cells += [""] * (len(above.cells) - len(row.cells))
            for at in (at for at in columns if at < len(above.cells)):
                row.cells[at] = row.cells[at] or above.cells[at]


def _filled(rows: Sequence[Row], given: Sequence[Place], sites: Sequence[str | None]) -> np.ndarray:
    """A cell without coordinates stands with the first of its site that has some."""
    of_site = {site: place for site, place in reversed(list(zip(sites, given, strict=True))) if site and place}
    places = [place or of_site.get(site or "") for site, place in zip(sites, given, strict=True)]
    for row in (row for row, place in zip(rows, places, strict=True) if place is None):
        if not any(map(row.text, ("x", "y", "latitude", "longitude"))):
            row.complain(None, "this cell has no coordinates, and no other cell of its site has")
    return np.array([place or (0, 0) for place in places], float)


def _on_map(rows: Sequence[Row], given: np.ndarray, checked: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """The places, the turn of true north at each, and the middle."""
    table = rows[0].table
    if "x" in table.columns:
        for k in np.flatnonzero(np.hypot(*(given - np.median(given, axis=0)).T) > MOST_KM)[:1]:
            raise rows[k].error(f"this cell is more than {MOST_KM:,} km from the others")
        return given, np.zeros(len(given)), None
    for k, is_wrong, cause in suspects(given):
        if is_wrong:
            rows[k].complain(None, cause)
        elif not checked:
            rows[k].complain(None, f"{cause} {IF_RIGHT}")
    table.finish()
    latitude, longitude = middle = middle_of(given)
    is_deserted = any(south <= latitude <= north and west <= longitude <= east for south, north, west, east in DESERTED)
    if is_deserted and not checked:
        cause = f"the network lies at {latitude:.1f}, {longitude:.1f}, where hardly anyone lives"
        raise rows[0].error(f"{cause}; are latitude and longitude swapped? {IF_RIGHT}")
    return *projected(given), middle


def _sites(rows: Sequence[Row], named: Sequence[str | None], places: np.ndarray, ids: Ids, checked: bool) -> list[str]:
    """Cells that stand in one spot share a site, whatever it is called."""
    spots = [(x, y) for x, y in places.round(3).tolist()]
    at_spot = {spot: site for spot, site in reversed(list(zip(spots, named, strict=True))) if site}
    sites = [
        site or at_spot.setdefault(spot, f"site of {name}") for site, spot, name in zip(named, spots, ids, strict=True)
    ]
    first: dict[str, int] = {}
    for k, (row, site) in enumerate(zip(rows, sites, strict=True)):
        at = first.setdefault(site, k)
        if (apart := math.dist(spots[k], spots[at])) > WIDEST_SITE_KM and not checked:
            where = f"this cell is {apart:.1f} km from the one in {rows[at].where}, on the same site '{site[:40]}'"
            row.complain(None, f"{where}; is a coordinate wrong? {IF_RIGHT}")
    return [at_spot[spots[first[site]]] for site in sites]
