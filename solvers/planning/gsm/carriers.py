"""The carriers in a planner's sheet: how many each cell needs, what it has today, and its band."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from solvers.formats import gsm
from solvers.formats.plan_table import Channels
from solvers.formats.sheets.lists import MOST_LISTED, Lists
from solvers.formats.sheets.table import Row
from solvers.model.arrays import ints
from solvers.model.scale import ARFCNS, LOWEST_ARFCN

NO_BAND = 0
"""The band of every cell in a sheet whose channels are plain numbers, and no ARFCNs."""
LONGEST_MA, HSNS = 64, 64
"""3GPP TS 45.002, Section 6.2.3."""


class Setting(NamedTuple):
    """What a cell has on air. What is blank is None or left out."""

    bcch: int | None = None
    tchs: tuple[int, ...] = ()
    ma: tuple[int, ...] = ()
    """Rising. A cell with this list has no fixed TCHs."""
    hsn: int | None = None
    maios: tuple[int, ...] = ()
    bsic: int | None = None
    """8 NCC + BCC."""

    @property
    def channels(self) -> list[int]:
        return [*(() if self.bcch is None else (self.bcch,)), *self.tchs, *self.ma]


class Carriers(NamedTuple):
    demand: np.ndarray  # (cells,)
    today: list[Setting]
    bands: np.ndarray  # (cells,) as in `gsm.BANDS`


def is_channel(value: Decimal) -> bool:
    return value < ARFCNS and not value % 1


def wholes_in(row: Row, lists: Lists | None) -> list[int]:
    return _wholes(row, lists.values(row)) if lists and row.has(lists.column) else []


def _wholes(row: Row, values: Sequence[Decimal]) -> list[int]:
    if any(value % 1 for value in values):
        row.complain(None, "today's channels must be whole numbers, such as ARFCNs")
    return list(map(int, values))


def read_carriers(rows_of: Sequence[Sequence[Row]], given: np.ndarray | None) -> Carriers:
    """A cell has one row, or a row for each carrier with the BCCH's first. `given` are the channels of the flags."""
    rows, table = [own[0] for own in rows_of], rows_of[0][0].table
    channels = Channels(table, is_channel)
    ma, maio, single = (
        Lists(table, own, is_channel) if own in table.columns else None for own in ("ma", "maio", "frequency")
    )
    if "demand" not in table.columns and not channels.lists and not single:
        found = ", ".join(title[:40] for title in table.header.titles[:40] if title)
        cause = f"no column says how many carriers a cell needs. Found: {found}. Missing: TRX, or BCCH and TCH"
        raise table.error(f"{cause}. For LTE or NR, `freqlab plan` needs a column PCI or EARFCN")
    counts = [
        len(own) if single else own[0].whole("demand", MOST_LISTED) if own[0].has("demand") else None for own in rows_of
    ]
    bcchs, others = [], []
    for (row, *more), count in zip(rows_of, counts, strict=True):
        if single:
            bcch, tchs = wholes_in(row, single), [value for own in more for value in wholes_in(own, single)]
        else:
            bcch, tchs = (_wholes(row, own) for own in channels.by_role(row, count))
        bcchs.append(bcch)
        others.append(tchs)
    uncounted = [(rows[k], bcchs[k], others[k]) for k, count in enumerate(counts) if count is None]
    _drop_fillers(uncounted, given)
    cells = [_cell(*own, ma, maio) for own in zip(rows_of, counts, bcchs, others, strict=True)]
    table.finish()
    today = [setting for _, setting in cells]
    return Carriers(ints(count for count, _ in cells), today, _bands(rows, [own.channels for own in today], given))


