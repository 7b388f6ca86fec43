"""Reading and writing all the tables of an instance, in a folder or a workbook. Its family shows in which it has."""

import re
import secrets
import shutil
from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from solvers.formats.csv_text import table_text
from solvers.formats.files import is_workbook, write_atomically
from solvers.formats.plan_table import PLAN
from solvers.formats.sheets import headers
from solvers.formats.sheets.book import TEXT, WORKBOOKS, Book, files_in, is_tabular, leave_unread, sheets_in, stem_of
from solvers.formats.sheets.form import Form, NoHeaderError, fits
from solvers.formats.sheets.ids import likeness
from solvers.formats.sheets.source import Sheet
from solvers.formats.sheets.vocabulary import TABLES
from solvers.formats.tables import cells, constraints, deployment, link_rules, links, relations
from solvers.formats.tables.common import NO_RULES, Folder, Sheets
from solvers.model.errors import InputError
from solvers.model.instance import Instance


class _Kind(NamedTuple):
    tables: tuple[str, ...]  # the first tells the family
    read: Callable[[Folder], Instance]
    sheets: Callable[[Any], Sheets]


KINDS = {
    "cells": _Kind(cells.TABLES, cells.read_cells, cells.cell_sheets),
    "deployment": _Kind(deployment.TABLES, deployment.read_deployment, deployment.deployment_sheets),
    "links": _Kind(links.TABLES, links.read_links, links.link_sheets),
}
NAMES = sorted({name for kind in KINDS.values() for name in kind.tables})
OF_PAIRS = ("relations", "constraints", "gaps", "neighbours", "gap", "co_channel", "adjacent_channel", "matrix")
OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
TODAY = "current"
"""The name of the table in which the command `derive` puts the plan that is on air today."""
_PLANNERS = Form("cells", ("id",), ("latitude", "longitude", "azimuth"), one_of=("latitude", "longitude", "azimuth"))
_NEEDED = {
    "file": "this folder needs links.csv or cells.csv",
    "sheet": "this workbook needs a sheet named links or cells",
    "table": "one of them must be named links or cells",
}
_BY_KEY = {word: table for table, words in TABLES.items() for word in (headers.key_of(table), *words.split())}
_BY_KEY |= {name: name for name in NAMES}


def table_named(name: str) -> str | None:
    """The table that a file or a sheet of this name is."""
    keys = (title.key for title in headers.readings(name) if not title.remark)
    return next((_BY_KEY[key] for key in keys if key in _BY_KEY), None)


def named_sheets(file: Path) -> list[Sheet]:
    """In `cells.xlsx`, a first sheet with a name such as `Sheet1` is the table of cells, and takes the file's name."""
    sheets = sheets_in(file)
    tables, own = [table_named(sheet.name) for sheet in sheets], table_named(stem_of(file))
    if own and own not in tables and None in tables:
        sheets[tables.index(None)].name = stem_of(file)
    return sheets


def table_files(folder: Path) -> list[Path]:
    """The files that are named as tables."""
    return [file for file in files_in(folder) if is_tabular(file) and table_named(stem_of(file))]


def has_tables(folder: Path) -> bool:
    return bool(table_files(folder)) or any(file.suffix.lower() in WORKBOOKS for file in files_in(folder))


def has_main_table(folder: Path) -> bool:
    return _kind_of([stem_of(file) for file in table_files(folder)]) is not None


def _kind_of(names: Sequence[str]) -> _Kind | None:
    """Our own names decide before the other usual ones."""
    for known in ({name.lower() for name in names}, set(map(table_named, names))):
        if kind := next((kind for kind in KINDS.values() if kind.tables[0] in known), None):
            return kind
    return None


def sources_of(folder: Path) -> list[Path]:
    """The files that may hold its tables. Beside a main table in CSV, a workbook must be named as another table."""
    files = list(filter(is_tabular, files_in(folder)))
    texts = [file for file in files if file.suffix.lower() in TEXT]
    if not _kind_of([stem_of(file) for file in texts]):
        return files
    taken = {None, *(table_named(stem_of(file)) for file in texts)}
    return [file for file in files if file in texts or table_named(stem_of(file)) not in taken]


def book_at(path: Path) -> Book:
    """Of a folder or a workbook. A workbook that is one table stands for its folder."""
    if not path.is_dir():
        sheets = named_sheets(path)
        if sum(bool(table_named(sheet.name)) for sheet in sheets) != 1 or path not in table_files(path.parent):
            return Book.at(path, sheets)
        path = path.parent
    sources = sources_of(path)
    others = [file for file in files_in(path) if file not in sources]
    sheets = [sheet for file in sources for sheet in named_sheets(file)]
    for file in others:
        _require_no_table(file, sheets)
    leave_unread((file for file in others if is_tabular(file)), "the CSV files beside it are read instead")
    leave_unread((file for file in others if not is_tabular(file)), "tables are .csv, .tsv, .txt or .xlsx files")
    return Book.at(path, sheets)


def _require_no_table(file: Path, sheets: Sequence[Sheet]) -> None:
    """A spreadsheet that is named as a table may stay unread only as the original of a CSV file."""
    name = table_named(stem_of(file))
    if name is None or file.suffix.lower() not in (*WORKBOOKS, *OTHER_SPREADSHEETS):
        return
    twin = next((sheet for sheet in sheets if table_named(sheet.name) == name), None)
    if twin is None:
        raise InputError.at(file, None, f"this kind of file cannot be read; save it as .xlsx or CSV. {NO_RULES}")
    if is_workbook(file) and not any(_values(own) & _values(twin) for own in named_sheets(file)):
        raise InputError.at(file, None, f"this and {twin.place} differ: which of them holds? Keep one")


