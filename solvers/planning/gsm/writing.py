"""Putting GSM settings back into the columns that they were read from, or into new ones."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers.formats.plan_table import HOPPING, Channels
from solvers.formats.sheets.lists import Lists
from solvers.formats.sheets.table import Row
from solvers.model.arrays import ints
from solvers.model.errors import InputWarning, WrongResultError
from solvers.planning.cells.finding import IDENTIFIERS, OF_A_PLAN
from solvers.planning.gsm.bsic import Bsics
from solvers.planning.gsm.carriers import Setting, is_channel, wholes_in
from solvers.planning.gsm.checker import BCCH, HSN, MA, TCH
from solvers.planning.gsm.network import Network
from solvers.planning.gsm.sheet import read_cell_sheet
from solvers.planning.revision import Revision


class _Slot(NamedTuple):
    row: Row
    column: str
    values: list[int]


def _in_order(own: Setting) -> Setting:
    return own._replace(tchs=tuple(sorted(own.tchs)))


def revision_of(rows_of: Sequence[Sequence[Row]]) -> Revision:
    table = rows_of[0][0].table
    planned = "bcch", "frequency", *table.series("carrier"), *table.series("tch"), *HOPPING, "bsic", "bcc"
    return Revision([row for rows in rows_of for row in rows], ("id", *IDENTIFIERS), planned, ("ncc",))


class Writer:
    def __init__(self, network: Network, revision: Revision) -> None:
        self._network, self._revision, self._rows_of = network, revision, network.derived.cells.rows_of
        self._table = table = revision.table
        channels = Channels(table, is_channel)
        lists = [Lists(table, "frequency", is_channel)] if "frequency" in table.columns else channels.lists
        self._slots = [
            [_Slot(row, own.column, wholes_in(row, own)) for row in rows for own in lists] for rows in self._rows_of
        ]
        self._columns = [own.column for own in lists]
        last = table.title(lists[-1].column) if lists else ""
        has_lists = any(len(slot.values) > 1 for slots in self._slots for slot in slots)
        self._takes_lists = has_lists or (len(lists) > 1 and not last[-1:].isdecimal())
        """Whether the last column takes all the channels for which there is no other."""
        repeats = [
            sum(slot.values.count(own.bcch) for slot in slots) > 1
            for slots, own in zip(self._slots, network.today, strict=True)
            if own.bcch is not None
        ]
        self._repeats_bcch = 2 * sum(repeats) > len(repeats) and "frequency" not in table.columns
        self._lists_as_tchs = "ma" not in table.columns and any(own.ma for own in network.today)

    def write(self, settings: Sequence[Setting]) -> None:
        """New columns come in the order of the kinds."""
        cells = list(enumerate(zip(self._network.today, settings, strict=True)))
        for cell, (old, new) in cells:
            self._channels(cell, old, new)
        for cell, (old, new) in cells:
            if new.bsic is not None and new.bsic != old.bsic:
                for column, value in self._network.bsics.values(cell, new.bsic).items():
                    digits = len(self._network.bsics.text(0)) if column == "bsic" else 1
                    self._set(self._rows_of[cell], column, [value], "BSIC", digits)
        for cell, (old, new) in cells:
            self._hopping(cell, old, new)
        self._verify(settings)

    def _verify(self, settings: Sequence[Setting]) -> None:
        """The new sheet must read as what was planned."""
        network = self._network
        offered = ints(set().union(*(own.bcch | own.tch for own in network.sub_bands.values())))
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            cells = read_cell_sheet(self._revision.as_sheet(), network.derived.assumed, offered, True, OF_A_PLAN)
        bsics = Bsics(cells, replace(network.practice, bsic_notation=network.bsics.notation)).today
        for row, read, bsic, wanted in zip(cells.rows, cells.settings, bsics, settings, strict=True):
            if _in_order(read._replace(bsic=bsic)) != _in_order(wanted):
                raise WrongResultError(f"{row.table.place}, {row.where}: the plan cannot be written into this row")

    def _set(self, rows: Sequence[Row], column: str, values: Sequence[int], role: str, digits: int = 1) -> None:
        self._revision.add_column(column, column.upper())
        for row in rows:
            self._revision.set(row, column, values, role, digits)

    def _is_under_tch(self, own: Setting, cell: int) -> bool:
        return self._lists_as_tchs and len(own.ma) >= self._network.demand[cell]

    def _channels(self, cell: int, old: Setting, new: Setting) -> None:
        """A channel that stays keeps its place, and a new one takes that of one which goes."""
        slots = self._slots[cell]
        was, now = (own.ma if self._is_under_tch(own, cell) else own.tchs for own in (old, new))
        if (old.bcch, sorted(was), old.ma) == (new.bcch, sorted(now), new.ma) or new.bcch is None:
            return
        if not slots:
            slots.append(self._new_slot(cell, 0))
        staying, coming = Counter(was) & Counter(now), sorted((Counter(now) - Counter(was)).elements())
        values, must_repeat = [list[int]() for _ in slots], self._repeats_bcch and old.bcch is None
        coming = [new.bcch] * must_repeat + coming
        for k, (own, slot) in enumerate(zip(values, slots, strict=True)):
            own += [new.bcch] * (k == 0)
            for value in slot.values[k == 0 :]:
                if staying[value] > 0:
                    staying[value] -= 1
                    own.append(value)
                elif value == old.bcch and value not in was:
                    own.append(new.bcch)
                elif coming:
                    own.append(coming.pop(0))
                elif value not in was and (value == 0 or (old.ma and old.ma == new.ma)):  # a filler, or nominal
                    own.append(value)
        for own in (own for own in values if not own and coming):
            own.append(coming.pop(0))
        while coming and not self._takes_lists:
            slots.append(self._new_slot(cell, len(slots)))
            values.append([coming.pop(0)])
        values[-1] += coming
        if self._is_under_tch(new, cell) and len(slots) == 2 and not self._repeats_bcch:
            values[1].sort()
        for own, slot in zip(values, slots, strict=True):
            if own != slot.values:
                has_bcch, other = new.bcch != old.bcch and new.bcch in own, MA if self._is_under_tch(new, cell) else TCH
                is_only_bcch = has_bcch and set(own) - {new.bcch} == set(slot.values) - {old.bcch}
                roles = [BCCH] * has_bcch + [other] * (not is_only_bcch)
                self._revision.set(slot.row, slot.column, own, " and ".join(roles))

    def _new_slot(self, cell: int, number: int) -> _Slot:
        """In a column that is titled like the last numbered one."""
        if number == len(self._columns):
            own = [name for name in self._columns if name in self._table.columns]
            numbered = re.fullmatch("(.*?)([0-9]+)", self._table.title(own[-1])) if own else None
            stem, first = (numbered[1], int(numbered[2]) + 1 - len(own)) if numbered else (TCH, 0)
            self._columns.append(f"added {number}")
            self._revision.add_column(self._columns[-1], f"{stem}{first + number}" if number else BCCH)
        return _Slot(self._rows_of[cell][0], self._columns[number], [])

    def _hopping(self, cell: int, old: Setting, new: Setting) -> None:
        rows = self._rows_of[cell][1:] or self._rows_of[cell]
        was, now = (() if self._is_under_tch(own, cell) else own.ma for own in (old, new))
        if was != now:
            self._set(rows, "ma", now, MA)
        if old.hsn != new.hsn:
            self._set(rows, "hsn", [] if new.hsn is None else [new.hsn], HSN)
        if old.maios != new.maios:
            for k, row in enumerate(rows):
                self._set([row], "maio", new.maios if len(rows) == 1 else new.maios[k : k + 1], "MAIO")
