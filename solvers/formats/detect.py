"""Recognising a file's format from its content."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from solvers.core.errors import InputError
from solvers.core.instance import Instance
from solvers.core.plan import Plan
from solvers.formats.assignment import assignment_text, read_assignment
from solvers.formats.braces import is_braces
from solvers.formats.calma import calma_files, read_calma
from solvers.formats.cost259 import read_cost259
from solvers.formats.dimacs import is_dimacs, read_dimacs
from solvers.formats.files import read_text, write_atomically
from solvers.formats.fixed_spectrum import is_fixed_spectrum, read_fixed_spectrum
from solvers.formats.frequencies import Band, channels_of
from solvers.formats.plan_csv import plan_csv, read_plan_csv
from solvers.formats.rlfap import is_rlfap, read_rlfap, rlfap_files
from solvers.formats.tables.folder import NAMES, read_folder, table_files

KNOWN = "a folder with links.csv or cells.csv, or CALMA, RLFAP, COST 259, DIMACS or fixed-spectrum files"
NAMES_ITS_BAND = "this names its own frequencies; only fixed-spectrum and DIMACS files take others"


def read_instance(path: Path, frequencies: Band | None = None) -> Instance:
    channels = None if frequencies is None else channels_of(frequencies)
    read = _reader_with_a_band(path)
    if read is None and path.is_file():
        if is_dimacs(text := read_text(path)):
            return read_dimacs(path, channels)
        if is_fixed_spectrum(text):
            return read_fixed_spectrum(path, channels)
    if read is None:
        raise InputError.at(path, None, f"not an instance: expected {KNOWN}")
    if channels is not None:
        raise InputError.at(path, None, NAMES_ITS_BAND)
    try:
        return read()
    except OSError as error:
        raise _unreadable(path, error) from None


def _reader_with_a_band(path: Path) -> Callable[[], Instance] | None:
    try:
        if not path.exists():
            raise InputError.at(path, None, "no such file or folder")
        if is_rlfap(path):
            return partial(read_rlfap, path)
        folder = path if path.is_dir() else path.parent
        if (files := calma_files(folder)) and (path.is_dir() or path.name.lower() in files):
            return partial(read_calma, folder)
        if (tables := table_files(folder)) and (path.is_dir() or path in tables):
            return partial(read_folder, folder)
    except OSError as error:
        raise _unreadable(path, error) from None
    return partial(read_cost259, path) if path.is_file() and is_braces(read_text(path)) else None


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError.at(path, None, (error.strerror or "cannot be read").lower())


def read_plan(path: Path, instance: Instance, exact: bool = True) -> Plan:
    return (read_assignment if path.is_file() and is_braces(read_text(path)) else read_plan_csv)(path, instance, exact)


def write_plan(path: Path, instance: Instance, plan: Plan) -> None:
    """As CSV, unless the name ends in `.ass`."""
    write_atomically(path, assignment_text(instance, plan) if path.suffix.lower() == ".ass" else plan_csv(plan))


def is_part_of(file: Path, given: Path) -> bool:
    """Whether writing `file` would change the instance or plan at `given`."""
    if not given.exists():
        return False
    folder = given if given.is_dir() else given.parent
    tables = table_files(folder) if given.is_dir() or given in table_files(folder) else []
    if tables and file.parent.samefile(folder) and file.stem.lower() in NAMES:
        return True
    members = [given, *calma_files(folder).values(), *rlfap_files(given), *tables]
    return file.exists() and any(member.exists() and file.samefile(member) for member in members)
