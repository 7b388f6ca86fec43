"""The sheets in a folder, a workbook or a folder of workbooks, by name."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from solvers.formats.files import is_workbook
from solvers.formats.sheets.source import Sheet, TextSheet
from solvers.model.errors import warn_of_file

TEXT = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm")
_CLUTTER = ("thumbs.db", "desktop.ini", "__macosx")


class Book(NamedTuple):
    """The sheets of a folder, of a workbook, or of data frames in memory."""

    place: str
    name: str
    """Of the instance, unless a setting gives another."""
    noun: str
    """What one of its tables is: a file, a sheet, or in memory a table."""
    sheets: list[Sheet]

    @classmethod
    def at(cls, path: Path, sheets: list[Sheet]) -> "Book":
        name, noun = (path.resolve().name, "file") if path.is_dir() else (path.stem, "sheet")
        return cls(str(path), name, noun, sheets)

    def called(self, table: str) -> str:
        return f"{table}.csv" if self.noun == "file" else f"the {self.noun} {table}"

    def place_of(self, table: str) -> str:
        """Where a table that it lacks would be."""
        places = {"file": str(Path(self.place, f"{table}.csv")), "sheet": f"{self.place}, sheet {table}"}
        return places.get(self.noun, f"table {table}")


def stem_of(file: Path) -> str:
    return file.name.partition(".")[0].strip()


def is_text(file: Path) -> bool:
    return file.suffix.lower() in TEXT and file.is_file()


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
