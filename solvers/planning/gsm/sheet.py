"""A planner's sheet: a row for each cell, with its antenna and its carriers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from solvers.formats import gsm
from solvers.formats.plan_table import ACTIVE
from solvers.formats.sheets.source import Sheet
from solvers.formats.sheets.table import Row
from solvers.model.errors import InputError
from solvers.planning.assumptions import Assumptions
from solvers.planning.cells.finding import Sheets, form_of
from solvers.planning.cells.given import Given, given_with
from solvers.planning.cells.sectors import Sectors, read_sectors, rows_in
from solvers.planning.gsm.carriers import Setting, read_carriers


@dataclass(frozen=True)
class CellSheet(Sectors):
    rows_of: list[list[Row]]  # a cell's one row, or one for each carrier with the BCCH's first
    demand: np.ndarray
    settings: list[Setting]  # today's, without the BSICs
    traffic: np.ndarray | None  # Erlang

    @property
    def bands(self) -> np.ndarray:
        """In MHz, or NO_BAND."""
        return self.layers

    @property
    def today(self) -> dict[str, list[int]]:
        return {name: own.channels for name, own in zip(self.ids, self.settings, strict=True) if own.channels}

    @property
    def description(self) -> str:
        return self.described(f" with {self.demand.sum():,} carriers")


def read_cell_sheet(
    sheet: Sheet, assumed: Assumptions, band: np.ndarray | None, checked: bool, more: tuple[str, ...] = ()
) -> CellSheet:
    """It may have `more` columns."""
    rows = rows_in(sheet, form_of(sheet, more))
    rows_of = _by_cell(rows) if "is_bcch" in rows[0].table.columns else [[row] for row in rows]
    carriers = cache(lambda: read_carriers(rows_of, band))
    cells = read_sectors([own[0] for own in rows_of], lambda: carriers().bands, assumed, checked)
    demand, settings, _ = carriers()
    traffic = _traffic(cells.rows, demand)
    cells.table.finish()
    return CellSheet(**vars(cells), rows_of=rows_of, demand=demand, settings=settings, traffic=traffic)


def read_given(
    sheets: Sheets, assumed: Assumptions, offered: np.ndarray | None, checked: bool, more: tuple[str, ...] = ()
) -> Given[CellSheet]:
    cells = read_cell_sheet(sheets.cells, assumed, offered, checked, more)
    is_blank = np.array([not own.channels for own in cells.settings])
    return given_with(cells, is_blank, sheets, checked, cells.traffic is not None)


def _by_cell(rows: Sequence[Row]) -> list[list[Row]]:
    """Of a sheet with a row for each carrier. A cell's other columns are read in the row of its BCCH."""
    table, cells = rows[0].table, dict[tuple[str, ...], list[Row]]()
    for name in (name for name in ("bcch", "tch 1", "carrier 1") if name in table.columns):
        raise table.error(f"both '{table.title('frequency')}' and '{table.title(name)}' give channels; keep one")
    for row in rows:
        cells.setdefault(tuple(map(row.text, ("id", "area_code", "site"))), []).append(row)
        if row.text("active").lower() not in ACTIVE:
            row.complain("active", "this carrier is not active: is it part of the plan? Delete its row, or this column")
    for own in cells.values():
        if (marked := sum(row.flag("is_bcch") for row in own)) != 1:
            own[0].complain("is_bcch", f"a cell needs one BCCH, and this has {marked}")
        own.sort(key=lambda row: not row.flag("is_bcch"))
    table.finish()
    return list(cells.values())


def _traffic(rows: Sequence[Row], demand: np.ndarray) -> np.ndarray | None:
    """A cell without any, such as a new one, gets the others' average for each TRX."""
    known = np.array([row.has("erlang") for row in rows])
    traffic = np.array([row.amount("erlang") for row in rows])
    if not traffic.any():
        if "erlang" in (table := rows[0].table).columns:
            table.warn("traffic", f"the column '{table.title('erlang')}' is not read: it has no traffic")
        return None
    usual = traffic.sum() / max(1, demand[known].sum())
    return np.where(known, traffic, usual * demand)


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