def _cell(
    rows: Sequence[Row], count: int | None, bcch: list[int], tchs: list[int], ma: Lists | None, maio: Lists | None
) -> tuple[int, Setting]:
    """Beside an HSN or a MAIO, more TCHs than carriers are a hopping list. Beside an MA, TCHs are only nominal."""
    row, hopping = rows[0], rows[1:] or rows
    listed, maios = wholes_in(hopping[0], ma), [value for own in hopping for value in wholes_in(own, maio)]
    hsn = hopping[0].whole("hsn", HSNS - 1) if hopping[0].has("hsn") else None
    fixed = Setting(next(iter(bcch), None), tuple(tchs))
    if count is None and hsn is not None and tchs and not maios and not listed:
        row.complain(None, "are these TCHs carriers, or a list to hop over? Give the carriers in a column TRX")
    elif count is None and not (maios or tchs) and (listed or not bcch):
        row.complain(None, f"this cell has neither a count of TRXs nor {'MAIOs' if listed else 'channels'}")
    if count is None:
        count = 1 + (len(maios) if maios and (listed or tchs) else len(tchs))
    if not listed and len(tchs) >= count > 1 and (hsn is not None or maios):
        listed = tchs
    if listed and count > 1:
        if len(maios) >= count:
            both = f"are its {len(maios)} MAIOs for all its TRXs, or has it a TRX more than {count}?"
            row.complain("maio", f"{both} The BCCH does not hop, and has no MAIO")
        return count, Setting(fixed.bcch, (), tuple(sorted(set(listed))), hsn, tuple(maios))
    if count and len(tchs) >= count:
        both = f"does this cell shrink from {1 + len(tchs)} carriers to {count}, or hop over a list of channels?"
        row.complain("demand", f"{both} List only the channels that stay, or give its HSN")
    return count, fixed if count else Setting()


def _drop_fillers(cells: list[tuple[Row, list[int], list[int]]], given: np.ndarray | None) -> None:
    """Some planners fill unused columns with 0, which is also a channel of E-GSM. These cells have no count to tell."""
    has_extended = any(bcch == [0] or max(bcch + tchs, default=0) >= LOWEST_ARFCN for _, bcch, tchs in cells)
    is_extended = has_extended or (given is not None and 0 in given)
    zeros = [(row, bcch, tchs) for row, bcch, tchs in cells if 0 in tchs]
    fills = any((bcch + tchs).count(0) > 1 for _, bcch, tchs in zeros) or 3 * len(zeros) > max(6, len(cells))
    doubtful = []
    for row, bcch, tchs in zeros:
        if is_extended and gsm.band_of((bcch or [max(tchs)])[0]) == 900:
            doubtful.append(row)
        else:
            row.warn("zero", "a 0 is read as no carrier, because this cell's band has no channel 0")
            tchs[:], fills = filter(None, tchs), True
    for row in doubtful if fills else ():
        both = "is a 0 here the channel 0, or an unused column, as in other rows?"
        row.complain(None, f"{both} Leave unused columns blank, or give a column TRX")


def _bands(rows: Sequence[Row], today: list[list[int]], given: np.ndarray | None) -> np.ndarray:
    """A column or a cell's channels tell its band. Where neither does, the network must have only one."""
    table, used = rows[0].table, {channel for own in today for channel in own}
    channels = used if given is None else given.tolist()
    told = [gsm.bands_named(row.text("band")) if row.has("band") else None for row in rows]
    seems_gsm = all(map(gsm.band_of, channels)) or (used and all(map(gsm.band_of, used)))
    if given is not None and not seems_gsm and all(named is None for named in told):
        return np.full(len(rows), NO_BAND)
    is_american = {1900} in told or ({1800} not in told and ({850} in told or 850 in map(gsm.band_of, used)))

    def band_of(channel: int) -> int | None:
        return 1900 if is_american and channel in gsm.BANDS[1900] else gsm.band_of(channel)

    offered = set(map(band_of, channels)) - {None}
    bands = []
    for row, own, named in zip(rows, today, told, strict=True):
        heard = set(map(band_of, own))
        found = (heard or offered) if named is None else (named & heard if heard or len(named) > 1 else named)
        if None in heard:
            row.complain(None, f"{next(channel for channel in own if not band_of(channel))} is no ARFCN of GSM")
        elif len(heard) > 1:
            row.complain(None, "these channels are of two bands; give the carriers of each band a row of their own")
        elif named is not None and not named:
            row.complain("band", f"'{row.text('band')[:40]}' is none of GSM's bands: {', '.join(map(str, gsm.BANDS))}")
        elif heard and not found:
            row.complain("band", f"is this cell in {row.text('band')[:40]}, or in the band of its channel {own[0]}?")
        elif is_american and found == {1800}:
            row.complain(None, "the bands 1800 and 1900 share their ARFCNs; give each a sheet of its own")
        elif len(found) > 1 or (named and not found):
            choices = " or ".join(map(str, sorted(band or 0 for band in named or found)))
            row.complain(None, f"is this cell in the band {choices}? Name one in a column Band")
        bands.append(next(iter(found), None) or NO_BAND)
    table.finish()
    return ints(bands)
