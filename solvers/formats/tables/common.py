"""What the tables of all families share: finding them, ids, settings and weights."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice
from typing import Any, TypeVar

from solvers.formats.sheets import headers
from solvers.formats.sheets.book import Book
from solvers.formats.sheets.form import Form, find_header, fits
from solvers.formats.sheets.ids import Ids
from solvers.formats.sheets.numbers import UNITS
from solvers.formats.sheets.source import Sheet
from solvers.formats.sheets.table import InputTable, Row
from solvers.formats.sheets.vocabulary import PLAIN_REMARKS, UNITS_OF
from solvers.model.errors import InputError, errors_at, unknown
from solvers.model.instance import Instance
from solvers.model.links.rules import HARD
from solvers.model.scale import Scale, scale_for

MOST_IDS = 200_000
FORMAT = 2
"""The version of the tables that freqlab writes. They name it as a setting."""
NO_RULES = "If it holds no rules, rename it or move it elsewhere"
SETTINGS = Form("settings", ("setting", "value"), ("unit",))

T = TypeVar("T")
Sheets = dict[str, tuple[Sequence[str], Sequence[Sequence[Any]]]]
"""Tables to write, by name: the header and the rows."""
Weight = Callable[[Decimal], int]
"""From a weight as it was read to a whole one."""


@dataclass
class Folder:
    """The tables of one instance, whether they are files, the sheets of a workbook, or data frames."""

    book: Book
    tables: Mapping[str, Sheet]
    pairs: Sequence[tuple[str, Sheet]]
    """The tables of relations, each with what its name says that it holds."""
    band: str | None
    is_format_1: bool = False
    """Whether freqlab wrote it in its first format, where a space always separates, a range has steps of 1 unless it
    names others, and a rule that is there twice counts twice. It is known once the settings are read."""

    def place(self, name: str) -> str:
        """Where a table is, or should be."""
        return self.tables[name].place if name in self.tables else self.book.place_of(name)

    def missing(self, form: Form) -> InputError:
        return self.error(f"{self.book.called(form.name)} is missing; its columns are {', '.join(form.required)}")

    def error(self, cause: str) -> InputError:
        return InputError.at(self.book.place, None, cause)

    def rows(self, form: Form, needed: bool = False) -> Iterator[Row]:
        """When they end, all the table's problems are raised together."""
        if form.name not in self.tables:
            if needed:
                raise self.missing(form)
            return
        table = InputTable.of(self.tables[form.name], form)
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
        names = ("name", "origin", "format", *known)
        for row in self.rows(SETTINGS):
            recognised = headers.recognise([row.text("setting")], "setting", names)
            if not recognised:
                row.complain("setting", str(unknown("setting", headers.exact_name(row.text("setting"))[:80], names)))
            for key, column in recognised.items():
                if key in found:
                    row.complain("setting", f"'{key}' is there twice")
                unit = UNITS.get(row.text("unit").lower(), "")
                remark = column.remark or row.text("unit") * (row.has("unit") and not unit)
                if remark and key in UNITS_OF and headers.key_of(remark) not in PLAIN_REMARKS:
                    known_units = ", ".join(UNITS_OF[key])
                    row.complain(None, f"is {key} in another unit? '{remark[:40]}' is none of {known_units}")
                found[key] = _with_unit(row, column.unit or unit)
        if (given := found.get("format")) and certain(given, given.whole("value")) > FORMAT:
            raise given.error("these tables are of a later freqlab; upgrade it")
        self.is_format_1 = not given and bool(found.keys() & {"name", "origin"}) and self._has_written_form()
        return found

    def _has_written_form(self) -> bool:
        """freqlab names its domains D1, D2 and so on, and gives every deployment a table of gaps."""
        sheets = [*self.tables.values(), *(sheet for _, sheet in self.pairs)]
        for form in (Form("domains", ("domain", "frequencies")), Form("gaps", ("link", "from", "other", "other_from"))):
            for sheet in (sheet for sheet in sheets if sheet.name == form.name and fits(sheet, form)):
                titles, *rows = (cells for _, cells in islice(sheet.records(find_header(sheet, form).delimiter), 2))
                is_first = form.name == "gaps" or [cells[0] for cells in rows] == ["D1"]
                return is_first and titles[: len(form.required)] == list(form.required)
        return False

    def labels(self, settings: Mapping[str, Row]) -> dict[str, Any]:
        given = [key for key in ("name", "origin") if key in settings and settings[key].text("value")]
        return {"name": self.book.name} | {key: settings[key].id("value") for key in given}

    def scale(self, values: list[Decimal]) -> Scale:
        with errors_at(self.book.place):
            return scale_for(values)


