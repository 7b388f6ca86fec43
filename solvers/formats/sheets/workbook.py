"""Reading `.xlsx` workbooks, through openpyxl.

Its parser of a sheet is used directly. The public ways either miss merged cells and formulas that were never
calculated, or make an object for every place of a range, however empty.
"""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from decimal import Decimal
from functools import cache, partial
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from solvers.formats.files import read_bytes
from solvers.formats.sheets.archive import require_modest
from solvers.formats.sheets.numbers import HERTZ, METRES, POWERS, UNITS
from solvers.formats.sheets.source import Fault, Numeric, Record, Sheet, WorkbookSheet
from solvers.model.errors import InputError

MOST_CELLS = 20_000_000
"""Of one sheet, with the empty ones between them."""
MOST_SHEETS = 200
UNCALCULATED = Fault("a formula was never calculated; open the workbook in a spreadsheet, recalculate and save it")


def sheets_of(path: Path) -> list[Sheet]:
    data = read_bytes(path)
    with _library(str(path)):
        require_modest(archive := zipfile.ZipFile(io.BytesIO(data)), path)
        is_calculated = _is_calculated(archive)
        sheets = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets
    if len(sheets) > MOST_SHEETS:
        raise InputError.at(path, None, f"this workbook has more than the limit of {MOST_SHEETS} sheets")
    return [
        WorkbookSheet(own.title, path, data, own._worksheet_path, partial(_rows, own, is_calculated)) for own in sheets
    ]


def _is_calculated(archive: zipfile.ZipFile) -> bool:
    """A program that cannot calculate saves 0 for each formula, and asks for a calculation when the file is opened."""
    parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    settings = re.search(rb"calcPr\b[^>]*", b"".join(parts))
    return settings is not None and not re.search(rb"fullCalcOnLoad=.(1|true)", settings[0])


@contextmanager
def _library(place: str) -> Iterator[None]:
    """A damaged workbook makes openpyxl raise almost anything. Its warnings are about features that it cannot save."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {' '.join(str(error).split())[:80]}"
        raise InputError.at(place, None, f"this workbook is damaged or cut off ({cause})") from None


class _CellParser(WorkSheetParser):
    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell = super().parse_cell(element)
        cell["formula"] = element.find(FORMULA_TAG) is not None
        if cell["formula"] and cell["value"] is None and cell["data_type"] != "str":
            cell["value"] = UNCALCULATED
        elif cell["data_type"] == "e":
            cell["value"] = Fault(f"the spreadsheet shows the error {str(cell['value'])[:20]} here")
        return cell


def _rows(sheet: Any, is_calculated: bool, place: str) -> list[Record]:
    book, size = sheet.parent, 0
    grid: dict[int, list[str]] = {}
    formats: dict[int, str] = {}
    zeros, has_results = list[tuple[int, int]](), is_calculated

    def put(line: int, column: int, text: str) -> None:
        nonlocal size
        row = grid.setdefault(line, [])
        if (size := size + max(1, column - len(row))) > MOST_CELLS:
            raise InputError.at(place, line, f"the sheet has more than the limit of {MOST_CELLS:,} cells")
        row += [""] * (column - len(row))
        row[column - 1] = text

    with _library(place), sheet._get_source() as source:
        parser = _CellParser(
            source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )
        for _, cells in parser.parse():
            for cell in cells:
                if cell["value"] is None:
                    continue
                if (style := cell["style_id"] or 0) not in formats:
                    formats[style] = ReadOnlyCell(sheet, 1, 1, None, "n", style).number_format
                if cell["formula"] and cell["value"] == 0:
                    zeros.append((cell["row"], cell["column"]))
                elif cell["formula"] and cell["value"] is not UNCALCULATED:
                    has_results = True
                if text := _text(cell["value"], formats[style]):
                    put(cell["row"], cell["column"], text)
        for line, column in [] if has_results else zeros:
            put(line, column, UNCALCULATED)
        lines = sorted(grid)
        for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
            for line, column, text in _merged(grid, lines, *merged.bounds):
                put(line, column, text)
    return [(line, grid[line]) for line in lines]


def _merged(
    grid: dict[int, list[str]], lines: list[int], left: int, top: int, right: int, bottom: int
) -> Iterator[tuple[int, int, str]]:
    """A value holds in all the rows that it covers. Only a number holds across columns: text there is a heading."""
    if text := "".join(grid.get(top, [])[left - 1 : left]) and grid[top][left - 1]:
        for line in lines[bisect_left(lines, top) : bisect_right(lines, bottom)]:
            for column in range(left, (right if isinstance(text, Numeric) else left) + 1):
                yield line, column, text


@cache
def _shown_unit(shown_as: str) -> tuple[bool, str]:
    """Whether a format multiplies by 100, and its unit. A quoted or escaped percent sign does not multiply."""
    tokens = re.findall(r'"[^"]*"|[\\_*].|\[[^]]*]|.', shown_as)
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    literal = "".join(token.strip('"\\') for token in tokens if token[0] in '"\\').strip()
    if "%" in tokens or literal == "%":
        return "%" in tokens, "%"
    unit = UNITS.get(literal.lower(), "")
    return False, f" {unit}" * (unit in (*HERTZ, *METRES, *POWERS))


def _text(value: Any, shown_as: str) -> str:
    """A number keeps all its digits, and gains the zeros, the percent sign or the unit that its format shows."""
    if isinstance(value, Fault):
        return value
    if isinstance(value, date | time | timedelta):
        cause = f"the spreadsheet made a date or time of this ({value}); format the cell as text and type it again"
        return Fault(cause)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    scales, unit = _shown_unit(shown_as)
    if unit:
        return f"{Decimal(repr(value)).scaleb(2 * scales):f}{unit}"
    if zeros := re.fullmatch(r"0{1,30}(?:\.(0{1,15}))?", shown_as):
        padded = f"{value:0{len(shown_as)}.{len(zeros[1] or '')}f}"
        if float(padded) == value:
            return Numeric(padded)
    return Numeric(repr(value).removesuffix(".0"))
