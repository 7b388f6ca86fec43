"""A planner's sheet with new values in its planned columns, and the list of those changes."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solvers.formats.outputs import table_bytes
from solvers.formats.sheets.book import sheets_in
from solvers.formats.sheets.editing import Edits, edited_text, edited_workbook
from solvers.formats.sheets.frames import FrameSheet
from solvers.formats.sheets.source import Numeric, Sheet, TextSheet, WorkbookSheet
from solvers.formats.sheets.table import Row

if TYPE_CHECKING:
    from pandas import DataFrame

CHANGE = ("line", "role", "column", "old", "new")
"""The columns of the list of changes, after those that identify a row."""


class Revision:
    """A value is written as the others in its column are: with their zeros and separator, as text or not."""

    def __init__(
        self, rows: Sequence[Row], identifiers: Iterable[str], planned: Iterable[str], filled_in: Iterable[str] = ()
    ) -> None:
        """Columns that are `filled_in` only ever get values where they are blank."""
        self.rows, self.table, self._filled_in = rows, rows[0].table, set(filled_in)
        planned = *planned, *self._filled_in
        self._at = {name: self.table.columns[name].at for name in planned if name in self.table.columns}
        filled = (k for row in rows for k, text in enumerate(row.cells) if text)
        titled = (k for k, text in enumerate(self.table.header.titles) if text)
        self._width = 1 + max(*filled, *titled, *self._at.values())
        self._titles = dict(enumerate(self.table.header.titles))
        self._edits: dict[tuple[int, int], str] = {}
        self._roles: dict[tuple[int, int], str] = {}
        self._style = cache(self._style_of)
        columns = self.table.columns
        self._identifiers = sorted((name for name in identifiers if name in columns), key=lambda name: columns[name].at)
        self.change_titles = [*(self._titles[columns[name].at] for name in self._identifiers), *CHANGE]

    def add_column(self, name: str, title: str) -> None:
        """After the last, unless the sheet has it."""
        if name not in self._at:
            self._at[name], self._titles[self._width] = self._width, title
            self._width += 1

    def set(self, row: Row, column: str, values: Sequence[int], role: str, digits: int = 1) -> None:
        """`digits` is the least for a column that has no numbers of fewer."""
        width, shortest, separator, is_text = self._style(column)
        if separator == ",":  # 10,0 could be a number
            values = sorted(values, key=bool)
        text = separator.join(f"{value:0{max(width, min(digits, shortest))}}" for value in values)
        if text != row.text(column):
            key = row.line, self._at[column]
            self._edits[key], self._roles[key] = Numeric(text) if len(values) == 1 and not is_text else text, role

    def _style_of(self, column: str) -> tuple[int, int, str, bool]:
        texts = [row.text(column) for row in self.rows if row.has(column)]
        numbers = [number for text in texts for number in re.findall("[0-9]+", text)]
        width = max((len(own) for own in numbers if own[0] == "0"), default=1)
        separators = Counter(own for text in texts for own in re.findall(r"(?<=[0-9])(?: ?[,;|] ?| )(?=[0-9])", text))
        singles = [text for text in texts if text.isdecimal()]
        is_text = 2 * sum(not isinstance(text, Numeric) for text in singles) > len(singles)
        return width, min(map(len, numbers), default=9), next(iter(separators.most_common(1)), " ")[0], is_text

    def edits(self) -> dict[tuple[int, int], str]:
        header, added = self.table.header, {at for name, at in self._at.items() if name not in self.table.columns}
        heads = [line for line, cells in self.table.sheet.records(header.delimiter) if cells == header.titles]
        blanks = {(row.line, at): "" for row in self.rows for at in added}
        return blanks | {(line, at): self._titles[at] for line in heads for at in added} | self._edits

    def content(self, suffix: str, edits: Edits | None = None) -> bytes:
        """A file comes back as what it is, and a data frame as what the `suffix` asks for."""
        sheet, edits = self.table.sheet, self.edits() if edits is None else edits
        if isinstance(sheet, WorkbookSheet):
            return edited_workbook(sheet, edits)
        if isinstance(sheet, TextSheet):
            return edited_text(sheet, self.table.header.delimiter, edits)
        titles, rows = self._as_text(edits)
        typed = [[Decimal(text) if isinstance(text, Numeric) else text for text in row] for row in rows]
        return table_bytes(suffix, "cells", titles, typed)

    def require_writable(self, suffix: str) -> None:
        """Before any time is spent."""
        places = ((row, name, at) for row in self.rows for name, at in self._at.items())
        blanks = {(row.line, at): "" for row, name, at in places if name not in self._filled_in or not row.has(name)}
        self.content(suffix, blanks)

    def _as_text(self, edits: Edits) -> tuple[list[str], list[list[str]]]:
        columns = range(self._width)
        rows = [[edits.get((row.line, at), (row.cells[at:] or [""])[0]) for at in columns] for row in self.rows]
        return [self._titles.get(at, "") for at in columns], rows

    def as_sheet(self) -> Sheet:
        """The new one, to be read again."""
        old, lines = (
            self.table.sheet,
            {line: list(cells) for line, cells in self.table.sheet.records(self.table.header.delimiter)},
        )
        for (line, at), text in self.edits().items():
            lines[line] += [""] * (at + 1 - len(lines[line]))
            lines[line][at] = text
        return Sheet(old.name, old.place, lambda: list(lines.items()), self.table.header.delimiter)

    def to_frame(self) -> "DataFrame":
        from pandas import DataFrame

        if isinstance(self.table.sheet, FrameSheet):
            return self.table.sheet.edited(self.edits())
        titles, rows = self._as_text(self.edits())
        return DataFrame([list(map(str, row)) for row in rows], columns=titles)

    def changes(self, sites: Mapping[int, str]) -> list[dict[str, Any]]:
        """A row for each value that is written. `sites` fill the blanks of merged ones, by line."""
        rows, uses = {row.line: row for row in self.rows}, Counter(self._titles.values())
        found = []
        for (line, at), text in sorted(self._edits.items()):
            row, title = rows[line], self._titles.get(at, "")
            identity = (str(row.text(name) or sites.get(line, "") * (name == "site")) for name in self._identifiers)
            column = title if title and uses[title] == 1 else f"column {at + 1}"
            change = line, self._roles[line, at], column, "".join(row.cells[at : at + 1]), str(text)
            found.append(dict(zip(self.change_titles, (*identity, *change), strict=True)))
        return found

    def is_like(self, path: Path) -> bool:
        """Whether a file differs from the sheet's own only in planned values, as an earlier result does."""
        own, header = self.table.sheet, self.table.header
        ours, theirs = (sheets_in(own.path) if isinstance(own, WorkbookSheet) else [own]), sheets_in(path)

        def rest(sheet: Sheet) -> list[list[tuple[int, str]]]:
            planned = (
                {*self._at.values(), *range(self._width, self._width + 100)} if len(ours) == 1 or is_own(sheet) else ()
            )
            rows = (cells for _, cells in sheet.records(header.delimiter))
            return [[(at, text) for at, text in enumerate(cells) if text and at not in planned] for cells in rows]

        def is_own(sheet: Sheet) -> bool:
            return getattr(sheet, "part", None) == getattr(own, "part", None)

        return type(theirs[0]) is type(own) and list(map(rest, ours)) == list(map(rest, theirs))
