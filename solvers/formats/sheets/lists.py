"""A cell that lists frequencies. A comma there may mark decimals, group thousands or separate values."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from solvers.formats.frequencies import Item, items_of
from solvers.formats.sheets.numbers import NUMBER, THOUSANDS_SPACES, looks_like_date, no_number, plain, ungrouped
from solvers.formats.sheets.source import Fault, Numeric
from solvers.formats.sheets.table import Row, Table
from solvers.formats.sheets.units import UNITS

MOST_FREQUENCIES = 2_000_000
"""In all different sets together."""

_UNIT = re.compile(r"(?<=[0-9])\s?([kMG]?Hz)\b", re.I)
_SPACED = re.compile(rf"(?<![0-9])(?<![0-9][.,])[1-9][0-9]{{0,2}}(?:[{THOUSANDS_SPACES}][0-9]{{3}}){{1,4}}(?![0-9])")
_PLAINLY_SPACED = re.compile(r"(?:[1-9][0-9]{0,2}(?: [0-9]{3}){1,3}(?:[.,][0-9]{1,9})?(?:[,;]? |;|$)){1,200}")
_PAIR = re.compile(r"([0-9]{1,15}),([0-9]{1,15})")


class Run(NamedTuple):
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
    """One way to take the commas of a cell."""

    items: list[Item]
    bounds: list[Decimal]
    """Its values and the ends of its ranges, in order. Empty unless all are numbers."""
    valid: bool

    @classmethod
    def of(cls, items: list[Item]) -> "_Reading":
        if not all(NUMBER.fullmatch(word) and "e" not in word.lower() for item in items for word in item if word):
            return cls(items, [], False)
        runs = [[Decimal(w.replace(",", ".")) for w in (a, b or a, step or "1")] for a, b, step in items]
        leads = all(
            step > 0 and a <= b < 10**13 and step > 1e-9 and a >= 0 and not (b - a) % step for a, b, step in runs
        )
        return cls(items, [value for a, b, _ in runs for value in dict.fromkeys((a, b))], leads)

    @property
    def rises(self) -> bool:
        padded = any(re.match("0[0-9]", first) for first, _, _ in self.items[1:])
        return self.valid and not padded and all(a < b for a, b in pairwise(self.bounds))

    def __str__(self) -> str:
        return " and ".join(f"{a}..{b}" if b else a for a, b, _ in self.items[:6]).replace(",", ".")


class _Commas(NamedTuple):
    decimal: _Reading
    listed: _Reading
    thousands: _Reading

    @classmethod
    def of(cls, text: str) -> "_Commas":
        items = items_of(text)
        joined = [Item(*(Numeric(ungrouped(word) or "?") if "," in word else word for word in item)) for item in items]
        return cls(*map(_Reading.of, (items, items_of(text.replace(",", " ")), joined)))

    @property
    def are_surely_a_list(self) -> bool:
        if self.decimal.valid or not self.listed.valid:
            return False
        if self.thousands.valid:
            return self.listed.rises and _are_near(self.listed.bounds)
        return self.listed.rises or not self.decimal.bounds


def _are_near(values: Sequence[Decimal | int]) -> bool:
    """As neighbouring channels are, and the groups of one number seldom."""
    return all(a < b < 2 * a for a, b in pairwise(values))


class Lists:
    """Reads the cells of one column, where one that is clear shows how the others are meant."""

    def __init__(self, table: Table, column: str, whole: bool = False) -> None:
        """`whole` says that no frequency has decimals."""
        self.table, self.column, self.whole = table, column, whole

    def read(self, row: Row) -> tuple[list[Run], str]:
        """With their unit, if they have one."""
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

    def _run(self, row: Row, item: Item) -> Run | None:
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
        return Run(low, high, step, low < high and not item.step)

    def _items(self, row: Row, text: str) -> list[Item]:
        if isinstance(text, Numeric):
            if "." in text and self._lists_are_seen:
                row.warn(
                    "list",
                    f"{text} is read as one frequency. "
                    f"Has the spreadsheet made a number of '{text.replace('.', ',')}'?",
                )
            return [Item(text, "", "")]
        text = _UNIT.sub("", text)
        for found in _SPACED.findall(text):
            if _are_near(groups := list(map(int, re.findall("[0-9]+", found)))) and found[-4] not in "'\u2019":
                both = f"is it {''.join(map(str, groups))}, or {' and '.join(map(str, groups))}?"
                row.complain(
                    self.column,
                    f"'{found}' has a no-break space, and is ambiguous: {both} Remove the space, or type a plain one",
                )
                return []
        text = _SPACED.sub(lambda found: re.sub("[^0-9]", "", found[0]), text)
        if len(text) < 400 and _PLAINLY_SPACED.fullmatch(text):
            first, second = (int(word) for word in re.findall("[0-9]+", text)[:2])
            if not first < second < 4 * first:
                row.warn(
                    "spaces",
                    f"in '{text[:40]}' the space separates two frequencies, {first} and {second}. "
                    f"If it groups the thousands of {first}{second:03}, remove it",
                )
        items = items_of(text)
        return self._with_commas(row, text) if any("," in word for item in items for word in item) else items

    def _with_commas(self, row: Row, text: str) -> list[Item]:
        commas = decimal, listed, thousands = self._commas.get(text) or _Commas.of(text)
        fractional = any(value % 1 for value in decimal.bounds) if decimal.valid else True
        if self.whole and fractional and listed.valid and (listed.rises or ".." not in text) and "." not in text:
            return listed.items
        if commas.are_surely_a_list:
            if len(listed.bounds) % 2 == 0 and min(listed.bounds[::2]) > max(listed.bounds[1::2]) and listed.bounds[2:]:
                row.warn(
                    "list",
                    f"'{text[:40]}' is read as the list {listed}. "
                    "If some commas mark decimals, separate the values by spaces",
                )
            return listed.items
        if decimal.valid:
            return self._decimals_or_list(row, text, commas)
        if not thousands.valid:
            return decimal.items
        if "." in text.replace("..", "") or not listed.valid or re.search(",0[0-9]{2}", text):
            return thousands.items
        if self._lists_are_seen:
            return listed.items
        row.complain(
            self.column,
            f"'{text[:40]}' is ambiguous: is it {thousands}, or {listed}? Remove the commas, or put a space after each",
        )
        return []

    def _decimals_or_list(self, row: Row, text: str, commas: _Commas) -> list[Item]:
        """`36,40` may be 36.4, and `2,4` may be 2 and 4."""
        decimal, listed, _ = commas
        pairs = [
            tuple(map(int, found.groups()))
            for item in decimal.items
            if (found := _PAIR.fullmatch(item.first)) and not item.last
        ]
        if not pairs or not listed.valid:
            return decimal.items
        both = f"'{text[:40]}' is ambiguous: is it {decimal}, or {listed}?"
        if not listed.rises:
            if self._lists_are_seen and len(decimal.items) == 1 and pairs[0][1] and pairs[0][0] < 20 * pairs[0][1]:
                row.warn("comma", f"{both} It is read as the second, like the other lists in this column")
                return listed.items
            if self._lists_are_seen or (len(decimal.items) == 1 and pairs[0][1] and all(map(self._is_named, pairs[0]))):
                row.warn("comma", f"{both} It is read as the first")
            return decimal.items
        if self._lists_are_seen and not self._decimals_are_seen:
            return listed.items
        alone = len(decimal.items) == 1 and self.table.header.delimiter == ","
        signs = max((_are_near(pair) + any(map(self._is_named, pair)) for pair in pairs if pair[1] >= 10), default=0)
        if alone or signs > self._decimals_are_seen:
            row.complain(self.column, f"{both} Separate two values by a space, or use a decimal point")
            return []
        row.warn("comma", f"{both} It is read as the first; separate two values by a space")
        return decimal.items

    @cached_property
    def _texts(self) -> set[str]:
        return set(self.table.cells_of(self.column))

    @cached_property
    def _commas(self) -> dict[str, _Commas]:
        return {text: _Commas.of(text) for text in self._texts if re.search("[0-9],[0-9]", text)}

    @cached_property
    def _lists_are_seen(self) -> bool:
        return any(commas.are_surely_a_list for commas in self._commas.values())

    @cached_property
    def _decimals_are_seen(self) -> bool:
        return any(
            own.decimal.valid and not own.listed.rises and max(own.listed.bounds, default=0) > 100
            for own in self._commas.values()
        )

    @cached_property
    def _named(self) -> set[str]:
        """What the cells without commas list, where that is small enough to be a channel's number."""
        items = {item for text in self._texts if "," not in text for item in items_of(text)}
        ranges = {(int(a), int(b)) for a, b, _ in items if re.fullmatch("[0-9]{1,3} [0-9]{1,3}", f"{a} {b}")}
        return {item.first for item in items} | {str(k) for a, b in ranges for k in range(a, b + 1)}

    def _is_named(self, value: int) -> bool:
        return plain(value) in self._named
