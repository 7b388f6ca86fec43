"""The columns that a table may have, and finding the row that is its header."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from solvers.core.errors import InputError
from solvers.formats.sheets import headers
from solvers.formats.sheets.headers import Column
from solvers.formats.sheets.source import SPLIT, Sheet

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


class NoHeaderError(InputError):
    """The sheet is not of this form at all."""


def find_header(sheet: Sheet, form: Form) -> Header:
    nearest = Header(SPLIT, 1, [], {})
    for delimiter in sheet.delimiters:
        for line, cells in islice(sheet.records(delimiter), HEADER_WITHIN):
            header = Header(delimiter, line, cells, form.columns_in(cells) if len(cells) <= MOST_COLUMNS else {})
            if not form.lacks(header.columns):
                return header
            nearest = max(nearest, header, key=lambda own: (len(own.columns), min(2, sum(map(bool, own.titles)))))
    if not nearest.titles:
        raise NoHeaderError.at(sheet.place, 1, "the file is empty" if sheet.delimiters != [SPLIT] else "it is empty")
    found = ", ".join(title[:40] for title in nearest.titles[:40] if title) + ", ..." * (len(nearest.titles) > 40)
    needed, lacking = ", ".join(form.lacks({})), ", ".join(form.lacks(nearest.columns))
    raise NoHeaderError.at(
        sheet.place, nearest.line, f"no header with the columns {needed}. Found: {found}. Missing: {lacking}"
    )


def fits(sheet: Sheet, form: Form) -> bool:
    try:
        return bool(find_header(sheet, form))
    except InputError:
        return False
