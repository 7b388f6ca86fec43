"""The sheets in a folder, a workbook or a folder of workbooks, by name."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from solvers.formats.files import is_workbook
from solvers.formats.sheets.source import Sheet, TextSheet
from solvers.model.errors import warn_at, warn_of_file

TEXT = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm")
_CLUTTER = ("thumbs.db", "desktop.ini", "__macosx")

Naming = Callable[[str], str | None]
"""The table that the name of a file or of a sheet stands for, if any."""


class Entry(NamedTuple):
    name: str
    """Of its sheet or file, whichever says what it is."""
    sheet: Sheet
    file: Path

    def leave_unread(self, why: str) -> None:
        if isinstance(self.sheet, TextSheet):
            warn_of_file(self.file, f"this file is not read: {why}")
        else:
            warn_at(self.sheet.place, None, f"this sheet is not read: {why}")


def stem_of(file: Path) -> str:
    return file.name.partition(".")[0].strip()


def is_tabular(file: Path) -> bool:
    return file.suffix.lower() in (*TEXT, *WORKBOOKS) and not file.is_dir()


def files_in(folder: Path) -> list[Path]:
    """Without those that systems and open spreadsheets leave behind."""
    files = sorted(folder.iterdir())
    return [file for file in files if not file.name.startswith((".", "~$")) and file.name.lower() not in _CLUTTER]


def leave_unread(files: Iterable[Path], why: str) -> None:
    for file in files:
        warn_of_file(file, f"this {'folder' if file.is_dir() else 'file'} is not read: {why}")


def sheets_in(file: Path) -> list[Sheet]:
    """A text file is one sheet. Of a workbook's, the empty ones are left out."""
    if not is_workbook(file):
        return [TextSheet(file)]
    from solvers.formats.sheets.workbook import sheets_of  # openpyxl takes a while to load

    sheets = sheets_of(file)
    return [sheet for sheet in sheets if not sheet.is_empty()] or sheets[:1]


def entries_of(file: Path, table_of: Naming) -> list[Entry]:
    """In `cells.xlsx`, a first sheet with a name such as `Sheet1` is the table of cells."""
    entries = [Entry(sheet.name.strip(), sheet, file) for sheet in sheets_in(file)]
    tables, own = [table_of(entry.name) for entry in entries], table_of(stem_of(file))
    if own and own not in tables and None in tables:
        entries[tables.index(None)] = entries[tables.index(None)]._replace(name=stem_of(file))
    return entries
