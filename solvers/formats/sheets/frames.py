"""Data frames as sheets, so that the readers of files read them too. pandas is not imported before the user has."""

import re
import sys
from collections.abc import Mapping, Set
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers.formats.sheets.book import Book
from solvers.formats.sheets.source import MAX_ROWS, Numeric, Record, Sheet
from solvers.model.errors import FramePlace, require

if TYPE_CHECKING:
    from pandas import DataFrame


def is_frame(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def book_of(frames: Mapping[Any, Any]) -> Book:
    """The frames go by the names of their files, such as `links` or `links.csv`."""
    for name, frame in frames.items():
        require(isinstance(name, str), f"a table's name must be text, such as 'links', not {name!r}")
        require(is_frame(frame), f"table {name}: expected a pandas DataFrame, not {type(frame).__name__}")
    return Book("the tables", "network", "table", [FrameSheet(name, frame) for name, frame in frames.items()])


class FrameSheet(Sheet):
    """Messages name a row by its label in the index, or by its position if labels repeat."""

    noun = "table"

    def __init__(self, name: str, frame: "DataFrame") -> None:
        place = FramePlace(f"table {name}")
        place.labels = frame.index.tolist() if frame.index.is_unique else range(len(frame))
        require(frame.columns.nlevels == 1, f"{place}: its columns have several levels; give each column one title")
        require(len(frame) <= MAX_ROWS, f"{place}: the table has more than the limit of {MAX_ROWS:,} rows")
        super().__init__(name.partition(".")[0], place, lambda: _records(frame))
        self.frame = frame

    def edited(self, edits: Mapping[tuple[int, int], str]) -> "DataFrame":
        """A copy with other values, by line and column. A column past the last is added."""
        pandas, frame = sys.modules["pandas"], self.frame.copy()
        labels = len(self._rows[0][1]) - frame.shape[1]
        for at in sorted({at for _, at in edits}):
            require(at >= labels, f"{self.place}: a planned column is its index; call reset_index() first")
            if at - labels == frame.shape[1]:
                frame.insert(at - labels, edits.get((1, at), ""), None, allow_duplicates=True)
            old = frame.iloc[:, at - labels]
            values = old.tolist()
            for row in (row for row in range(len(frame)) if (row + 2, at) in edits):
                text = edits[row + 2, at]
                values[row] = int(text) if isinstance(text, Numeric) else text or None
            new = pandas.Series(values, frame.index, object)
            frame.isetitem(at - labels, new.infer_objects() if new.notna().all() else new.convert_dtypes())
        return frame


def _records(frame: "DataFrame") -> list[Record]:
    # Column by column, because a row of a frame turns its whole numbers into floats.
    columns = [[_title(title), *map(_text, values.array)] for title, values in frame.items()]
    titles, labels = {column[0] for column in columns}, []
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        column = [_title(name), *map(_text, values.array)]
        # Unnamed numbers only count the rows, unless they title the columns too, as in a matrix.
        counts_rows = name is None and values.dtype.kind in "iu" and titles.isdisjoint(column[1:])
        if not counts_rows and not (name is not None and column in columns):
            labels.append(column)
    return [(line, list(cells)) for line, cells in enumerate(zip(*labels, *columns, strict=True), 1) if any(cells)]


def _title(label: Any) -> str:
    """pandas makes up a title where a file has none."""
    return "" if re.fullmatch(r"Unnamed: \d+", text := _text(label)) else text


def _text(value: Any) -> str:
    """A missing value turns a column of whole numbers into floats, so 7.0 is 7. Text stays as it is, such as 007."""
    if isinstance(value, str):
        return str(value).strip()
    if isinstance(value, list | tuple | range | Set) or (isinstance(value, np.ndarray) and value.ndim):
        items = [text for text in map(_text, value) if text]
        return items[0] if len(items) == 1 else ", ".join(items)
    if sys.modules["pandas"].isna(value) is True:
        return ""
    if isinstance(value, int | float | Decimal | np.number) and not isinstance(value, bool):
        return Numeric(str(value).removesuffix(".0"))
    return str(value)
