"""A cell that lists frequencies. A comma there may mark decimals, group thousands or separate values.

Each way to read a cell is tried. If more than one makes sense, and nothing else decides, the cell is refused.
"""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from solvers.formats.files import MAX_NUMBER
from solvers.formats.frequencies import Item, items_of
from solvers.formats.gsm import band_of
from solvers.formats.sheets.numbers import HERTZ, NUMBER, THOUSANDS_SPACES, UNITS, looks_like_date, no_number, ungrouped
from solvers.formats.sheets.source import Fault, Numeric
from solvers.formats.sheets.table import InputTable, Row

MOST_FREQUENCIES = 2_000_000
"""The limit on an instance's frequencies, added up over its different sets."""
MOST_LISTED = 1000
"""In one cell that gives a plan's channels or a rule's distances."""
HIGHEST_SMALL_CHANNEL = 255
"""Wi-Fi, television and GSM 900 number their channels up to this, so a list of those may mix 1 and 124."""
LIST, DECIMALS, THOUSANDS = "list", "decimals", "thousands"

_UNIT = re.compile(r"(?<=[0-9])\s?([kMG]?Hz)\b", re.I)
_COMMA = re.compile("[0-9],[0-9]")
_SPACED = rf"(?<![0-9])(?<![0-9][.,])[1-9][0-9]{{0,2}}(?:[ {THOUSANDS_SPACES}][0-9]{{3}}){{1,4}}(?![0-9])"


class Range(NamedTuple):
    low: Decimal
    high: Decimal
    step: Decimal
    stepless: bool
    """A range that names no step."""

    @property
    def size(self) -> int:
        return int((self.high - self.low) / self.step) + 1

    def values(self) -> list[Decimal]:
        return [self.low + k * self.step for k in range(self.size)]


class _Reading(NamedTuple):
    kind: str
    items: list[Item]

    @property
    def runs(self) -> list[list[Decimal]]:
        """The ends and the step of each item. Empty unless all are numbers, and no range runs backwards."""
        if not all(NUMBER.fullmatch(word) and "e" not in word.lower() for item in self.items for word in item if word):
            return []
        runs = [[Decimal(word.replace(",", ".")) for word in (a, b or a, step or "1")] for a, b, step in self.items]
        return runs * all(0 <= a <= b <= MAX_NUMBER and step > 1e-9 for a, b, step in runs)

    @property
    def bounds(self) -> list[Decimal]:
        """Its values and the ends of its ranges, in order."""
        return [end for a, b, _ in self.runs for end in dict.fromkeys((a, b))]

    def __str__(self) -> str:
        return " and ".join(f"{a}..{b}" if b else a for a, b, _ in self.items[:6]).replace(",", ".")


def _are_near(values: Sequence[Decimal]) -> bool:
    """Whether each is above the last and below its double: usual for channels, and rare for groups of digits."""
    return all(a < b < 2 * a for a, b in pairwise(values))


def _by_commas(text: str, in_hertz: bool, has_semicolons: bool) -> list[_Reading]:
    """The likely readings of a text with a comma between two digits. Semicolons in a file go with decimal commas."""
    items = items_of(text)
    joined = [Item(*(Numeric(ungrouped(word) or "?") if "," in word else word for word in item)) for item in items]
    decimal, listed = _Reading(DECIMALS, items), _Reading(LIST, items_of(text.replace(",", " ")))
    values, other = listed.bounds, decimal if decimal.bounds else _Reading(THOUSANDS, joined)
    if not values or not other.bounds:
        return [listed if values else other if other.bounds else decimal]
    rises = all(a < b for a, b in pairwise(values))
    if other is not decimal and not re.search(r",0|[0-9]\.[0-9]", text):
        return [listed] if _are_near(values) else [other, listed]
    if rises and any((b - a) % step for a, b, step in other.runs):  # as in `1-4,6`
        return [listed]
    # Someone who separates values by spaces does not also do so by bare commas, unless all are in order.
    is_mixed = other is not decimal or any(item.last for item in items) or (len(items) > 1 and ", " not in text)
    if (is_mixed and not rises) or re.search("[0-9],0[0-9]", text):
        return [other]
    bands = set(map(band_of, values))
    are_small = all(value <= HIGHEST_SMALL_CHANNEL and not value % 1 for value in values)
    are_arfcns = None not in bands and (len(bands) == 1 or rises or not has_semicolons)
    is_list = max(values) < 2 * min(values) or (not in_hertz and (are_small or are_arfcns))
    return [other, listed] if is_list else [other]


