"""What the tables of all families share: ids, settings, and sets of frequencies."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import groupby
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from solvers.core.arrays import ints
from solvers.core.errors import InputError, unknown
from solvers.core.instance import Instance
from solvers.core.scale import Scale, scale_for
from solvers.formats.frequencies import items_of
from solvers.formats.table import Row, Table

MOST_IDS = 200_000
MOST_FREQUENCIES = 2_000_000
"""In all different sets together."""

T = TypeVar("T")
Sheets = dict[str, tuple[Sequence[str], list[Sequence[Any]]]]
"""Tables to write, by name: the header and the rows."""


class Folder:
    def __init__(self, path: Path, files: Mapping[str, Path]) -> None:
        self.path, self.files = path, files

    def rows(
        self, name: str, required: Sequence[str], optional: Sequence[str] = (), needed: bool = False
    ) -> Iterator[Row]:
        """When they end, all the table's problems are raised together."""
        if name not in self.files:
            if needed:
                raise InputError.at(self.path, None, f"{name}.csv is missing; its columns are {', '.join(required)}")
            return
        table = Table(self.files[name], required, optional)
        yield from table
        table.finish()

    def named_rows(
        self, name: str, ids: dict[str, int], required: Sequence[str], optional: Sequence[str] = ()
    ) -> Iterator[Row]:
        """Of a table that defines ids, which are numbered in `ids`."""
        for row in self.rows(name, ("id", *required), optional, needed=True):
            if (own := row.id("id")) in ids:
                row.complain("id", f"'{own}' is there twice")
            elif len(ids) == MOST_IDS:
                raise InputError.at(row.table.path, row.line, f"more than the limit of {MOST_IDS:,} ids")
            elif own is not None:
                ids[own] = len(ids)
                yield row
        if not ids:
            raise InputError.at(self.files[name], 2, "the table has no rows")

    def settings(self, known: Sequence[str]) -> dict[str, Row]:
        found: dict[str, Row] = {}
        for row in self.rows("settings", ("setting", "value")):
            key = re.sub(r"[\s-]+", "_", row.text("setting").lower())
            if key not in ("name", "origin", *known):
                row.complain("setting", str(unknown("setting", key, ("name", "origin", *known))))
            elif found.setdefault(key, row) is not row:
                row.complain("setting", f"'{key}' is there twice")
        return found

    def labels(self, settings: Mapping[str, Row]) -> dict[str, Any]:
        given = {
            key: settings[key].id("value")
            for key in ("name", "origin")
            if key in settings and settings[key].text("value")
        }
        return {"name": self.path.resolve().name, **given}

    def scale(self, values: list[Decimal]) -> Scale:
        try:
            return scale_for(values)
        except InputError as error:
            raise InputError.at(self.path, None, str(error)) from None


def certain(row: Row, value: T | None) -> T:
    """A value that is read after its table has ended, so that a problem with it is raised at once."""
    row.table.finish()
    assert value is not None
    return value


def position(row: Row) -> list[float]:
    if not row.text("x") and not row.text("y"):
        return [np.nan, np.nan]
    return [float(row.real(column, signed=True) or 0) for column in "xy"]


class Domains:
    """A cell of the column `frequencies` names a row of domains.csv, or lists values and ranges itself."""

    def __init__(self, folder: Folder) -> None:
        self.sets: list[list[Decimal]] = []
        self._number: dict[str, int] = {}
        self._total = 0
        for row in folder.rows("domains", ("domain", "frequencies")):
            if (name := row.id("domain")) is not None:
                self.sets += [[]] if name not in self._number else []
                self.sets[self._number.setdefault(name, len(self._number))] += self.parse(row, "frequencies")

    def of(self, row: Row) -> int:
        if (text := row.id("frequencies") if row.text("frequencies") else "") not in self._number:
            self._number[text or ""] = len(self.sets)
            self.sets.append(self.parse(row, "frequencies"))
            if not text:
                row.complain("frequencies", "there are none; write values and ranges such as '3 5 10..20'")
        return self._number[text or ""]

    def parse(self, row: Row, column: str) -> list[Decimal]:
        values: list[Decimal] = []
        two = re.fullmatch(r"([0-9]{1,15}),([0-9]{1,15})", row.text(column))
        if two and row.table.delimiter == "," and int(two[2]) > int(two[1]):
            row.complain(column, f"'{two[0]}' is ambiguous: separate two values by a space, or use a decimal point")
        for first, last, step in items_of(row.text(column)):
            if re.fullmatch(r"[^\W\d].*", first):
                row.complain(column, f"'{first[:40]}' is neither a number nor a domain in domains.csv")
                continue
            low = row.number(column, first)
            high, stride = row.number(column, last) if last else low, row.number(column, step or "1")
            if low is None or high is None or stride is None:
                continue
            if not stride or high < low or (high - low) % stride:
                row.complain(column, f"steps of {stride} do not lead from {low} to {high}")
            elif self._total + (count := int((high - low) / stride) + 1) > MOST_FREQUENCIES:
                raise InputError.at(
                    row.table.path, row.line, f"more than the limit of {MOST_FREQUENCIES:,} frequencies"
                )
            else:
                self._total += count
                values += [low + k * stride for k in range(count)]
        return values

    def values(self) -> list[Decimal]:
        return [value for values in self.sets for value in values]

    def on(self, scale: Scale) -> tuple[np.ndarray, ...]:
        return tuple(
            np.unique(ints((int(v.scaleb(scale.decimals)) - scale.origin) // scale.step for v in values))
            for values in self.sets
        )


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


def plain(number: float) -> str:
    return format(Decimal(str(number)), "f")


def domain_sheet(domains: Sequence[np.ndarray], scale: Scale) -> Sheets:
    """A long set takes several rows, because a spreadsheet's cell holds only so much."""
    rows: list[Sequence[Any]] = [
        (f"D{k + 1}", frequencies_text(values[at : at + 1000], scale))
        for k, values in enumerate(domains)
        for at in range(0, max(1, len(values)), 1000)
    ]
    return {"domains": (("domain", "frequencies"), rows)}


def settings_sheet(instance: Instance, **settings: Any) -> Sheets:
    given = {"name": instance.name, "origin": instance.origin, **settings}
    return {"settings": (("setting", "value"), [row for row in given.items() if row[1] != ""])}
