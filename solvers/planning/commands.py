"""What `plan` and `audit` do for any kind of sheet: their budget, and the files that they write."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solvers.formats.files import require_own_kind, write_atomically
from solvers.formats.outputs import require_apart, require_writable, table_bytes
from solvers.formats.sheets.book import TEXT, Book, sheets_in
from solvers.formats.sheets.source import TextSheet, WorkbookSheet
from solvers.model.errors import InputError, require
from solvers.model.objectives import Aim
from solvers.model.search import Search
from solvers.planning.kinds import read_sheet
from solvers.planning.pictures.files import draw, require_drawable
from solvers.planning.progress import Progress
from solvers.planning.results import Audit, NoPlanError, Planned
from solvers.planning.revision import CHANGE, Revision
from solvers.solving import DEFAULT_SECONDS

ROWS_A_SECOND = 150
"""Unless a budget is given, a large network is searched for longer than `solve` would."""


@dataclass(frozen=True)
class Job:
    """What `plan` is asked for, beside the flags that describe the network."""

    search: Search
    keep: object
    max_changes: int | None
    method: Any
    parameters: Mapping[str, Any]
    new: Path | None
    changes: Path | None
    picture: Path | None

    def __post_init__(self) -> None:
        keeps, aim = self.keep is not False, self.search.pursued.aim
        require(self.max_changes is None or keeps, "--max-changes goes with --keep")
        require((self.max_changes or 0) >= 0, f"the cap on changes must be from 0, not {self.max_changes}")
        require(not keeps or (self.method == "auto" and not self.parameters), "--keep goes with the method auto only")
        require(not keeps or aim is Aim.INTERFERENCE, "--keep goes with the objective interference only")
        require(aim is not Aim.DEMAND, "a sheet is planned in full, so its objective cannot leave demand unserved")


def audit(source: Path | Book, flags: Mapping[str, Any], picture: Path | None, progress: Progress) -> Audit:
    require_drawable(picture, *_inputs(source, *flags.values()))
    found, drawing = read_sheet(source, flags).audit(progress)
    if picture:
        draw(picture, drawing())
    return found


def plan(source: Path | Book, flags: Mapping[str, Any], job: Job, progress: Progress) -> Planned:
    """Without a plan, nothing is written."""
    sheet, search = read_sheet(source, flags), job.search
    _require_outputs(job, sheet.revision, _inputs(source, job.keep, *flags.values()))
    if search.work is None and search.seconds is None:
        search.seconds = max(DEFAULT_SECONDS, sheet.size / ROWS_A_SECOND)
    try:
        result, drawing = sheet.plan(job.keep, job.max_changes, job.method, job.parameters, search, progress)
    except NoPlanError as error:
        return error.result
    progress.begin("writing")
    for path in filter(None, (job.new, job.changes, job.picture)):
        path.parent.mkdir(parents=True, exist_ok=True)
    titles, rows = sheet.revision.change_titles, [list(own.values()) for own in result.changes]
    if job.changes:
        write_atomically(job.changes, table_bytes(job.changes.suffix, "changes", titles, rows))
    if job.new:
        write_atomically(job.new, sheet.revision.content(job.new.suffix))
    if job.picture:
        draw(job.picture, drawing())
    return result


def _inputs(*given: object) -> list[Path]:
    return [own for own in given if isinstance(own, Path)]


def _require_outputs(job: Job, revision: Revision, inputs: list[Path]) -> None:
    """An output replaces only an earlier one, and NEW only one of the same sheet."""
    sheet = revision.table.sheet
    inputs = inputs + _inputs(getattr(sheet, "path", None))
    require_apart(job.new, job.changes, job.picture)
    require_drawable(job.picture, *inputs, makes_folders=True)
    if job.changes:
        require_writable(job.changes, *inputs, makes_folders=True)
        require_own_kind(job.changes, "list of changes", _is_list_of_changes)
    if job.new:
        require_writable(job.new, *inputs, makes_folders=True)
        if isinstance(sheet, TextSheet | WorkbookSheet):
            suffix = sheet.path.suffix.lower()
            if job.new.suffix.lower() not in (suffix, *TEXT * isinstance(sheet, TextSheet)):
                cause = f"the new sheet is of the old one's kind, so its name must end in {suffix}"
                raise InputError.at(job.new, None, cause)
        require_own_kind(job.new, "planned copy of this sheet", revision.is_like)
        revision.require_writable(job.new.suffix)


def _is_list_of_changes(path: Path) -> bool:
    sheet, *others = sheets_in(path)
    _, titles = next(sheet.records(sheet.delimiters[0]), (0, []))
    return not others and tuple(titles[-len(CHANGE) :]) == CHANGE
