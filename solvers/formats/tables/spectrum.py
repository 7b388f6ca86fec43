"""The sets of frequencies of one instance, and the unit in which its frequencies and gaps are held."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np

from solvers.formats import gsm
from solvers.formats.frequencies import NAMES_ITS_BAND
from solvers.formats.sheets.form import Form, Header
from solvers.formats.sheets.headers import Column
from solvers.formats.sheets.ids import Ids, id_in
from solvers.formats.sheets.lists import MOST_FREQUENCIES, Lists, may_be_grouped
from solvers.formats.sheets.numbers import CHANNELS, HERTZ, NUMBER, converted, plain
from solvers.formats.sheets.source import SPLIT, Sheet
from solvers.formats.sheets.table import InputTable, Row
from solvers.formats.tables.common import Folder, Sheets, certain, choice_in
from solvers.model.arrays import ints
from solvers.model.scale import ARFCNS, Scale

DOMAINS = Form("domains", ("domain", "frequencies"))
SETTINGS = ("frequencies", "channel_spacing")
NUMBERING, NUMBERINGS = "numbering", ("ARFCN", "plain")
FLAG = "--frequencies"
GIVE_SPACING = "Give the width of a channel as the setting channel_spacing"
_NAME_IT = "Title them as in 'frequencies (MHz)'"
HIGHEST_CHANNEL = ARFCNS - 1
"""GSM's last channel. Larger values that are not 1 apart are taken for frequencies, and not for channel numbers."""


class Spectrum:
    """A cell of the column `frequencies` names a row of domains.csv, or lists values and ranges itself.

    Gaps are read once all sets are, because their unit is that of the first set that names one.
    """

    def __init__(self, folder: Folder, settings: Mapping[str, Row]) -> None:
        self.folder, self.settings = folder, settings
        self.sets: list[list[Decimal]] = []
        self.unit = ""
        self._names, self._number = Ids(), dict[str, int]()
        self._lists: dict[InputTable, Lists] = {}
        self._stepless: list[tuple[Row, str]] = []
        self._narrowed: dict[tuple[int, Set[int]], int] = {}
        self._total = 0
        self._band: int | None = None
        self._has_band = folder.band is not None or "frequencies" in settings
        for row in folder.rows(DOMAINS):
            number = row.group("domain", self._names)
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
        """Once all sets are read, refuse a band that nothing uses or that the rows contradict."""
        given = self.settings.get("frequencies")
        if self.folder.band is not None and (self._band is None or given):
            raise self.folder.error(NAMES_ITS_BAND)
        if given and self._band is None and (outside := set(self.values()) - set(self._parse(given, "value"))):
            cause = f"every row names its own frequencies, and {plain(min(outside))} is not among these"
            given.complain("value", f"{cause}. Which hold? Take it out of the rows, or delete this setting")
        if (self.spacing or 1) < 1:
            self._require_steps(f"channel_spacing is {plain(self.spacing or 1)}")
        for table in self._lists:
            table.finish()

    def _require_steps(self, because: str) -> None:
        """A range of frequencies, unlike one of channel numbers, has no step that goes without saying."""
        for row, column in self._stepless:
            cause = f"{because}, so is this range in steps of 1 or of less? Add its step, as in 'step 0.025'"
            row.complain(column, cause)
        for row, _ in self._stepless:
            row.table.finish()

    def narrowed(self, number: int, values: Set[int]) -> int:
        """The number of the set with those of its frequencies that are among `values`."""
        if (number, values) not in self._narrowed:
            kept = [own for own in self.sets[number] if own in values]
            self._narrowed[number, values] = number if kept == self.sets[number] else len(self.sets)
            if kept != self.sets[number]:
                self.sets.append(kept)
        return self._narrowed[number, values]

    def _parse(self, row: Row, column: str) -> list[Decimal]:
        if row.table not in self._lists:
            by_freqlab = self.folder.is_format_1 and (column == "value" or "domain" in row.table.columns)
            self._lists[row.table] = Lists(row.table, column, is_typed=by_freqlab or row.table.place == FLAG)
        runs, unit = self._lists[row.table].read(row)
        self._total += sum(run.size for run in runs)
        if self._total > MOST_FREQUENCIES:
            raise row.error(f"more than the limit of {MOST_FREQUENCIES:,} frequencies")
        ranges = [run for run in runs if run.stepless and not self.folder.is_format_1]
        self._stepless += [(row, column)] * bool(ranges)
        if any(run.low.as_tuple().exponent or run.high.as_tuple().exponent for run in ranges):
            self._stepless = [(row, column)]
            self._require_steps("it is written with decimals")
        elif ranges and unit in HERTZ and unit != "MHz" and "channel_spacing" not in self.settings:
            row.complain(column, f"is this range in steps of 1 {unit}, or of a channel? Add its step after 'step'")
        values, self.unit = [value for run in runs for value in run.values()], self.unit or unit
        if unit in ("", self.unit):
            return values
        in_own_unit = (self._in_own_unit(row, column, value, unit) for value in values)
        return [value for value in in_own_unit if value is not None]

    def _in_own_unit(self, row: Row, column: str, value: Decimal, unit: str) -> Decimal | None:
        if unit in HERTZ and self.unit in HERTZ:
            return converted(value, unit, self.unit)
        row.complain(column, f"this is in {unit} and the frequencies are in {self.unit}; write both in one unit")
        return None

    def frequency(self, row: Row, column: str) -> Decimal | None:
        value, unit = row.number(column), row.unit(column)
        if value and value % 1 and not unit and 100 * value < self.ends[0] <= 1000 * value <= self.ends[1]:
            both = f"is it {plain(value)}, far below the frequencies, or {plain(1000 * value)}?"
            row.complain(column, f"{both} Write it as those are written")
        if value is None or unit in ("", self.unit):
            return value
        if self.unit:
            return self._in_own_unit(row, column, value, unit)
        low, high = self.ends
        if not low / 2 <= value <= 2 * high:
            cause = f"{plain(value)} {unit} is far from the frequencies. Are those in {unit} too, or in another unit?"
            row.complain(column, f"{cause} {_NAME_IT}")
        return value

    def distance(self, row: Row, column: str) -> Decimal | None:
        return self.as_distance(row, column, row.number(column))

    def as_distance(self, row: Row, column: str, value: Decimal | None) -> Decimal | None:
        """A distance that a cell holds."""
        value = self._in_unit_of_frequencies(row, column, value)
        if self._stepless and value and value % 1 and (value < 1 or self.unit in HERTZ):
            self._require_steps(f"there is a gap of {plain(value)}")
        return value

    def _in_unit_of_frequencies(self, row: Row, column: str, value: Decimal | None) -> Decimal | None:
        unit = row.unit(column)
        if not value or not unit or (unit == self.unit and unit != CHANNELS):
            return value
        if unit == CHANNELS:
            return self._from_channels(row, column, value)
        if self.unit:
            return self._in_own_unit(row, column, value, unit)
        low, high = self.ends
        are_channels = self._are_whole and high <= HIGHEST_CHANNEL
        if are_channels or not self.step / 100 <= value <= low / 10 or 0 < 10 * (high - low) < value:
            both = f"are the frequencies in {unit} too, or in another unit, or numbers of channels?"
            row.complain(column, f"this gap is in {unit}: {both} {_NAME_IT}")
        return value

    def _from_channels(self, row: Row, column: str, value: Decimal) -> Decimal | None:
        if self.spacing:
            return value * self.spacing
        if self.unit in HERTZ or not self._are_whole or (self.raster != 1 and not self.are_arfcns):
            both = f"is a gap of {plain(value)} channels {plain(value)} or {plain(value * self.raster)}?"
            row.complain(column, f"{both} {GIVE_SPACING}")
            return None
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
    def ends(self) -> tuple[Decimal, Decimal]:
        return self._sorted[0], self._sorted[-1]

    @cached_property
    def _are_whole(self) -> bool:
        return all(value == int(value) for value in self._sorted)

    @cached_property
    def step(self) -> Decimal:
        """The least distance between two frequencies."""
        return min((b - a for a, b in pairwise(self._sorted)), default=Decimal(1))

    @cached_property
    def raster(self) -> Decimal:
        """The width that a channel seems to have: the step, if all frequencies lie whole steps apart."""
        is_even = not any((value - self._sorted[0]) % self.step for value in self._sorted)
        return self.step if is_even or self.ends[1] > HIGHEST_CHANNEL else Decimal(1)

    @cached_property
    def are_arfcns(self) -> bool:
        """Whether the frequencies are GSM's channels: by the setting, by a title, or by their very numbers."""
        if numbering := choice_in(self.settings, NUMBERING, NUMBERINGS):
            return numbering == NUMBERINGS[0]
        if self.unit in HERTZ or self.spacing not in (None, 1):
            return False
        titles = (table.title(lists.column).lower() for table, lists in self._lists.items())
        is_titled = any("arfcn" in title for title in titles) and self.ends[1] <= HIGHEST_CHANNEL
        return is_titled or gsm.seem_to_wrap(self._sorted)

    def scale(self, more: Sequence[Decimal]) -> Scale:
        """The scale on which the frequencies and `more` are whole."""
        wraps = self.are_arfcns and gsm.wraps(self._sorted)
        return self.folder.scale([*self.values(), *more])._replace(wraps=wraps)

    def values(self) -> list[Decimal]:
        return [value for values in self.sets for value in values]

    def on(self, scale: Scale) -> tuple[np.ndarray, ...]:
        return tuple(np.unique(ints(scale.wholes(values))) for values in self.sets)


