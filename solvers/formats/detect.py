"""Recognising a file's format from its content."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from solvers.formats.assignment import read_assignment
from solvers.formats.braces import is_braces
from solvers.formats.calma import calma_files, read_calma
from solvers.formats.cost259 import read_cost259
from solvers.formats.dimacs import is_dimacs, read_dimacs
from solvers.formats.files import is_workbook, read_text
from solvers.formats.fixed_spectrum import is_fixed_spectrum, read_fixed_spectrum
from solvers.formats.frequencies import NAMES_ITS_BAND, Band, band_text, channels_in
from solvers.formats.plan_table import read_plan_table
from solvers.formats.rlfap import is_rlfap, read_rlfap
from solvers.formats.roadef.network import is_roadef, read_roadef
from solvers.formats.roadef.plan import is_roadef_plan, read_roadef_plan
from solvers.formats.sheets.book import TEXT, entries_of, files_in, leave_unread, stem_of
from solvers.formats.tables.folder import (
    NAMES,
    derive_hint,
    has_main_table,
    has_tables,
    read_folder,
    table_files,
    table_named,
)
from solvers.formats.television import read_television, television_files
from solvers.model.errors import InputError
from solvers.model.instance import Instance
from solvers.model.plan import Plan

KNOWN = (
    "a workbook, a folder with links.csv or cells.csv, "
    "or CALMA, RLFAP, COST 259, DIMACS, fixed-spectrum, ROADEF or FCC files"
)


def read_instance(path: Path, frequencies: Band | None = None) -> Instance:
    try:
        return _read_instance(path, frequencies)
    except OSError as error:
        raise _unreadable(path, error) from None


def _read_instance(path: Path, frequencies: Band | None) -> Instance:
    if not path.exists():
        raise InputError.at(path, None, "no such file or folder")
    band, folder = None if frequencies is None else band_text(frequencies), path if path.is_dir() else path.parent
    if is_workbook(path):
        return read_folder(path, band)
    if read := _reader_with_a_band(path, folder):
        if band is not None:
            raise InputError.at(path, None, NAMES_ITS_BAND)
        return read()
    text = read_text(path) if path.is_file() else ""
    if _stands_for_tables(path, text):
        return read_folder(folder, band)
    for is_format, reader in ((is_dimacs, read_dimacs), (is_fixed_spectrum, read_fixed_spectrum)):
        if is_format(text):
            return reader(path, None if band is None else channels_in(band))
    files = [
        file for file in (files_in(path) if path.is_dir() else [path]) if file.suffix.lower() in TEXT and file.is_file()
    ]
    hint = derive_hint(path, [entry for file in files[:20] for entry in entries_of(file, table_named)])
    raise InputError.at(path, None, f"not an instance: expected {KNOWN}{hint}")


def _stands_for_tables(path: Path, text: str) -> bool:
    """A folder of tables, or one of its files. A benchmark file that only has a table's other name is none."""
    if path.is_dir():
        return has_tables(path)
    if path not in table_files(path.parent):
        return False
    return stem_of(path).lower() in NAMES or not (is_dimacs(text) or is_fixed_spectrum(text))


def _reader_with_a_band(path: Path, folder: Path) -> Callable[[], Instance] | None:
    if is_rlfap(path):
        return partial(read_rlfap, path)
    if (files := calma_files(folder)) and (path.is_dir() or path.name.lower() in files):
        leave_unread((file for file in files_in(folder) if file not in files.values()), "it is no CALMA file")
        return partial(read_calma, folder)
    files = television_files(folder)
    if path in files.values() or (files and path.is_dir() and not has_main_table(folder)):
        leave_unread((file for file in files_in(folder) if file not in files.values()), "it is none of the FCC's two")
        return partial(read_television, folder)
    text = read_text(path) if path.is_file() else ""
    if is_roadef(text) and not (stem_of(path).lower() in NAMES and path in table_files(folder)):
        return partial(read_roadef, path)
    return partial(read_cost259, path) if is_braces(text) else None


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError.at(path, None, (error.strerror or "cannot be read").lower())


def read_plan(path: Path, instance: Instance, exact: bool = True) -> Plan:
    text = read_text(path) if path.is_file() and not is_workbook(path) else ""
    if instance.is_polarised and is_roadef_plan(text):
        return read_roadef_plan(path, instance, exact)
    return (read_assignment if is_braces(text) else read_plan_table)(path, instance, exact)