def _by_spaces(text: str) -> list[tuple[bool, str]]:
    """The texts that it may stand for, each with whether spaces group its thousands."""
    grouped = re.sub(_SPACED, lambda found: re.sub("[^0-9]", "", found[0]), text)
    groups = [list(map(Decimal, re.findall("[0-9]+", found))) for found in re.findall(_SPACED, text)]
    if not groups:
        return [(False, text)]
    near, is_plain = all(map(_are_near, groups)), not re.search(f"[0-9][{THOUSANDS_SPACES}][0-9]", text)
    if re.search(r"[0-9]['\u2019][0-9]|[0-9]\s0[0-9]{2}\b", text) or not (near or is_plain):
        return [(True, grouped)]
    is_all_grouped = not re.search("[0-9]", re.sub(rf"{_SPACED}([.,][0-9]+)?|step.*", "", text))
    return [(False, text)] if is_plain and (near or not is_all_grouped) else [(True, grouped), (False, text)]


def may_be_grouped(text: str) -> bool:
    return _by_spaces(text) != [(False, text)]


class Lists:
    """Reads the cells of one column, where one that is clear shows how the others are meant."""

    def __init__(
        self, table: InputTable, column: str, expected: Callable[[Decimal], bool] | None = None, is_typed: bool = False
    ) -> None:
        """A reading whose values are all `expected` wins. In a text that `is_typed`, and comes from no spreadsheet,
        what may be a list is one."""
        self.table, self.column, self.expected, self.is_typed = table, column, expected, is_typed

    def read(self, row: Row) -> tuple[list[Range], str]:
        """The ranges in a row's cell, and their unit if they have one."""
        text = row.text(self.column)
        units = {UNITS[unit.lower()] for unit in _UNIT.findall(text)}
        if isinstance(text, Fault) or looks_like_date(text):
            row.complain(self.column, no_number(text))
        elif len(units) > 1:
            row.complain(self.column, f"write all its values in one unit, not in {' and '.join(sorted(units))}")
        else:
            runs = [self._run(row, item) for item in self._items(row, text)]
            return [run for run in runs if run], units.pop() if units else self.table.columns[self.column].unit
        return [], ""

    def values(self, row: Row, noun: str = "frequencies") -> list[Decimal]:
        """A short list, with its ranges spelt out."""
        runs, _ = self.read(row)
        if sum(run.size for run in runs) > MOST_LISTED:
            row.complain(self.column, f"this lists more than the limit of {MOST_LISTED:,} {noun}")
            return []
        return [value for run in runs for value in run.values()]

    def _run(self, row: Row, item: Item) -> Range | None:
        if re.fullmatch(r"[^\W\d].*", item.first):
            named = "neither a number nor a domain in domains.csv" if self.column == "frequencies" else "not a number"
            row.complain(self.column, f"'{item.first[:40]}' is {named}")
            return None
        low = row.number(self.column, item.first)
        high = row.number(self.column, item.last) if item.last else low
        step = row.number(self.column, item.step or "1")
        if low is None or high is None or step is None:
            return None
        if not step or high < low or (high - low) % step:
            hint = "; name the step, as in '935.2..936 step 0.2'" * (low < high and not item.step)
            row.complain(self.column, f"steps of {step} do not lead from {low} to {high}{hint}")
            return None
        return Range(low, high, step, low < high and not item.step)

    def _readings(self, text: str) -> list[_Reading]:
        if isinstance(text, Numeric):
            return [_Reading(DECIMALS, [Item(text, "", "")])]
        in_hertz = bool(_UNIT.search(text)) or self.table.columns[self.column].unit in HERTZ
        found = []
        for is_grouped, own in _by_spaces(_UNIT.sub("", text)):
            usual = _Reading(THOUSANDS if is_grouped else "", items_of(own))
            found += _by_commas(own, in_hertz, self.table.header.delimiter == ";") if _COMMA.search(own) else [usual]
        if self.expected and (len(found) > 1 or _COMMA.search(text)) and not re.search(",0[0-9]{2}", text):
            listed = _Reading(LIST, items_of(_UNIT.sub("", text).replace(",", " ")))
            tried = [*found, *[listed] * all(own.items != listed.items for own in found)]
            return [own for own in tried if own.bounds and all(map(self.expected, own.bounds))] or found
        return found

    def _items(self, row: Row, text: str) -> list[Item]:
        readings = self._readings(text)
        if isinstance(text, Numeric) and "." in text and self._kinds == {LIST}:  # a spreadsheet took it for a number
            readings.append(_Reading(LIST, items_of(text.replace(".", " "))))
        if len(readings) > 1 and self.is_typed:
            return readings[-1].items
        if len(readings) > 1 and not isinstance(text, Numeric):
            readings = [own for own in readings if {own.kind} == self._kinds] or readings
        if len(readings) > 1:
            both = f"'{text[:40]}' is ambiguous: is it {readings[0]}, or {readings[-1]}?"
            how = "Write one number with a decimal point and no thousands mark, and a comma and a space between two"
            row.complain(self.column, f"{both} {how}")
        return readings[0].items if len(readings) == 1 else []

    @cached_property
    def _kinds(self) -> set[str]:
        """What commas surely are, elsewhere in the column."""
        texts = {text for text in self.table.cells_of(self.column) if _COMMA.search(text)}
        return {found[0].kind for found in map(self._readings, texts) if len(found) == 1 and found[0].bounds}
