"""Where rows of text come from: a CSV file, or a grid of cells that is already split."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path

from solvers.formats.files import plain_text, read_verbatim
from solvers.model.errors import InputError, warn_at, warn_of_file

MAX_ROWS = 5_000_000
DELIMITERS = ",;\t|"
SPLIT = ""
"""The delimiter of cells that need no splitting."""

Record = tuple[int, list[str]]
"""A line's number, and its cells without the spaces around them."""


class Numeric(str):
    """A number that a workbook or a data frame holds as a number, so that its point is a decimal point."""


class Fault(str):
    """A cell of a workbook that holds no value. The text says why."""


class Sheet:
    """Nothing is read until its rows are asked for."""

    noun = "sheet"

    def __init__(self, name: str, place: str, load: Callable[[], list[Record]] = list, delimiter: str = SPLIT) -> None:
        """`delimiter` is that which its cells were split at."""
        self.name, self.place, self._load, self._delimiter = name.strip(), place, load, delimiter

    def error(self, cause: str) -> InputError:
        return InputError.at(self.place, None, cause)

    def leave_unread(self, why: str) -> None:
        warn_at(self.place, None, f"this {self.noun} is not read: {why}")

    @cached_property
    def _rows(self) -> list[Record]:
        return self._load()

    @property
    def delimiters(self) -> list[str]:
        """Those that it may have."""
        return [self._delimiter]

    @property
    def unfinished_line(self) -> int | None:
        """The last line, if no line end follows it."""
        return None

    def records(self, delimiter: str, strict: bool = False) -> Iterator[Record]:
        """The rows that are not empty."""
        return iter(self._rows)

    def is_empty(self) -> bool:
        return next(self.records(self.delimiters[0]), None) is None


class WorkbookSheet(Sheet):
    def __init__(self, title: str, path: Path, data: bytes, part: str, load: Callable[[str], list[Record]]) -> None:
        """`data` is the whole workbook, and `part` the sheet's name in that archive. `load` is given the place."""
        super().__init__(title, f"{path}, sheet {title}", lambda: load(self.place))
        self.path, self.data, self.part = path, data, part


class TextSheet(Sheet):
    noun = "file"

    def __init__(self, path: Path) -> None:
        super().__init__(path.name.partition(".")[0], str(path))
        self.path = path

    def leave_unread(self, why: str) -> None:
        warn_of_file(self.path, f"this file is not read: {why}")

    @cached_property
    def verbatim(self) -> tuple[str, str]:
        """Its text with its own line ends, and its encoding."""
        return read_verbatim(self.path)

    @cached_property
    def _text(self) -> str:
        text = plain_text(self.verbatim[0], self.path)
        if text.count("\n") > MAX_ROWS:
            raise InputError.at(self.path, MAX_ROWS, f"the table has more than the limit of {MAX_ROWS:,} rows")
        return text

    @property
    def delimiters(self) -> list[str]:
        declared = re.match(r'\s*"?sep=(.)', self._text, re.I)
        return list(declared[1] if declared and declared[1] in DELIMITERS else DELIMITERS)

    @cached_property
    def unfinished_line(self) -> int | None:
        return None if self._text.endswith("\n") else self._text.count("\n") + 1

    def records(self, delimiter: str, strict: bool = False) -> Iterator[Record]:
        reader = csv.reader(io.StringIO(self._text), delimiter=delimiter, skipinitialspace=True, strict=strict)
        try:
            for cells in reader:
                if any(stripped := [cell.strip() for cell in cells]):
                    yield reader.line_num, stripped
        except csv.Error as error:
            raise InputError.at(self.place, reader.line_num, f"broken quotes, or cut off ({error})") from None
