"""Writing a plan in the format that its name asks for, and refusing outputs that would harm a file."""

import os
import tempfile
from collections.abc import Sequence
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np

from solvers.formats.calma import calma_files, rlfap_files
from solvers.formats.cost259 import assignment_text, is_cost259
from solvers.formats.csv_text import COLUMNS, plan_sheet, table_text
from solvers.formats.files import is_stream, is_workbook, read_text, require_own_kind, write_atomically
from solvers.formats.roadef import SearchSummary, is_roadef_plan, roadef_plan_text
from solvers.formats.sheets.book import sheets_in, stem_of
from solvers.formats.tables.folder import has_tables, table_files, table_named
from solvers.formats.television import television_files
from solvers.model.errors import InputError, errors_at
from solvers.model.instance import Instance
from solvers.model.plan import HORIZONTAL, Plan, to_plan


def _content(path: Path, instance: Instance, plan: Plan, effort: SearchSummary | None = None) -> str | bytes:
    if instance.is_polarised and path.suffix.lower() == ".out":
        return roadef_plan_text(instance, plan, effort)
    if path.suffix.lower() == ".ass":
        return assignment_text(instance, plan)
    return table_bytes(path.suffix, "plan", *plan_sheet(plan))


def table_bytes(suffix: str, name: str, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> bytes:
    """As CSV, unless the suffix is that of a workbook."""
    if suffix.lower() != ".xlsx":
        return table_text(header, rows).encode()
    from solvers.formats.sheets.writing import workbook_bytes

    return workbook_bytes({name: (header, rows)})


def write_plan(path: Path, instance: Instance, plan: Plan, effort: SearchSummary | None = None) -> None:
    """As CSV, unless the name ends in `.xlsx` or `.ass`, or for a polarised network in `.out`."""
    require_own_kind(path, "plan", is_plan)
    write_atomically(path, _content(path, instance, plan, effort))


def require_fitting(path: Path, instance: Instance) -> None:
    """Whether the format can hold any plan of the instance is tried on one with the most awkward frequency."""
    values = np.unique(np.concatenate(instance.frequency_sets())).tolist()
    awkward = next((value for value in values if instance.scale.frequency(value) % 1), values[0])
    plan = to_plan(instance, np.full(len(instance.carriers), awkward + HORIZONTAL * instance.is_polarised))
    with errors_at(path):
        _content(path, instance, plan)


def is_plan(path: Path) -> bool:
    """With nothing else in it: no other sheet, column or title that writing a plan would lose."""
    text = "" if is_workbook(path) else read_text(path)
    if is_roadef_plan(text) or (is_cost259(text) and "ASSIGNMENT" in text[:2000]):
        return True
    sheet, *others = sheets_in(path)
    for delimiter in [] if others else sheet.delimiters:
        titles, *rows = [cells for _, cells in sheet.records(delimiter)] or [[]]
        if tuple(titles) in (COLUMNS[:2], COLUMNS):
            return not any(any(cells[len(titles) :]) for cells in rows)
    return False


def is_part_of(file: Path, given: Path) -> bool:
    """Whether writing `file` would change the instance or plan at `given`."""
    if not given.exists():
        return False
    folder = given if given.is_dir() else given.parent
    whole = given.is_dir() or given in table_files(folder)
    if (
        whole
        and has_tables(folder)
        and file.parent.exists()
        and file.parent.samefile(folder)
        and table_named(stem_of(file))
    ):
        return True
    members = [given, *calma_files(folder).values(), *rlfap_files(given), *table_files(folder) * whole]
    members += television_files(folder).values()
    return file.exists() and any(member.exists() and file.samefile(member) for member in members)


def require_writable(path: Path, *inputs: Path | None, makes_folders: bool = False) -> None:
    """Checked before any time is spent."""
    target = Path(os.path.realpath(path))
    folder = next(own for own in target.parents if os.path.lexists(own)) if makes_folders else target.parent
    try:
        if is_stream(path):
            return
        if target.is_dir():
            raise InputError.at(path, None, "this is a folder; name a file")
        if not folder.is_dir():
            raise InputError.at(path, None, "its folder does not exist")
        tempfile.TemporaryFile(dir=folder).close()
        if os.path.lexists(target):
            os.close(os.open(target, os.O_WRONLY))
    except OSError as error:
        raise InputError.at(path, None, f"this cannot be written: {(error.strerror or '').lower()}") from None
    if any(given and is_part_of(own, given) for given in inputs for own in (path, target)):
        raise InputError.at(path, None, "this is an input, and inputs are never overwritten; choose another name")


def require_plan_file(path: Path | None, instance: Instance | None, *inputs: Path | None) -> None:
    if path is not None:
        require_writable(path, *inputs)
        require_own_kind(path, "plan", is_plan)
        if instance is not None:
            require_fitting(path, instance)


def require_apart(*outputs: Path | None) -> None:
    for one, other in permutations([path for path in outputs if path is not None], 2):
        if Path(os.path.realpath(one)).is_relative_to(os.path.realpath(other)):
            raise InputError.at(one, None, f"this and {other} are both written, and need a place each")
