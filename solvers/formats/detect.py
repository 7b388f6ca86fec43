"""Recognising a file's format from its content."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from solvers.formats.calma import calma_files, is_rlfap, read_calma, read_rlfap
from solvers.formats.codes import has_codes, read_codes
from solvers.formats.cost259 import is_cost259, read_assignment, read_cost259
from solvers.formats.dimacs import is_dimacs, read_dimacs
from solvers.formats.files import as_path, is_workbook, read_text, unreadable
from solvers.formats.fixed_spectrum import is_fixed_spectrum, read_fixed_spectrum
from solvers.formats.frequencies import NAMES_ITS_BAND, Band, band_text, channels_in
from solvers.formats.plan_table import plan_sheet_in, read_plan_table, respelt
from solvers.formats.roadef import is_roadef, is_roadef_plan, read_roadef, read_roadef_plan
from solvers.formats.sheets.book import Book, files_in, is_text, leave_unread, stem_of
from solvers.formats.sheets.frames import FrameSheet, is_frame
from solvers.formats.tables import folder as tables
from solvers.formats.television import read_television, television_files
from solvers.model.errors import InputError
from solvers.model.instance import Instance
from solvers.model.plan import Plan
from solvers.model.solution import Solution

KNOWN = (
    "a workbook, a folder with links.csv or cells.csv, "
    "or CALMA, RLFAP, COST 259, DIMACS, fixed-spectrum, ROADEF, FCC, PCI or RSI files"
)


def read_instance(path: Path, frequencies: Band | None = None) -> Instance:
    try:
        return _read_instance(path, frequencies)
    except OSError as error:
        raise unreadable(path, error) from None


def _read_instance(path: Path, frequencies: Band | None) -> Instance:
    if not path.exists():
        raise InputError.at(path, None, "no such file or folder")
    band, folder = None if frequencies is None else band_text(frequencies), path if path.is_dir() else path.parent
    if is_workbook(path):
        return tables.read_book(tables.book_at(path), band)
    if read := _reader_with_a_band(path, folder):
        if band is not None:
            raise InputError.at(path, None, NAMES_ITS_BAND)
        return read()
    text = read_text(path) if path.is_file() else ""
    if _stands_for_tables(path, text):
        return tables.read_book(tables.book_at(folder), band)
    for is_format, reader in ((is_dimacs, read_dimacs), (is_fixed_spectrum, read_fixed_spectrum)):
        if is_format(text):
            return reader(path, None if band is None else channels_in(band))
    files = [file for file in (files_in(path) if path.is_dir() else [path]) if is_text(file)]
    hint = tables.derive_hint(Book.at(path, [sheet for file in files[:20] for sheet in tables.named_sheets(file)]))
    raise InputError.at(path, None, f"not an instance: expected {KNOWN}{hint}")


def _stands_for_tables(path: Path, text: str) -> bool:
    """A folder of tables, or one of its files. A benchmark file that only has a table's other name is none."""
    if path.is_dir():
        return tables.has_tables(path)
    if path not in tables.table_files(path.parent):
        return False
    return stem_of(path).lower() in tables.NAMES or not (is_dimacs(text) or is_fixed_spectrum(text))


def _reader_with_a_band(path: Path, folder: Path) -> Callable[[], Instance] | None:
    if is_rlfap(path):
        return partial(read_rlfap, path)
    if (files := calma_files(folder)) and (path.is_dir() or path.name.lower() in files):
        leave_unread((file for file in files_in(folder) if file not in files.values()), "it is no CALMA file")
        return partial(read_calma, folder)
    files = television_files(folder)
    if path in files.values() or (files and path.is_dir() and not tables.has_main_table(folder)):
        leave_unread((file for file in files_in(folder) if file not in files.values()), "it is none of the FCC's two")
        return partial(read_television, folder)
    text = read_text(path) if path.is_file() else ""
    if is_roadef(text) and not (stem_of(path).lower() in tables.NAMES and path in tables.table_files(folder)):
        return partial(read_roadef, path)
    if has_codes(text):
        return partial(read_codes, path)
    return partial(read_cost259, path) if is_cost259(text) else None


def read_plan(plan: object, instance: Instance, exact: bool = True) -> Plan:
    """From any form in which a user may give one. Unless `exact`, it may be of an earlier state of the network."""
    if isinstance(plan, Solution):
        return plan.plan
    if isinstance(plan, Mapping):
        return respelt(plan, instance)
    if is_frame(plan):
        return read_plan_table(FrameSheet("plan", plan), instance, exact)
    path = as_path(plan, "a plan must be a mapping, a Solution, a DataFrame or a path")
    text = read_text(path) if path.is_file() and not is_workbook(path) else ""
    if instance.is_polarised and is_roadef_plan(text):
        return read_roadef_plan(path, instance, exact)
    if is_cost259(text):
        return read_assignment(path, instance, exact)
    return read_plan_table(plan_sheet_in(path), instance, exact)
