"""What the tables of all families share: finding them, ids, and settings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from solvers.core.errors import InputError, unknown
from solvers.core.instance import Instance
from solvers.core.scale import Scale, scale_for
from solvers.formats.sheets import headers
from solvers.formats.sheets.book import Entry
from solvers.formats.sheets.form import Form
from solvers.formats.sheets.ids import Ids
from solvers.formats.sheets.table import Row, Table
from solvers.formats.sheets.units import UNITS

MOST_IDS = 200_000
SETTINGS = Form("settings", ("setting", "value"), ("unit",))

T = TypeVar("T")
Sheets = dict[str, tuple[Sequence[str], list[Sequence[Any]]]]
"""Tables to write, by name: the header and the rows."""


class Folder:
    """The tables of one instance, whether they are files or the sheets of a workbook."""

    def __init__(
        self, path: Path, tables: Mapping[str, Entry], pairs: Sequence[tuple[str, Entry]], band: str | None
    ) -> None:
        self.path, self.tables, self.band = path, tables, band
        self.pairs = pairs
        """The tables of relations, each with what its name says that it holds."""

    def without(self, read: Sequence[Entry]) -> "Folder":
        """Without some tables of relations."""
        return Folder(self.path, self.tables, [pair for pair in self.pairs if pair[1] not in read], self.band)

    def place(self, name: str) -> str:
        """Where a table is, or should be."""
        if name in self.tables:
            return self.tables[name].sheet.place
        return str(self.path / f"{name}.csv") if self.path.is_dir() else f"{self.path}, sheet {name}"

    def missing(self, form: Form) -> InputError:
        table = f"{form.name}.csv" if self.path.is_dir() else f"the sheet {form.name}"
        return InputError.at(self.path, None, f"{table} is missing; its columns are {', '.join(form.required)}")

    def rows(self, form: Form, needed: bool = False) -> Iterator[Row]:
        """When they end, all the table's problems are raised together."""
        if form.name not in self.tables:
            if needed:
                raise self.missing(form)
            return
        table = Table.of(self.tables[form.name].sheet, form)
        yield from table
        table.finish()

    def named_rows(self, form: Form, ids: Ids) -> Iterator[Row]:
        """Of a table that defines ids, which are numbered in `ids`."""
        for row in self.rows(form, needed=True):
            if (own := row.id("id")) is not None and define(row, own, ids):
                yield row
        if not ids:
            raise InputError.at(self.place(form.name), 2, "the table has no rows")

    def settings(self, known: Sequence[str]) -> dict[str, Row]:
        """A setting's name may carry a unit, as a column's may."""
        found: dict[str, Row] = {}
        names = ("name", "origin", *known)
        for row in self.rows(SETTINGS):
            recognised = headers.recognise([row.text("setting")], "setting", names)
            if not recognised:
                row.complain("setting", str(unknown("setting", headers.exact_name(row.text("setting"))[:80], names)))
            for key, column in recognised.items():
                if key in found:
                    row.complain("setting", f"'{key}' is there twice")
                unit = UNITS.get(row.text("unit").lower(), "")
                if remark := column.remark or row.text("unit") * (row.has("unit") and not unit):
                    row.warn("unit", f"'{remark[:40]}' is no unit that is known, and is not read")
                found[key] = _with_unit(row, column.unit or unit)
        return found

    def labels(self, settings: Mapping[str, Row]) -> dict[str, Any]:
        given = {
            key: settings[key].id("value")
            for key in ("name", "origin")
            if key in settings and settings[key].text("value")
        }
        return {"name": self.path.resolve().name if self.path.is_dir() else self.path.stem, **given}

    def scale(self, values: list[Decimal]) -> Scale:
        try:
            return scale_for(values)
        except InputError as error:
            raise InputError.at(self.path, None, str(error)) from None


def define(row: Row, name: str, ids: Ids) -> bool:
    """Adds an id, if it is new."""
    if name in ids:
        row.complain("id", f"'{name}' is there twice")
        return False
    if len(ids) == MOST_IDS:
        raise InputError.at(row.table.place, row.line, f"more than the limit of {MOST_IDS:,} ids")
    if alike := ids.like(name):
        row.warn("twins", f"'{name[:40]}' is spelt almost like '{alike[0][:40]}'; they are read as two")
    ids.add(name)
    return True


def _with_unit(row: Row, unit: str) -> Row:
    """The row in a table of its own, because it is read after the others, and in its own unit."""
    header = row.table.header
    columns = header.columns | {"value": header.columns["value"]._replace(unit=unit or header.columns["value"].unit)}
    return Row(Table(row.table.sheet, replace(header, columns=columns)), row.line, row.cells)


def certain(row: Row, value: T | None) -> T:
    """A value that is read after its table has ended, so that a problem with it is raised at once."""
    row.table.finish()
    assert value is not None
    return value


def settings_sheet(instance: Instance, **settings: Any) -> Sheets:
    given = {"name": instance.name, "origin": instance.origin, **settings}
    return {"settings": (("setting", "value"), [row for row in given.items() if row[1] != ""])}
