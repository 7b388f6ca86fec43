"""The library's verbs."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import fields
from numbers import Integral, Real
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from solvers.formats.detect import read_instance, read_plan
from solvers.formats.files import as_path, decoding
from solvers.formats.frequencies import NAMES_ITS_BAND, Band, band_text
from solvers.formats.sheets.book import Book
from solvers.formats.sheets.frames import book_of, is_frame
from solvers.formats.tables.folder import read_book, require_new, write_folder
from solvers.model.errors import InputError, require, unknown
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.objectives import objective_named
from solvers.model.plan import to_frequencies
from solvers.model.score import Score
from solvers.model.search import Map, Search
from solvers.model.solution import Found, Solution, shown_score
from solvers.planning.progress import Progress
from solvers.solving import DEFAULT_SECONDS, solve_within

if TYPE_CHECKING:
    from pandas import DataFrame

    from solvers.planning.gsm.derive import Derived
    from solvers.planning.results import Audit, Planned

SHEETS = "solvers.planning.commands"
"""It reaches the searches, so it is loaded by name: see `identity.py`."""

AnyPath: TypeAlias = str | os.PathLike[str]
AnyPlan: TypeAlias = "Mapping[Any, Any] | Solution | DataFrame | AnyPath"
Frames: TypeAlias = "Mapping[str, DataFrame]"

_KINDS: dict[Any, str] = {
    str: "text",
    Real: "a number",
    Integral: "a whole number",
    Mapping: "a mapping",
    Callable: "a function",
    (bool, np.bool_): "True or False",
}


def _require_kind(kind: Any, **arguments: object) -> None:
    """Each may also be None."""
    for name, value in arguments.items():
        if value is not None and not isinstance(value, kind):
            raise InputError(f"{name} must be {_KINDS[kind]}, not {type(value).__name__}")


def _plain(value: Any) -> Any:
    """A number out of a data frame is NumPy's."""
    return value.item() if isinstance(value, np.generic) else value


def read(
    path: AnyPath | Frames, *, frequencies: Band | None = None, encoding: str | None = None, seed: int = 0
) -> Instance:
    """Read an instance: a file or a folder, data frames by the names of their files, or a built-in name.

    A file's format is recognised from its content. A file comes before a built-in instance of the same name.
    `frequencies` is the band of input that names none: a number of channels, a text such as "0..39", or the channels.
    `encoding` is that of text files which are not Unicode, and `seed` that of a generated instance.
    """
    require(isinstance(seed, Integral) and seed >= 0, f"the seed must be a whole number from 0, not {seed!r}")
    require(not is_frame(path), 'give each DataFrame the name of its table, as in read({"links": frame, ...})')
    with decoding(encoding):
        if isinstance(path, Mapping):
            return read_book(book_of(path), None if frequencies is None else band_text(frequencies))
        path = as_path(path, "expected a path, a built-in name or a mapping of DataFrames")
        if not os.path.exists(path):
            from solvers.model.built_in import built_in

            if instance := built_in(str(path), int(seed)):
                require(frequencies is None, f"{path}: {NAMES_ITS_BAND}")
                return instance
        return read_instance(path, frequencies)


def write(instance: Instance, path: AnyPath) -> list[str]:
    """Write an instance as tables, to a new or empty folder or a new `.xlsx` file. Returns the tables' names."""
    family_of(instance)  # refuses what is no instance
    return write_folder(as_path(path), instance)


def derive(sheet: AnyPath | DataFrame | Frames, folder: AnyPath | None = None, **flags: Any) -> Instance:
    """The network of a GSM planner's sheet of cells. With `folder`, its tables and today's plan are written there.

    The keywords are the flags of `freqlab derive`: `frequencies`, `neighbours`, `matrix`, `coordinates_checked`,
    `encoding`, and each assumption, such as `environment="rural"`.
    """
    derived = derivation(sheet, folder, **flags)
    if folder is not None:
        derived.write(as_path(folder))
    return derived.network


def derivation(
    sheet: AnyPath | DataFrame | Frames,
    folder: AnyPath | None,
    *,
    frequencies: Band | None = None,
    neighbours: AnyPath | DataFrame | None = None,
    matrix: AnyPath | DataFrame | None = None,
    coordinates_checked: bool = False,
    encoding: str | None = None,
    **assumptions: Any,
) -> Derived:
    """With all that the command reports. `folder` is not written, but is refused before the work if it is taken."""
    from solvers.planning.assumptions import Assumptions
    from solvers.planning.gsm import derive as gsm

    known = [own.name for own in fields(Assumptions)]
    for name in sorted(assumptions.keys() - known):
        raise unknown(
            "keyword", name, [*known, "frequencies", "neighbours", "matrix", "coordinates_checked", "encoding"]
        )
    _require_kind((bool, np.bool_), coordinates_checked=coordinates_checked)
    assumed, beside = Assumptions(**assumptions), _sheet_flags({"neighbours": neighbours, "matrix": matrix})
    if folder is not None:
        require_new(as_path(folder))
    with decoding(encoding):
        return gsm.derive(_source("cells", sheet), frequencies, assumed, checked=coordinates_checked, **beside)


