"""A square matrix of gaps or damage, with or without names, as the rows of a table of pairs."""

from collections.abc import Iterator, Sequence
from itertools import islice

from solvers.core.errors import InputError
from solvers.formats.sheets.headers import Column
from solvers.formats.sheets.ids import Ids, id_in
from solvers.formats.sheets.numbers import NUMBER
from solvers.formats.sheets.source import SPLIT, Record, Sheet
from solvers.formats.sheets.table import HEADER_WITHIN, Header, Row, Table
from solvers.formats.sheets.units import without_unit
from solvers.formats.sheets.vocabulary import NOTHING


class Matrix(Table):
    """Each entry that is neither blank nor 0 is a row: the ids of its row and of its column, and its value."""

    def __init__(self, sheet: Sheet, delimiter: str, corner: str, rows: list[Record], names: list[str]) -> None:
        """Each of `rows` begins with its id, and `names` are the ids of the columns."""
        super().__init__(sheet, Header(delimiter, rows[0][0], [], {}))
        self.corner, self.rows, self.names = corner, rows, names

    def holding(self, pair: Sequence[str], quantity: str, unit: str) -> "Matrix":
        titles = [*pair, quantity]
        self.columns = {pair[0]: Column(0), pair[1]: Column(1), quantity: Column(2, unit)}
        self.header = Header(self.header.delimiter, self.header.line, titles, self.columns)
        return self

    def entries(self) -> Iterator[tuple[int, str, str, str]]:
        for line, (own, *values) in self.rows:
            for other, value in zip(self.names, values, strict=False):
                if not _is_nothing(value) and not (value.lower() == "x" and own == other):
                    yield line, own, other, value

    def __iter__(self) -> Iterator[Row]:
        for line, cells in self.rows:
            if any(cells[len(self.names) + 1 :]):
                self.complain(line, None, f"{len(cells) - 1} values in a matrix of {len(self.names)} columns")
        if (last := self.rows[-1])[0] == self.sheet.unfinished_line and len(last[1]) <= len(self.names):
            self.complain(last[0], None, "the last row is short: the file seems to be cut off")
        return (Row(self, line, list(cells)) for line, *cells in self.entries())


def _is_nothing(text: str) -> bool:
    return text.lower() in NOTHING or (text[0] == "0" and not text.strip("0.,"))


def _is_value(text: str) -> bool:
    return text.lower() in (*NOTHING, "x") or bool(NUMBER.fullmatch(without_unit(text)[0]))


def find_matrix(sheet: Sheet, ids: Ids, what: str) -> Matrix | None:
    for delimiter in sheet.delimiters + [" "] * (sheet.delimiters != [SPLIT]):
        if not any(len(cells) > 1 for _, cells in islice(sheet.records(delimiter), HEADER_WITHIN)):
            continue
        rows = list(sheet.records(delimiter))
        for start in range(min(len(rows), HEADER_WITHIN)):
            if matrix := _unnamed(sheet, delimiter, rows[start:], ids) or _named(
                sheet, delimiter, rows[start:], ids, what
            ):
                for line, cells in rows[:start]:
                    if sum(map(bool, cells)) > 1 and any(map(NUMBER.fullmatch, cells)):
                        matrix.remarks.add("above", line, "this row is above the matrix, and is not read")
                return matrix
            if sum(map(bool, rows[start][1])) > 1 and all(map(_is_value, rows[start][1][1:])):
                break  # it is no title, so no matrix begins below it
    return None


def _unnamed(sheet: Sheet, delimiter: str, rows: list[Record], ids: Ids) -> Matrix | None:
    """One row and one column for each id, in their order."""
    widths = [_width(cells) for _, cells in rows]
    if len(rows) != len(ids) or max(len(cells) for _, cells in rows) < len(ids) or max(widths) > len(ids):
        return None
    if not all(_is_value(text) for text in rows[0][1]) or not all(_is_value(cells[0]) for _, cells in rows):
        return None
    if not rows[0][1][0] and _labels(rows[0][1][1:], ids) and rows[0][1][1:] == [cells[0] for _, cells in rows[1:]]:
        cause = "is this a matrix without names, or are its first row and column names? Write a word such as 'gap' in the corner if they are, and 0 if not"
        raise InputError.at(sheet.place, rows[0][0], cause)
    named = [(line, [name, *cells]) for name, (line, cells) in zip(ids, rows, strict=True)]
    return Matrix(sheet, delimiter, "", named, ids.names)


def _width(cells: list[str]) -> int:
    return max((k for k, text in enumerate(cells, 1) if text), default=0)


def _labels(texts: list[str], ids: Ids) -> list[str] | None:
    """Ids, or the positions of all of them, as a data frame numbers its rows and columns."""
    names = [id_in(text) for text in texts[: _width(texts)]]
    if names and len(set(names)) == len(names) and all(ids.find(name) is not None for name in names):
        return names
    numbered = len(names) == len(ids) and any(names == [str(k + first) for k in range(len(ids))] for first in (0, 1))
    return ids.names if numbered else None


def _named(sheet: Sheet, delimiter: str, rows: list[Record], ids: Ids, what: str) -> Matrix | None:
    (line, top), body = rows[0], rows[1:]
    down = _labels([cells[0] for _, cells in rows], ids)
    if down and len(down) == len(rows) == len(ids) and len(top) > len(ids) >= max(_width(c) for _, c in rows) - 1:
        if all(map(_is_value, top[1:])):  # names at the left only
            return Matrix(
                sheet, delimiter, "", [(k, [own, *c[1:]]) for own, (k, c) in zip(down, rows, strict=True)], down
            )
    if not body or _width(top) < 2:
        return None
    left = [cells[0] for _, cells in body]
    across = _labels(top, ids)
    if (
        across
        and len(across) == len(body)
        and max(_width(cells) for _, cells in body) <= len(across)
        and all(map(_is_value, left))
    ):
        return Matrix(sheet, delimiter, "", [(k, [own, *c]) for own, (k, c) in zip(across, body, strict=True)], across)
    corner, titles = ("", top) if across and left[0] == top[0] else (top[0], top[1:])
    titles = titles[: _width(titles)]
    known = sum(ids.find(id_in(title)) is not None for title in titles)
    names = _labels(titles, ids)
    if not names and (2 * known <= len(titles) or all(map(_is_value, titles)) and bool(corner) and _is_value(corner)):
        return None
    if corner and (ids.find(id_in(corner)) is not None or NUMBER.fullmatch(corner)) and left != titles:
        return None  # a list of pairs that lacks its header
    if not names:
        odd = next((title for title in titles if ids.find(id_in(title)) is None), None)
        raise InputError.at(
            sheet.place,
            line,
            f"a {what} is there twice" if odd is None else f"unknown {what} '{odd[:40]}' in the matrix",
        )
    own = _labels(left, ids) if names is ids.names else None
    matrix = Matrix(
        sheet,
        delimiter,
        corner,
        [(k, [own[i], *c[1:]]) for i, (k, c) in enumerate(body)] if own and len(own) == len(body) else body,
        names,
    )
    seen: set[int | None] = set()
    for k, cells in matrix.rows:
        found = ids.find(id_in(cells[0]))
        if found is None or ids.numbers[found] in seen:
            matrix.complain(
                k, None, f"unknown {what} '{cells[0][:40]}'" if found is None else f"{what} {found} has two rows"
            )
        seen.add(ids.numbers.get(found or ""))
    if absent := [name for name in names if ids.numbers[ids.find(name) or name] not in seen]:
        matrix.remarks.add("short", body[-1][0], f"the matrix has no row for {what} {absent[0]}; is it cut off?")
    return matrix
