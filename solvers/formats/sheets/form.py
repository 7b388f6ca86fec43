"""The columns that a table may have, and finding the row that is its header."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from solvers.formats.sheets import headers
from solvers.formats.sheets.headers import Column
from solvers.formats.sheets.numbers import NUMBER, UNITS
from solvers.formats.sheets.source import SPLIT, Record, Sheet
from solvers.model.errors import InputError

HEADER_WITHIN = 20
MOST_COLUMNS = 16_384


@dataclass(frozen=True)
class Form:
    """The columns that a table may have."""

    name: str
    required: Sequence[str]
    optional: Sequence[str] = ()
    series: Sequence[str] = ()
    one_of: Sequence[str] = ()
    """Optional columns or series, of which at least one is needed."""

    def columns_in(self, titles: Sequence[str]) -> dict[str, Column]:
        """The columns of a series are named as in `tch 1`."""
        found = headers.recognise(titles, self.name, (*self.required, *self.optional))
        for kind in self.series:
            numbered = headers.series(titles, kind, {column.at for column in found.values()})
            found |= {f"{kind} {k}": column for k, column in enumerate(numbered, 1)}
        return found

    def lacks(self, columns: Mapping[str, Column]) -> list[str]:
        has_one = not self.one_of or any(name.partition(" ")[0] in self.one_of for name in columns)
        return [name for name in self.required if name not in columns] + [" or ".join(self.one_of)] * (not has_one)


@dataclass(frozen=True)
class Header:
    delimiter: str
    line: int
    titles: list[str]
    columns: dict[str, Column]
    units_line: int | None = None
    """Of a row below it that gives the columns' units."""

    @property
    def unread(self) -> dict[int, str]:
        used = {column.at for column in self.columns.values()}
        return {k: title for k, title in enumerate(self.titles) if title and k not in used}


class NoHeaderError(InputError):
    """The sheet is not of this form at all."""


def find_header(sheet: Sheet, form: Form) -> Header:
    nearest = Header(SPLIT, 1, [], {})
    for delimiter in sheet.delimiters:
        records = sheet.records(delimiter)
        for line, cells in islice(records, HEADER_WITHIN):
            may_be_titles = len(cells) <= MOST_COLUMNS and any(map(str.isalpha, "".join(cells)))
            header = Header(delimiter, line, cells, form.columns_in(cells) if may_be_titles else {})
            if not form.lacks(header.columns):
                return _with_units(header, form, records)
            if not nearest.titles or _promise(header) > _promise(nearest):
                nearest = header
    if not nearest.titles:
        raise NoHeaderError.at(sheet.place, 1, "the file is empty" if sheet.delimiters != [SPLIT] else "it is empty")
    found = ", ".join(title[:40] for title in nearest.titles[:40] if title) + ", ..." * (len(nearest.titles) > 40)
    needed, lacking = ", ".join(form.lacks({})), ", ".join(form.lacks(nearest.columns))
    cause = f"no header with the columns {needed}. Found: {found}. Missing: {lacking}"
    raise NoHeaderError.at(sheet.place, nearest.line, cause)


def _promise(header: Header) -> tuple[int, int]:
    """How much a row looks like the header: by the columns that it names, and then by its words."""
    return len(header.columns), sum(title[:1].isalpha() for title in header.titles)


def _with_units(header: Header, form: Form, below: Iterator[Record]) -> Header:
    """The row below holds units if it has no number, and leaves a column blank that every row of data must fill."""
    try:
        line, cells = next(below, (0, []))
    except InputError:  # it is raised again when the rows are read
        return header
    units = dict(enumerate(text.strip("()[]") for text in cells))
    is_blank = any(units.get(header.columns[name].at) in ("", "-") for name in form.required[:1])
    are_units = set(cells) <= {"", "-"} or any(unit.lower() in UNITS for unit in units.values())
    if not is_blank or not are_units or any(map(NUMBER.fullmatch, cells)):
        return header
    titles = [
        f"{title} ({units[k]})" if title and units.get(k, "-") not in ("", "-") and "(" not in title else title
        for k, title in enumerate(header.titles)
    ]
    columns = form.columns_in(titles)
    return header if form.lacks(columns) else replace(header, columns=columns, units_line=line)


def fits(sheet: Sheet, form: Form) -> bool:
    try:
        return bool(find_header(sheet, form))
    except InputError:
        return False