def _values(sheet: Sheet) -> set[tuple[str, ...]]:
    """Its cells, without differences of spelling, once for each delimiter that it may have."""
    return {
        tuple(likeness(text) for _, cells in sheet.records(delimiter) for text in cells if text)
        for delimiter in sheet.delimiters
    }


def read_book(book: Book, band: str | None = None) -> Instance:
    kind = _kind_of([sheet.name for sheet in book.sheets])
    _refuse_slips(book.sheets, kind)
    try:
        if kind is None:
            found = ", ".join(sheet.name for sheet in book.sheets[:40]) or "nothing"
            raise NoHeaderError.at(book.place, None, f"{_NEEDED[book.noun]}. Found: {found}")
        return kind.read(_sorted(book, kind, band))
    except NoHeaderError as error:
        of_cells = [sheet for sheet in book.sheets if kind is None or table_named(sheet.name) == "cells"]
        whole = any(fits(sheet, cells.CELLS) for sheet in of_cells)
        raise InputError(f"{error}{derive_hint(book._replace(sheets=of_cells)) * (not whole)}") from None


def derive_hint(book: Book) -> str:
    how = "solvers.derive(sheet)" if book.noun == "table" else f"freqlab derive {book.place} FOLDER"
    planners = any(fits(sheet, _PLANNERS) for sheet in book.sheets)
    return f". This looks like a planner's sheet of cells: `plan` plans it, and `{how}` makes tables of it" * planners


def _refuse_slips(sheets: Sequence[Sheet], kind: _Kind | None) -> None:
    exact: dict[str, Sheet] = {}
    for sheet in sheets:
        if (name := sheet.name.lower()) in NAMES and exact.setdefault(name, sheet) is not sheet:
            raise sheet.error(f"both this and {exact[name].place} are there; keep one")
        if name in NAMES and kind and name not in (*kind.tables, *OF_PAIRS, "sites"):
            raise sheet.error(f"an instance with a table of {kind.tables[0]} cannot also have this table")
    absent = sorted({*NAMES, *OF_PAIRS, *link_rules.FORMS} - {"gap"} - {table_named(sheet.name) for sheet in sheets})
    for sheet in sheets:
        for meant in [] if table_named(sheet.name) else get_close_matches(sheet.name.lower(), absent, 1, 0.8):
            meant += ".csv" * (sheet.noun == "file")
            raise sheet.error(f"unknown table. Did you mean {meant}? If not, move it elsewhere.")


def _sorted(book: Book, kind: _Kind, band: str | None) -> Folder:
    tables: dict[str, Sheet] = {}
    pairs, known = [], [*kind.tables, *(link_rules.FORMS if kind is KINDS["links"] else ())]
    for sheet in sorted(book.sheets, key=lambda sheet: sheet.name.lower() not in NAMES):
        name = table_named(sheet.name) or ""
        if name in OF_PAIRS:
            pairs.append((name, sheet))
        elif name in tables:
            raise sheet.error(f"both this and {tables[name].place} are there; keep one")
        elif name in known:
            tables[name] = sheet
        elif name in link_rules.FORMS:
            raise sheet.error(f"only radio links can have a table of {name}. {NO_RULES}")
        elif _holds_rules(sheet):
            cause = f"this has the columns of a table of rules, but its name is none of {', '.join(known)}"
            raise sheet.error(f"{cause}. Do they hold? Add them there, or move this elsewhere")
        elif sheet.name.lower() != TODAY or not fits(sheet, PLAN):
            sheet.leave_unread(f"its name is none of {', '.join(known)}")
    return Folder(book, tables, pairs, band)


def _holds_rules(sheet: Sheet) -> bool:
    """Whether it has the columns of a table of rules, and its name does not call it an old copy."""
    forms = (constraints.CONSTRAINTS, replace(relations.RELATIONS, one_of=relations.RELATIONS.optional[:4]))
    is_old = re.search(r"(?<![a-z])(old|bak|backup)(?![a-z])", sheet.name.lower())
    return not is_old and any(fits(sheet, form) for form in forms)


def require_new(path: Path) -> None:
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError.at(path, None, "this exists and is not an empty folder; nothing is ever overwritten")


def write_folder(folder: Path, instance: Instance, more: Sheets | None = None) -> list[str]:
    """All of it appears at once, as a workbook if the name ends in `.xlsx`. Returns the files' or sheets' names."""
    sheets, folder = KINDS[instance.family].sheets(instance) | (more or {}), folder.resolve()
    require_new(folder)
    draft = folder.with_name(f".{secrets.token_hex(6)}.draft")
    try:
        if folder.suffix.lower() == ".xlsx" and not folder.is_dir():
            from solvers.formats.sheets.writing import workbook_bytes

            content = workbook_bytes(sheets)
            folder.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(folder, content)
            return list(sheets)
        draft.mkdir(parents=True)
        for name, (header, rows) in sheets.items():
            write_atomically(draft / f"{name}.csv", table_text(header, rows))
        if folder.exists():  # it may be the working directory, so it must stay the same folder
            for file in list(draft.iterdir()):
                file.rename(folder / file.name)
        else:
            draft.rename(folder)
    except (NotADirectoryError, FileExistsError) as error:
        raise InputError.at(folder, None, f"cannot write here: {error.strerror}") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return [f"{name}.csv" for name in sheets]