def define(row: Row, name: str, ids: Ids) -> bool:
    """Adds an id, if it is new."""
    if name in ids:
        row.complain("id", f"'{name}' is there twice")
        return False
    if len(ids) == MOST_IDS:
        raise row.error(f"more than the limit of {MOST_IDS:,} ids")
    if alike := ids.like(name):
        row.warn("twins", f"'{name[:40]}' is spelt almost like '{alike[0][:40]}'; they are read as two")
    ids.add(name)
    return True


def _with_unit(row: Row, unit: str) -> Row:
    """The row in a table of its own, because it is read after the others, and in its own unit."""
    header = row.table.header
    columns = header.columns | {"value": header.columns["value"]._replace(unit=unit or header.columns["value"].unit)}
    return Row(InputTable(row.table.sheet, replace(header, columns=columns)), row.line, row.cells)


def certain(row: Row, value: T | None) -> T:
    """A value that is read after its table has ended, so that a problem with it is raised at once."""
    row.table.finish()
    assert value is not None
    return value


def choice_in(settings: Mapping[str, Row], key: str, choices: Sequence[str]) -> str | None:
    if (row := settings.get(key)) is None:
        return None
    chosen = next((own for own in choices if headers.key_of(own) == headers.key_of(row.text("value"))), None)
    if chosen is None:
        row.complain("value", f"{key} must be {' or '.join(choices)}")
    return certain(row, chosen)


def weight_in(row: Row, column: str = "weight", word: str = "hard") -> Decimal:
    return Decimal(HARD) if row.text(column).lower() in ("", word) else row.number(column) or Decimal(0)


def write_weight(scale: Scale, value: int, word: str = "hard") -> Any:
    return word if value == HARD else scale.weight(int(value))


class Repeats:
    """A rule with a weight that is there twice may be one rule listed from both ends, or two that add up."""

    SETTING, CHOICES = "repeated_rules", ("add", "once")

    def __init__(self, folder: Folder, settings: Mapping[str, Row]) -> None:
        self._choice = choice_in(settings, self.SETTING, self.CHOICES) or ("add" if folder.is_format_1 else None)
        self._seen: dict[Hashable, tuple[Row, Decimal]] = {}

    def counts(self, row: Row, rule: Hashable, weight: Decimal) -> bool:
        first, its_weight = self._seen.setdefault(rule, (row, weight)) if weight > 0 else (row, weight)
        if first is row or self._choice == "add":
            return True
        if self._choice is None or weight != its_weight:
            where = first.where + f" of {first.table.place}" * (first.table is not row.table)
            how = f"Keep one row, or give the setting {self.SETTING} as {' or '.join(self.CHOICES)}"
            row.complain(None, f"the same rule is in {where}: does it count once or twice? {how}")
        return False


def by_columns(**columns: Iterable[Any] | None) -> tuple[Sequence[str], list[Sequence[Any]]]:
    """A table to write. A column that is None is left out."""
    given = {title: values for title, values in columns.items() if values is not None}
    return tuple(given), list(zip(*given.values(), strict=True))


def settings_sheet(instance: Instance, **settings: Any) -> Sheets:
    given = {"name": instance.name, "origin": instance.origin, "format": FORMAT, **settings}
    return {"settings": (("setting", "value"), [row for row in given.items() if row[1] != ""])}
