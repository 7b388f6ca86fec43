"""A square matrix of gaps or damage, with or without names, as the rows of a table of pairs."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from solvers.formats.sheets.form import HEADER_WITHIN, Form, Header, NoHeaderError, find_header
from solvers.formats.sheets.headers import Column, exact_name
from solvers.formats.sheets.ids import Ids, id_in
from solvers.formats.sheets.numbers import NUMBER, without_unit
from solvers.formats.sheets.source import SPLIT, Record, Sheet
from solvers.formats.sheets.table import InputTable, Row
from solvers.formats.sheets.vocabulary import NOTHING
from solvers.model.errors import InputError, warn_at

_ZERO = re.compile(r"0[0.,]*(?:[eE][+-]?[0-9]+)?")


class MatrixTable(InputTable):
    """Each entry that is neither blank nor 0 is a row: the ids of its row and of its column, and its value."""

    def __init__(self, sheet: Sheet, delimiter: str, corner: str, rows: list[Record], names: list[str]) -> None:
        """Each of `rows` begins with its id, and `names` are the ids of the columns."""
        super().__init__(sheet, Header(delimiter, rows[0][0], [], {}))
        self.corner, self.rows, self.names = corner, rows, names
        self.headings: list[str] = []
        """The text above it."""

    def holding(self, pair: Sequence[str], quantity: str, unit: str) -> "MatrixTable":
        titles = [*pair, quantity]
        self.columns = {pair[0]: Column(0), pair[1]: Column(1), quantity: Column(2, unit)}
        self.header = Header(self.header.delimiter, self.header.line, titles, self.columns)
        return self

    def entries(self) -> Iterator[tuple[int, str, str, str]]:
        for line, (own, *values) in self.rows:
            for other, value in zip(self.names, values, strict=False):
                if value not in ("", "0") and not _is_nothing(value) and not (value.lower() == "x" and own == other):
                    yield line, own, other, value

    def __iter__(self) -> Iterator[Row]:
        for line, cells in self.rows:
            if any(cells[len(self.names) + 1 :]):
                self.complain(line, None, f"{len(cells) - 1} values in a matrix of {len(self.names)} columns")
        if (last := self.rows[-1])[0] == self.sheet.unfinished_line and len(last[1]) <= len(self.names):
            self.complain(last[0], None, "the last row is short: the file seems to be cut off")
        return (Row(self, line, list(cells)) for line, *cells in self.entries())


def _is_nothing(text: str) -> bool:
    return text.lower() in NOTHING or (text[0] == "0" and bool(_ZERO.fullmatch(text)))


def _is_value(text: str) -> bool:
    return text.lower() in (*NOTHING, "x") or bool(NUMBER.fullmatch(without_unit(text)[0]))


def table_or_matrix(sheet: Sheet, form: Form, ids: Ids, what: str) -> InputTable:
    """Ids such as Cell1 and Cell2 are also usual titles, so a header that is mostly ids belongs to a matrix."""
    try:
        titles = find_header(sheet, form).titles
    except NoHeaderError:
        if (matrix := _find_matrix(sheet, ids, what)) is None:
            raise
        return matrix
    named = [title for title in titles if id_in(title) in ids and exact_name(title) not in form.required]
    matrix = _find_matrix(sheet, ids, what) if len(named) >= max(2, sum(map(bool, titles)) - 1) else None
    return matrix or InputTable.of(sheet, form)


def _find_matrix(sheet: Sheet, ids: Ids, what: str) -> MatrixTable | None:
    for delimiter in sheet.delimiters + [" "] * (sheet.delimiters != [SPLIT]):
        if not any(len(cells) > 1 for _, cells in islice(sheet.records(delimiter), HEADER_WITHIN)):
            continue
        rows, finder = list(sheet.records(delimiter)), _Finder(sheet, delimiter, ids, what)
        for start, (_, first) in enumerate(rows[:HEADER_WITHIN]):
            if matrix := finder.beginning(rows[start:]):
                for line, cells in rows[:start]:
                    matrix.headings += filter(None, cells)
                    if sum(map(bool, cells)) > 1 and any(map(NUMBER.fullmatch, cells)):
                        matrix.remarks.add("above", line, "this row is above the matrix, and is not read")
                return matrix
            if sum(map(bool, first)) > 1 and all(map(_is_value, first[1:])):
                break  # it is no title, so no matrix begins below it
    return None


def _width(cells: list[str]) -> int:
    return max((k for k, text in enumerate(cells, 1) if text), default=0)


def _widest(rows: list[Record]) -> int:
    return max(_width(cells) for _, cells in rows)


def _left(rows: list[Record]) -> list[str]:
    return [cells[0] for _, cells in rows]


@dataclass(frozen=True)
class _Finder:
    """Tries each way in which a matrix may be labelled."""

    sheet: Sheet
    delimiter: str
    ids: Ids
    what: str

    def beginning(self, rows: list[Record]) -> MatrixTable | None:
        if (indent := min(next(k for k, text in enumerate(cells) if text) for _, cells in rows)) > 0:
            return self._unnamed(rows) or self.beginning([(line, cells[indent:]) for line, cells in rows])
        found = self._unnamed(rows) or self._named_at_the_left(rows) or self._named_above(rows) or self._named(rows)
        return found or self._unnamed(rows, slips=1)

    def _matrix(self, rows: list[Record], names: list[str], skipped: int = 0, corner: str = "") -> MatrixTable:
        """Its rows are in the order of its columns, and their values begin after `skipped` cells."""
        named = [(line, [name, *cells[skipped:]]) for name, (line, cells) in zip(names, rows, strict=True)]
        return MatrixTable(self.sheet, self.delimiter, corner, named, names)

    def _knows(self, text: str) -> bool:
        return self.ids.find(id_in(text)) is not None

    def _labels(self, texts: list[str]) -> list[str] | None:
        """Ids, or the positions of all of them, as a data frame numbers its rows and columns."""
        texts, count = texts[: _width(texts)], len(self.ids)
        if texts and len(set(texts)) == len(texts) and all(map(self._knows, texts)):
            return list(map(id_in, texts))
        numbered = len(texts) == count and any(texts == [str(k + first) for k in range(count)] for first in (0, 1))
        return self.ids.names if numbered else None

    def _unnamed(self, rows: list[Record], slips: int = 0) -> MatrixTable | None:
        """A row and a column for each id, in their order. Up to `slips` words in its edge are typing errors."""
        (line, top), count = rows[0], len(self.ids)
        if len(rows) != count or not _widest(rows) <= count <= max(len(cells) for _, cells in rows):
            return None
        if sum(not _is_value(text) for text in (*top, *_left(rows[1:]))) > slips:
            return None
        if not top[0] and self._labels(top[1:]) and top[1:] == _left(rows[1:]):
            both = "is this a matrix without names, or are its first row and column names?"
            raise InputError.at(self.sheet.place, line, f"{both} Write gap in the corner if they are, and 0 if not")
        return self._matrix(rows, self.ids.names)

    def _named_at_the_left(self, rows: list[Record]) -> MatrixTable | None:
        top, count = rows[0][1], len(self.ids)
        if len(rows) != count or not _widest(rows) - 1 <= count < len(top) or not all(map(_is_value, top[1:])):
            return None
        names = self._labels(_left(rows))
        return self._matrix(rows, names, skipped=1) if names and len(names) == count else None

    def _named_above(self, rows: list[Record]) -> MatrixTable | None:
        names, body = self._labels(rows[0][1]), rows[1:]
        if not names or len(names) != len(body) or _widest(body) > len(names) or len(names) < 2:
            return None
        return self._matrix(body, names) if all(map(_is_value, _left(body))) else None

    def _named(self, rows: list[Record]) -> MatrixTable | None:
        """With names on both sides, it may have any of the ids, in any order. R leaves out the corner."""
        (line, top), body = rows[0], rows[1:]
        if not body or _width(top) < 2:
            return None
        left = _left(body)
        corner, titles = ("", top) if left[0] == top[0] and self._labels(top) else (top[0], top[1:])
        titles = titles[: _width(titles)]
        if corner and (self._knows(corner) or NUMBER.fullmatch(corner)) and left != titles:
            return None  # a list of pairs that lacks its header
        unread = titles[len(body) :]
        if unread and self._labels(titles[: len(body)]) and not any(map(self._knows, unread)):
            warn_at(self.sheet.place, line, f"the column '{unread[0][:40]}' and any after it are not read")
            titles, body = titles[: len(body)], [(own, cells[: len(body) + 1]) for own, cells in body]
        if (names := self._labels(titles)) is None:
            is_data = bool(corner) and all(map(_is_value, (corner, *titles)))
            if is_data or 2 * sum(map(self._knows, titles)) <= len(titles):
                return None
            odd = next((title for title in titles if not self._knows(title)), None)
            cause = f"a {self.what} is there twice" if odd is None else f"unknown {self.what} '{odd[:40]}'"
            raise InputError.at(self.sheet.place, line, f"{cause} in the matrix")
        if names is self.ids.names and self._labels(left) is names and len(body) == len(names):
            return self._matrix(body, names, skipped=1, corner=corner)
        return self._with_rows_checked(MatrixTable(self.sheet, self.delimiter, corner, body, names))

    def _with_rows_checked(self, matrix: MatrixTable) -> MatrixTable:
        seen: set[str | None] = set()
        for line, cells in matrix.rows:
            if (found := self.ids.find(id_in(cells[0]))) is None:
                matrix.complain(line, None, f"unknown {self.what} '{cells[0][:40]}'")
            elif found in seen:
                matrix.complain(line, None, f"{self.what} {found} has two rows")
            seen.add(found)
        if absent := [name for name in matrix.names if self.ids.find(name) not in seen]:
            cause = f"the matrix has no row for {self.what} {absent[0]}: is it cut off, or is that row empty?"
            matrix.complain(matrix.rows[-1][0], None, f"{cause} If so, add it")
        return matrix
