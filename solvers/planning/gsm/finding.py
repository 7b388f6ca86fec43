"""Finding a planner's sheet of cells, and the lists of neighbours beside it, by their columns."""

from dataclasses import replace
from pathlib import Path

from solvers.formats.plan_table import HOPPING
from solvers.formats.sheets.book import Entry, entries_of, files_in, is_tabular, leave_unread, stem_of
from solvers.formats.sheets.form import Form, find_header, fits
from solvers.formats.sheets.source import Sheet
from solvers.formats.tables.folder import OF_PAIRS, OTHER_SPREADSHEETS, table_named
from solvers.formats.tables.neighbours import NEIGHBOURS
from solvers.model.errors import InputError

ON_GLOBE = Form(
    "cells",
    ("id", "latitude", "longitude"),
    (
        "site",
        "azimuth",
        "demand",
        "bcch",
        "height",
        "power",
        "eirp",
        "beam_width",
        "erlang",
        "neighbours",
        "band",
        *HOPPING,
    ),
    ("tch", "carrier", "neighbour"),
)
ON_MAP = replace(ON_GLOBE, required=("id", "x", "y"))


def form_of(sheet: Sheet) -> Form:
    return ON_MAP if fits(sheet, ON_MAP) and not fits(sheet, ON_GLOBE) else ON_GLOBE


def find_sheets(path: Path, neighbours: Path | None) -> tuple[Sheet, list[Sheet]]:
    entries = _entries(path)
    fitting = [entry for entry in entries if fits(entry.sheet, form_of(entry.sheet))]
    chosen = (
        [entry for entry in fitting if table_named(entry.name) == "cells"]
        or [entry for entry in fitting if table_named(entry.name) is None]
        or fitting
    )
    if not chosen:
        if not entries:
            raise InputError.at(path, None, "this folder has no CSV file and no workbook")
        likeliest = next((entry for entry in entries if table_named(entry.name) == "cells"), entries[0])
        find_header(likeliest.sheet, ON_GLOBE)
    if len(chosen) > 1:
        raise InputError.at(
            chosen[1].sheet.place,
            None,
            f"this and {chosen[0].sheet.place} both hold cells; name only one of them 'cells'",
        )
    lists = []
    for entry in (entry for entry in entries if entry is not chosen[0]):
        if table_named(entry.name) == "neighbours" or (entry not in fitting and fits(entry.sheet, NEIGHBOURS)):
            lists.append(entry.sheet)
        elif table_named(entry.name) in OF_PAIRS:
            cause = (
                "derive cannot use this table of rules or damage. Move it away, and give it to solve beside the tables"
            )
            raise InputError.at(entry.sheet.place, None, cause)
        elif table_named(entry.name) == "traffic":
            cause = "derive reads traffic only from a column of the sheet of cells. Put it there, or rename this"
            raise InputError.at(entry.sheet.place, None, cause)
        else:
            entry.leave_unread("it is neither the sheet of cells nor a list of neighbours")
    if neighbours is not None:
        given = _entries(neighbours)
        usable = [entry for entry in given if fits(entry.sheet, NEIGHBOURS)] or given[:1]
        for entry in (entry for entry in given if entry not in usable):
            entry.leave_unread("it is no list of neighbours")
        lists += [entry.sheet for entry in usable if entry.sheet.place not in [sheet.place for sheet in lists]]
    elif not path.is_dir() and not lists:
        for file in files_in(path.parent):
            if is_tabular(file) and table_named(stem_of(file)) == "neighbours":
                cause = f"are these the neighbours of {path.name}? Name this with --neighbours, or move it elsewhere"
                raise InputError.at(file, None, cause)
    return chosen[0].sheet, lists


def _entries(path: Path) -> list[Entry]:
    if not path.exists():
        raise InputError.at(path, None, "no such file or folder")
    if not path.is_dir():
        return entries_of(path, table_named)
    files = files_in(path)
    for file in files:
        if file.suffix.lower() in OTHER_SPREADSHEETS and table_named(stem_of(file)) == "neighbours":
            raise InputError.at(file, None, "this kind of file cannot be read; save it as .xlsx or CSV")
    leave_unread((file for file in files if not is_tabular(file)), "sheets are .csv, .tsv, .txt or .xlsx files")
    return [entry for file in filter(is_tabular, files) for entry in entries_of(file, table_named)]
