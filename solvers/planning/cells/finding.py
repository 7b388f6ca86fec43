"""Finding a planner's sheet of cells, and the neighbours and measurements beside it, by their columns."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from solvers.formats.plan_table import HOPPING
from solvers.formats.sheets.book import Book, files_in, is_tabular, leave_unread, stem_of
from solvers.formats.sheets.form import Form, find_header, fits
from solvers.formats.sheets.source import Sheet
from solvers.formats.tables.folder import OF_PAIRS, OTHER_SPREADSHEETS, named_sheets, table_named
from solvers.formats.tables.neighbours import NEIGHBOURS
from solvers.model.errors import InputError, require
from solvers.planning.measured import MEASURED

TILTS = ("tilt", "mechanical_tilt", "electrical_tilt")
OF_AN_ANTENNA = ("height", "power", "eirp", "gain", "beam_width", *TILTS)
IDENTIFIERS = ("site", "site_code", "controller", "area_code", "cell_identity")
"""Beside the cell's name."""
ON_GLOBE = Form(
    "cells",
    required=("id", "latitude", "longitude"),
    optional=(*IDENTIFIERS, "azimuth", "demand", "bcch", *OF_AN_ANTENNA, "erlang", "neighbours", "band", *HOPPING),
    series=("tch", "carrier", "neighbour", "neighbour_ci", "neighbour_lac"),
)
ON_MAP = replace(ON_GLOBE, required=("id", "x", "y"))
OF_A_PLAN = ("bsic", "ncc", "bcc", "locked", "forbidden")
"""Columns that the tables of `derive` have no place for."""
BY_CARRIER = Form("cells", ("id", "is_bcch", "frequency"))

Source = Path | Book


class Sheets(NamedTuple):
    cells: Sheet
    neighbours: list[Sheet]
    measured: list[Sheet]


def form_of(sheet: Sheet, more: tuple[str, ...] = ()) -> Form:
    form = ON_MAP if fits(sheet, ON_MAP) and not fits(sheet, ON_GLOBE) else ON_GLOBE
    first = (*BY_CARRIER.required[1:], "active") if fits(sheet, BY_CARRIER) else ()
    return replace(form, optional=(*first, *form.optional, *more))


def find_sheets(source: Source, neighbours: Source | None, matrix: Source | None) -> Sheets:
    sheets = _sheets(source)
    cells, lists, measured = _sheet_of_cells(sheets), [], []
    for sheet in (sheet for sheet in sheets if sheet is not cells):
        name = table_named(sheet.name)
        if name in ("gap", "gaps", "constraints"):
            raise sheet.error(
                "this table of rules cannot be used here. Move it away, and give it to solve beside the tables"
            )
        if name != "neighbours" and (name in OF_PAIRS or fits(sheet, MEASURED)):
            measured.append(sheet)
        elif name == "neighbours" or (not fits(sheet, form_of(sheet)) and fits(sheet, NEIGHBOURS)):
            lists.append(sheet)
        elif fits(sheet, BY_CARRIER):
            cause = (
                f"are these the carriers of {cells.place}? Put the cells' columns into these rows, or move this away"
            )
            raise sheet.error(cause)
        elif name == "traffic":
            cause = "traffic is read only from a column of the sheet of cells. Put it there, or rename this"
            raise sheet.error(cause)
        else:
            sheet.leave_unread("it is not the sheet of cells, nor their neighbours, nor a measured matrix")
    if neighbours is not None:
        given = _sheets(neighbours)
        usable = [sheet for sheet in given if fits(sheet, NEIGHBOURS)] or given[:1]
        for sheet in (sheet for sheet in given if sheet not in usable):
            sheet.leave_unread("it is no list of neighbours")
        found_already = [sheet.place for sheet in lists if isinstance(neighbours, Path)]
        lists += [sheet for sheet in usable if sheet.place not in found_already]
    elif isinstance(source, Path) and not source.is_dir() and not lists:
        for file in files_in(source.parent):
            if is_tabular(file) and table_named(stem_of(file)) == "neighbours":
                cause = f"are these the neighbours of {source.name}? Name this with --neighbours, or move it elsewhere"
                raise InputError.at(file, None, cause)
    if matrix is not None:
        measured += [sheet for sheet in _sheets(matrix) if sheet.place not in [own.place for own in measured]]
    return Sheets(cells, lists, measured)


def _sheet_of_cells(sheets: list[Sheet]) -> Sheet:
    fitting = [sheet for sheet in sheets if fits(sheet, form_of(sheet))]
    chosen = (
        [sheet for sheet in fitting if table_named(sheet.name) == "cells"]
        or [sheet for sheet in fitting if table_named(sheet.name) is None]
        or fitting
    )
    if not chosen:  # this raises, with the columns that the likeliest sheet lacks
        find_header(next((sheet for sheet in sheets if table_named(sheet.name) == "cells"), sheets[0]), ON_GLOBE)
    if len(chosen) > 1:
        raise chosen[1].error(f"this and {chosen[0].place} both hold cells; name only one of them 'cells'")
    return chosen[0]


def _sheets(source: Source) -> list[Sheet]:
    """At least one."""
    if isinstance(source, Book):
        require(source.sheets, "no table is given")
        return source.sheets
    if not source.exists():
        raise InputError.at(source, None, "no such file or folder")
    if not source.is_dir():
        return named_sheets(source)
    files = files_in(source)
    for file in files:
        if file.suffix.lower() in OTHER_SPREADSHEETS and table_named(stem_of(file)) == "neighbours":
            raise InputError.at(file, None, "this kind of file cannot be read; save it as .xlsx or CSV")
    leave_unread((file for file in files if not is_tabular(file)), "sheets are .csv, .tsv, .txt or .xlsx files")
    if not any(map(is_tabular, files)):
        raise InputError.at(source, None, "this folder has no CSV file and no workbook")
    return [sheet for file in filter(is_tabular, files) for sheet in named_sheets(file)]