def plan(
    sheet: AnyPath | DataFrame | Frames,
    new: AnyPath | None = None,
    *,
    keep: bool | AnyPlan | None = False,
    max_changes: int | None = None,
    changes: AnyPath | None = None,
    picture: AnyPath | None = None,
    method: str | Callable[..., Found] = "auto",
    parameters: Mapping[str, Any] | None = None,
    objective: str | None = None,
    seconds: float | None = None,
    work: float | None = None,
    seed: int = 0,
    workers: int = 1,
    encoding: str | None = None,
    progress: Progress | None = None,
    **flags: Any,
) -> Planned:
    """Plan a planner's sheet. With `new`, it is written there with the planned columns filled in.

    The keywords are the flags of `freqlab plan`, such as `keep=True`, `bcch="1..14"` or `hopping=True`.
    """
    commands = resolve_name(SHEETS)
    search = _search(method, parameters, max_changes, seed, work, seconds, objective, workers)
    keep = _plain(False if keep is None else keep)
    keep = as_path(keep) if isinstance(keep, str | os.PathLike) else keep
    outputs = (None if own is None else as_path(own) for own in (new, changes, picture))
    job = commands.Job(search, keep, _plain(max_changes), method, parameters or {}, *outputs)
    with decoding(encoding):
        return commands.plan(_source("cells", sheet), _sheet_flags(flags), job, progress or Progress())


def audit(
    sheet: AnyPath | DataFrame | Frames,
    *,
    picture: AnyPath | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
    **flags: Any,
) -> Audit:
    """Score the values that a planner's sheet has now. The keywords are the flags of `freqlab audit`."""
    commands = resolve_name(SHEETS)
    drawn = None if picture is None else as_path(picture)
    with decoding(encoding):
        return commands.audit(_source("cells", sheet), _sheet_flags(flags), drawn, progress or Progress())


def _sheet_flags(flags: Mapping[str, Any]) -> dict[str, Any]:
    _require_kind((bool, np.bool_), **{name: flags.get(name) for name in ("coordinates_checked", "hopping")})
    tables = {name: _source(name, own) for name in ("neighbours", "matrix") if (own := flags.get(name)) is not None}
    return {name: _plain(own) for name, own in flags.items()} | tables


def _source(table: str, given: Any) -> Path | Book:
    if is_frame(given) or isinstance(given, Mapping):
        return book_of({table: given} if is_frame(given) else given)
    return as_path(given, f"the {table} must be a path or a DataFrame")


def check(instance: Instance, plan: AnyPlan, *, objective: str | None = None, encoding: str | None = None) -> Score:
    """Score a plan: frequencies by id, a solution, a data frame, or the path of a plan file."""
    _require_kind(str, objective=objective)
    family = family_of(instance)
    family.require_objective(instance, objective)
    with decoding(encoding):
        frequencies = to_frequencies(instance, read_plan(plan, instance))
    pursued = objective_named(objective)
    return shown_score(family.score(instance, frequencies, pursued), instance.scale, pursued)


def solve(
    instance: Instance,
    method: str | Callable[..., Found] = "auto",
    *,
    objective: str | None = None,
    seconds: float | None = None,
    work: float | None = None,
    seed: int = 0,
    workers: int = 1,
    parameters: Mapping[str, Any] | None = None,
    keep: AnyPlan | None = None,
    max_changes: int | None = None,
    map: Map = map,
) -> Solution:
    """Search for a plan, for ten seconds unless `seconds` or `work` says otherwise.

    The method is a name, or a function of your own, whose keyword arguments are the `parameters`.
    """
    _require_kind(Callable, map=map)
    seconds = DEFAULT_SECONDS if seconds is None and work is None else seconds
    search = _search(method, parameters, max_changes, seed, work, seconds, objective, workers)
    search.map = map
    return solve_within(search, instance, method, parameters or {}, keep, _plain(max_changes))


def _search(
    method: Any, parameters: Any, max_changes: Any, seed: Any, work: Any, seconds: Any, objective: Any, workers: Any
) -> Search:
    _require_kind(str, method=None if callable(method) else method, objective=objective)
    _require_kind(Real, seconds=seconds, work=work)
    _require_kind(Integral, max_changes=max_changes)
    _require_kind(Mapping, parameters=parameters)
    return Search(_plain(seed), _plain(work), _plain(seconds), objective, _plain(workers))