def _flag(band: str) -> Row:
    sheet = Sheet(FLAG, FLAG, lambda: [(1, [band])])
    return Row(InputTable(sheet, Header(SPLIT, 0, ["value"], {"value": Column(0)})), 1, [band])


def frequencies_text(values: np.ndarray, scale: Scale) -> str:
    """Runs of four or more become ranges. Commas and steps are added where the text could be misread without."""
    shown, words, at = [Decimal(str(scale.frequency(value))) for value in values.tolist()], [], 0
    steps = [b - a for a, b in pairwise(shown)]
    while at < len(values):
        run = len(list(next(groupby(steps[at:]))[1])) if at < len(steps) else 0
        words.append(plain(shown[at]))
        if run >= 3 and steps[at] > 0:
            is_plain = steps[at] == 1 and not scale.decimals
            words[-1] += f"..{plain(shown[at + run])}" + f" step {plain(steps[at])}" * (not is_plain)
            at += run
        at += 1
    return (", " if may_be_grouped(" ".join(words)) else " ").join(words)


def numbering_of(domains: Sequence[np.ndarray], scale: Scale) -> dict[str, str]:
    """The setting, where the frequencies need it to be read back as they are."""
    values = {scale.frequency(value) for own in domains for value in own.tolist()}
    return {NUMBERING: NUMBERINGS[not scale.wraps]} if scale.wraps or gsm.seem_to_wrap(values) else {}


def domain_sheet(domains: Sequence[np.ndarray], scale: Scale) -> Sheets:
    """A long set takes several rows, because a spreadsheet's cell holds only so much."""
    rows = [
        (f"D{k + 1}", frequencies_text(values[at : at + 1000], scale))
        for k, values in enumerate(domains)
        for at in range(0, max(1, len(values)), 1000)
    ]
    return {"domains": (DOMAINS.required, rows)}
