"""The carriers in a planner's sheet: how many each cell needs, its channels today, and its band."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.formats import gsm
from solvers.formats.plan_table import Channels
from solvers.formats.sheets.lists import MOST_LISTED
from solvers.formats.sheets.table import Row
from solvers.model.arrays import ints
from solvers.model.scale import ARFCNS, LOWEST_ARFCN

NO_BAND = 0
"""The band of every cell in a sheet whose channels are plain numbers, and no ARFCNs."""


class Carriers(NamedTuple):
    demand: np.ndarray  # (cells,)
    today: list[list[int]]  # the BCCH first
    bands: np.ndarray  # (cells,) as in `gsm.BANDS`


def read_carriers(rows: Sequence[Row], given: np.ndarray | None) -> Carriers:
    """`given` are the channels of `--frequencies`."""
    table = rows[0].table
    channels = Channels(table, lambda value: value < ARFCNS and not value % 1)
    if "demand" not in table.columns and not channels.lists:
        found = ", ".join(title[:40] for title in table.header.titles[:40] if title)
        cause = f"no column says how many carriers a cell needs. Found: {found}. Missing: TRX, or BCCH and TCH"
        raise table.error(cause)
    counts = [row.whole("demand", MOST_LISTED) if row.has("demand") else None for row in rows]
    today = []
    for row, count in zip(rows, counts, strict=True):
        own = channels.of(row, count)
        today.append(list(map(int, own)))
        if today[-1] != own:
            row.complain(None, "today's channels must be whole numbers, such as ARFCNs")
        elif not own and not row.has("demand"):
            row.complain(None, "this cell has neither a count of TRXs nor channels")
        elif count and count < len(own):
            both = f"does this cell shrink from {len(own)} carriers to {count}, or hop over a list of channels?"
            row.complain("demand", f"{both} Hopping is not planned; if it shrinks, list only the channels that stay")
    _drop_fillers([(row, own) for row, own, count in zip(rows, today, counts, strict=True) if count is None], given)
    table.finish()
    demand = ints(len(own) if count is None else count for own, count in zip(today, counts, strict=True))
    return Carriers(demand, today, _bands(rows, today, given))


def _drop_fillers(cells: list[tuple[Row, list[int]]], given: np.ndarray | None) -> None:
    """Some planners fill unused columns with 0, which is also a channel of E-GSM. These cells have no count to tell."""
    has_extended = any(own[0] == 0 or max(own) >= LOWEST_ARFCN for _, own in cells if own)
    is_extended = has_extended or (given is not None and 0 in given)
    zeros = [(row, own) for row, own in cells if 0 in own[1:]]
    fills = any(own.count(0) > 1 for _, own in zeros) or 3 * len(zeros) > max(6, len(cells))
    doubtful = []
    for row, own in zeros:
        if is_extended and gsm.band_of(own[0]) == 900:
            doubtful.append(row)
        else:
            row.warn("zero", "a 0 is read as no carrier, because this cell's band has no channel 0")
            own[1:], fills = filter(None, own[1:]), True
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
            row.complain(None, "the bands 1800 and 1900 share their ARFCNs; derive each from a sheet of its own")
        elif len(found) > 1 or (named and not found):
            choices = " or ".join(map(str, sorted(band or 0 for band in named or found)))
            row.complain(None, f"is this cell in the band {choices}? Name one in a column Band")
        bands.append(next(iter(found), None) or NO_BAND)
    table.finish()
    return ints(bands)
