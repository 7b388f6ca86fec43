"""CSV tables, read as spreadsheets and scripts really save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from pathlib import Path

from solvers.core.errors import InputError
from solvers.core.scale import MOST_DECIMALS, decimals_of
from solvers.formats.files import MAX_NUMBER, read_text

HEADER_WITHIN = 20
MAX_PROBLEMS = 10
MAX_ROWS = 5_000_000
_ESCAPED = re.compile(r"'*[=+@-]")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WITHOUT_NOISE = Context(prec=14)
_NUMBER = re.compile(r"[+-]?([0-9]{1,30}[.,]?[0-9]{0,30}|[.,][0-9]{1,30})([eE][+-]?[0-9]{1,3})?")


class Table:
    """The rows under a header. Problems are collected, so that `finish` can report several."""

    def __init__(self, path: Path, required: Sequence[str], optional: Sequence[str] = ()) -> None:
        self.path = path
        self.problems: list[str] = []
        self._text = read_text(path)
        if self._text.count("\n") > MAX_ROWS:
            raise InputError.at(path, MAX_ROWS, f"the table has more than the limit of {MAX_ROWS:,} rows")
        self.delimiter, self._header_line, names = self._find_header(required)
        self._width = len(names)
        self.columns = {name: names.index(name) for name in (*required, *optional) if name in names}
        for name in self.columns:
            if names.count(name) > 1:
                raise InputError.at(path, self._header_line, f"the column '{name}' appears twice")
        # Extra columns are ignored, but a mistyped one would silently change the instance.
        for name in set(names) - set(self.columns):
            for meant in get_close_matches(name, [own for own in optional if own not in names], 1, 0.8):
                raise InputError.at(path, self._header_line, f"unknown column '{name}'. Did you mean '{meant}'?")

    def _records(self, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(self._text), delimiter=delimiter, skipinitialspace=True, strict=strict)
        try:
            for cells in reader:
                if any(stripped := [cell.strip() for cell in cells]):
                    yield reader.line_num, stripped
        except csv.Error as error:
            raise InputError.at(self.path, reader.line_num, f"broken quotes, or cut off ({error})") from None

    def _find_header(self, required: Sequence[str]) -> tuple[str, int, list[str]]:
        declared = re.match(r'\s*"?sep=(.)', self._text, re.I)
        for delimiter in declared[1] if declared and declared[1] in ",;\t|" else ",;\t|":
            for line, cells in islice(self._records(delimiter, strict=False), HEADER_WITHIN):
                names = [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]
                if set(required) <= set(names):
                    return delimiter, line, names
        cause = f"no header with the columns {', '.join(required)}" if self._text.strip() else "the file is empty"
        raise InputError.at(self.path, 1, cause)

    def __iter__(self) -> Iterator["Row"]:
        last_line = self._text.rstrip("\n").count("\n") + 1
        for line, cells in self._records(self.delimiter, strict=True):
            if line <= self._header_line:
                continue
            if any(cells[self._width :]):
                self.complain(line, None, f"{len(cells)} values under a header of {self._width}")
            elif line == last_line and len(cells) <= max(self.columns.values()) and self._text[-1] != "\n":
                self.complain(line, None, "the last row is short: the file seems to be cut off")
            else:
                yield Row(self, line, cells)

    @cached_property
    def decimal_commas(self) -> bool:
        """Whether some number has a comma that can only be a decimal mark."""
        words = (
            word for _, cells in self._records(self.delimiter, strict=False) for cell in cells for word in cell.split()
        )
        return any("," in word and _NUMBER.fullmatch(word) and not _GROUPED.fullmatch(word) for word in words)

    def complain(self, line: int, column: str | None, cause: str) -> None:
        self.problems.append(f"{self.path}, line {line}{f', column {column}' if column else ''}: {cause}")
        if len(self.problems) == MAX_PROBLEMS:
            self.problems.append("(stopped looking here)")
            self.finish()

    def finish(self) -> None:
        if self.problems:
            raise InputError("\n".join(self.problems))


@dataclass(slots=True)
class Row:
    """A value that is wrong is noted with the table, and read as None."""

    table: Table
    line: int
    cells: list[str]

    def complain(self, column: str | None, cause: str) -> None:
        self.table.complain(self.line, column, cause)

    def text(self, column: str) -> str:
        index = self.table.columns.get(column, len(self.cells))
        return self.cells[index] if index < len(self.cells) else ""

    def id(self, column: str) -> str | None:
        text = unicodedata.normalize("NFC", self.text(column))
        if not text:
            self.complain(column, "the id is missing")
            return None
        if text.startswith("'") and _ESCAPED.match(text):
            return text[1:]
        return text[:-2] if text.endswith((".0", ",0")) and text[:-2].isdecimal() else text

    def member(self, column: str, known: Mapping[str, int], what: str) -> int | None:
        name = self.id(column)
        if name is not None and name not in known:
            self.complain(column, f"unknown {what} '{name[:40]}'")
        return None if name is None else known.get(name)

    def real(self, column: str, signed: bool = False, text: str | None = None) -> Decimal | None:
        """Exactly as written. `text` is a part of the cell."""
        text = self.text(column) if text is None else text
        if not _NUMBER.fullmatch(text):
            self.complain(column, f"'{text[:40]}' is not a number" if text else "the number is missing")
        elif _GROUPED.fullmatch(text) and self._is_ambiguous(text):
            self.complain(column, f"'{text}' is ambiguous: is that a decimal or a thousands mark?")
        elif (value := Decimal(text.replace(",", "."))) < 0 and not signed:
            self.complain(column, f"{text} is negative")
        elif abs(value) > MAX_NUMBER:
            self.complain(column, f"{text} is beyond the limit of {MAX_NUMBER}")
        else:
            return value
        return None

    def _is_ambiguous(self, text: str) -> bool:
        if "," in text:
            return self.table.delimiter != ";" and not self.table.decimal_commas
        return self.table.decimal_commas

    def number(self, column: str, text: str | None = None) -> Decimal | None:
        """A number from 0 that will be compared exactly, without the noise in a binary float's last digits."""
        value = self.real(column, text=text)
        if value is not None and value != value.to_integral_value():
            value = _WITHOUT_NOISE.plus(value) if len(value.as_tuple().digits) > 15 else value
            if decimals_of([value]) > MOST_DECIMALS:
                self.complain(column, f"{value} has more than {MOST_DECIMALS} decimals")
                return None
        return value

    def whole(self, column: str, most: int = MAX_NUMBER) -> int | None:
        value = self.real(column)
        if value is not None and (value != int(value) or value > most):
            self.complain(column, f"{self.text(column)} is not a whole number up to {most:,}")
            return None
        return None if value is None else int(value)


def table_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """CSV in which text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in row])
    return buffer.getvalue()


def _as_text(cell: str) -> str:
    return f"'{cell}" if _ESCAPED.match(cell) and not _NUMBER.fullmatch(cell) else cell
