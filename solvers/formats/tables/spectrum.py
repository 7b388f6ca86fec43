"""The sets of frequencies of one instance, and the unit in which its frequencies and gaps are held."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from solvers.core.arrays import ints
from solvers.core.errors import InputError
from solvers.core.scale import Scale
from solvers.formats.frequencies import NAMES_ITS_BAND
from solvers.formats.sheets.form import Form, Header
from solvers.formats.sheets.headers import Column
from solvers.formats.sheets.ids import Ids, id_in
from solvers.formats.sheets.lists import MOST_FREQUENCIES, Lists
from solvers.formats.sheets.numbers import NUMBER, plain
from solvers.formats.sheets.source import SPLIT, Sheet
from solvers.formats.sheets.table import Row, Table
from solvers.formats.sheets.units import CHANNELS, HERTZ, converted
from solvers.formats.tables.common import Folder, Sheets, certain

DOMAINS = Form("domains", ("domain", "frequencies"))
SETTINGS = ("frequencies", "channel_spacing")
FLAG = "--frequencies"
HIGHEST_CHANNEL = 1023
"""Of GSM. Larger values that are not 1 apart are taken for frequencies, and not for the numbers of channels."""


class Spectrum:
    """A cell of the column `frequencies` names a row of domains.csv, or lists values and ranges itself.

    Gaps are read once all sets are, because their unit is that of the first set that names one.
    """

    def __init__(self, folder: Folder, settings: Mapping[str, Row]) -> None:
        self.folder, self.settings = folder, settings
        self.sets: list[list[Decimal]] = []
        self.unit = ""
        self._names, self._number = Ids(), dict[str, int]()
        self._lists: dict[Table, Lists] = {}
        self._stepless: list[Row] = []
        self._total = 0
        self._band: int | None = None
        self._has_band = folder.band is not None or "frequencies" in settings
        for row in folder.rows(DOMAINS):
            if (name := row.id("domain")) is not None:
                number = self._names.group(name)
                self.sets += [[]] * (number == len(self.sets))
                self.sets[number] += self._parse(row, "frequencies")

    def fitted(self, form: Form) -> Form:
        """With a band for all, a table needs no column of frequencies."""
        if not self._has_band:
            return form
        required = [name for name in form.required if name != "frequencies"]
        return replace(form, required=required, optional=("frequencies", *form.optional))

    def of(self, row: Row) -> int:
        """The number of a row's set. A row that names none has the band."""
        if not (text := row.text("frequencies")):
            if self._has_band:
                return self.band()
            row.complain("frequencies", "there are none; write values and ranges such as '3 5 10..20'")
        if (name := id_in(text)) in self._names:
            return self._names.numbers[name]
        if text not in self._number:
            by_name = not NUMBER.fullmatch(name) or name.endswith((".0", ",0"))
            if by_name and (found := row.spelt(name, self._names, "domain")) is not None:
                return self._names.numbers[found]
            self._number[text] = len(self.sets)
            self.sets.append(self._parse(row, "frequencies"))
        return self._number[text]

    def band(self, values: Sequence[int] | None = None) -> int:
        """The number of the set that the setting `frequencies` or else the flag lists, or that it names as `values`."""
        if self._band is None:
            row = self.settings.get("frequencies") or _flag(self.folder.band or "")
            self._band = len(self.sets)
            self.sets.append(self._parse(row, "value") if values is None else list(map(Decimal, values)))
            if not self.sets[-1] and not row.table.problems:
                row.complain("value", "there are no frequencies")
            row.table.finish()
        return self._band

    def close(self) -> None:
        """After the last set."""
        given = self.settings.get("frequencies")
        if self.folder.band is not None and (self._band is None or given):
            raise InputError.at(self.folder.path, None, NAMES_ITS_BAND)
        if given and self._band is None:
            given.warn("unused", "the setting frequencies is not used, because every row names its own")
            given.table.finish()
        for row in self._stepless if self.spacing and self.spacing < 1 else ():
            row.warn("step", f"this range has steps of 1. For every channel, add 'step {plain(self.spacing or 1)}'")
        for table in self._lists:
            table.finish()

    def _parse(self, row: Row, column: str) -> list[Decimal]:
        if row.table not in self._lists:
            self._lists[row.table] = Lists(row.table, column, whole=row.table.place == FLAG)
        runs, unit = self._lists[row.table].read(row)
        self._total += sum(run.size for run in runs)
        if self._total > MOST_FREQUENCIES:
            raise InputError.at(row.table.place, row.line, f"more than the limit of {MOST_FREQUENCIES:,} frequencies")
        self._stepless += [row] * any(run.stepless for run in runs)
        values, self.unit = [value for run in runs for value in run.values()], self.unit or unit
        if unit in ("", self.unit):
            return values
        return [
            value for value in (self._in_own_unit(row, column, value, unit) for value in values) if value is not None
        ]

    def _in_own_unit(self, row: Row, column: str, value: Decimal, unit: str) -> Decimal | None:
        if unit in HERTZ and self.unit in HERTZ:
            return converted(value, unit, self.unit)
        row.complain(column, f"this is in {unit} and the frequencies are in {self.unit}; write both in one unit")
        return None

    def frequency(self, row: Row, column: str) -> Decimal | None:
        value, unit = row.number(column), row.unit(column)
        if value is None or unit in ("", self.unit):
            return value
        if self.unit:
            return self._in_own_unit(row, column, value, unit)
        low, high = self._ends
        if not low / 2 <= value <= 2 * high:
            row.warn(
                "unit",
                f"{plain(value)} {unit} is far from the frequencies, which name no unit; "
                f"both are taken to be in {unit}",
            )
        return value

    def distance(self, row: Row, column: str) -> Decimal | None:
        return self.as_distance(row, column, row.number(column))

    def as_distance(self, row: Row, column: str, value: Decimal | None) -> Decimal | None:
        """A distance that a cell holds."""
        unit = row.unit(column)
        if not value or not unit or (unit == self.unit and unit != CHANNELS):
            return value
        if unit == CHANNELS:
            return self._from_channels(row, column, value)
        if self.unit:
            return self._in_own_unit(row, column, value, unit)
        cause = (
            f"gaps here are in {unit}, and the frequencies name no unit. They are taken to be in {unit} too; "
            "if not, title them as in 'frequencies (MHz)'"
        )
        row.table.remarks.add("unit", row.line if column == "value" else row.table.header.line, cause)
        return value

    def _from_channels(self, row: Row, column: str, value: Decimal) -> Decimal | None:
        if self.spacing:
            return value * self.spacing
        if self.unit in HERTZ or not self._are_whole or (self.step != 1 and self._ends[1] > HIGHEST_CHANNEL):
            both = f"is a gap of {plain(value)} channels {plain(value)} or {plain(value * self.step)}?"
            row.complain(column, f"{both} Give the width of a channel as the setting channel_spacing")
            return None
        if self.step != 1:
            cause = (
                f"a channel is taken to be 1 wide, though the frequencies are {plain(self.step)} apart; "
                "if that is its width, give the setting channel_spacing"
            )
            row.table.remarks.add("channels", row.table.header.line, cause)
        return value

    def setting(self, key: str) -> Decimal | None:
        row = self.settings.get(key)
        return None if row is None else certain(row, self.distance(row, "value"))

    @cached_property
    def spacing(self) -> Decimal | None:
        """The width of a channel, if it is given."""
        row = self.settings.get("channel_spacing")
        if row is None or row.unit("value") == CHANNELS:
            return None if row is None else certain(row, row.number("value"))
        return self.setting("channel_spacing")

    @cached_property
    def _sorted(self) -> list[Decimal]:
        return sorted(set(self.values())) or [Decimal()]

    @property
    def _ends(self) -> tuple[Decimal, Decimal]:
        return self._sorted[0], self._sorted[-1]

    @cached_property
    def _are_whole(self) -> bool:
        return all(value == int(value) for value in self._sorted)

    @cached_property
    def step(self) -> Decimal:
        """The least distance between two frequencies."""
        return min((b - a for a, b in pairwise(self._sorted)), default=Decimal(1))

    def values(self) -> list[Decimal]:
        return [value for values in self.sets for value in values]

    def on(self, scale: Scale) -> tuple[np.ndarray, ...]:
        return tuple(
            np.unique(ints((int(v.scaleb(scale.decimals)) - scale.origin) // scale.step for v in values))
            for values in self.sets
        )


def _flag(band: str) -> Row:
    sheet = Sheet(FLAG, FLAG, lambda: [(1, [band])])
    return Row(Table(sheet, Header(SPLIT, 0, ["value"], {"value": Column(0)})), 1, [band])


def frequencies_text(values: np.ndarray, scale: Scale) -> str:
    """Runs of four or more become ranges."""
    words, at = [], 0
    steps = np.diff(values).tolist()
    while at < len(values):
        run = len(list(next(groupby(steps[at:]))[1])) if at < len(steps) else 0
        words.append(plain(scale.frequency(values[at])))
        if run >= 3:
            step = scale.distance(steps[at])
            words[-1] += f"..{plain(scale.frequency(values[at + run]))}" + f" step {plain(step)}" * (step != 1)
            at += run
        at += 1
    return " ".join(words)


def domain_sheet(domains: Sequence[np.ndarray], scale: Scale) -> Sheets:
    """A long set takes several rows, because a spreadsheet's cell holds only so much."""
    rows: list[Sequence[Any]] = [
        (f"D{k + 1}", frequencies_text(values[at : at + 1000], scale))
        for k, values in enumerate(domains)
        for at in range(0, max(1, len(values)), 1000)
    ]
    return {"domains": (("domain", "frequencies"), rows)}
