"""Writing tables as an `.xlsx` workbook, in which users' text stays text."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from solvers.formats.sheets.archive import MOST_ROWS
from solvers.formats.sheets.ids import ESCAPED
from solvers.model.errors import require

MOST_LETTERS = 32_767
_UNWRITABLE = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def workbook_bytes(tables: Mapping[str, tuple[Sequence[str], Sequence[Sequence[Any]]]]) -> bytes:
    for name, (_, rows) in tables.items():
        require(len(rows) < MOST_ROWS, f"the table {name} has more rows than a workbook holds; write CSV instead")
        for text in (value for row in rows for value in row if isinstance(value, str)):
            fits = len(text) < MOST_LETTERS and not _UNWRITABLE.search(text)
            require(fits, f"a workbook cannot hold the text {text[:40]!r}; write CSV instead")
    book, buffer = Workbook(write_only=True), io.BytesIO()
    for name, (header, rows) in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for k, column in enumerate(zip(header, *rows[:200], strict=True), 1):
            sheet.column_dimensions[get_column_letter(k)].width = min(40, 3 + max(len(str(v)) for v in column))
        titles = _cells(sheet, header)
        for title in titles:
            title.font = Font(name="Calibri", size=11, bold=True)
        sheet.append(titles)
        for row in rows:
            sheet.append(_cells(sheet, row))
    book.save(buffer)
    return buffer.getvalue()


def _cells(sheet: Any, values: Iterable[Any]) -> list[Any]:
    """The type is set by hand: openpyxl makes a formula of `=b`, and rounds a number to 16 digits."""
    cells = []
    for value in values:
        text = str(value)
        cell = WriteOnlyCell(sheet, "'" * (text.startswith("'") and bool(ESCAPED.match(text))) + text)
        cell.data_type = "s" if isinstance(value, str) else "n"
        if isinstance(value, str):
            cell.number_format = "@"
        cells.append(cell if text else None)
    return cells
