"""Reading and writing a whole folder of tables. Its family shows in which tables it has."""

import secrets
import shutil
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from solvers.core.errors import InputError
from solvers.core.instance import Instance
from solvers.formats.files import write_atomically
from solvers.formats.table import table_text
from solvers.formats.tables import cells, deployment, links
from solvers.formats.tables.common import Folder, Sheets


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


def _candidates(folder: Path) -> list[tuple[str, Path]]:
    files = [file for file in sorted(folder.iterdir()) if file.suffix.lower() in (".csv", ".tsv", ".txt")]
    return [(file.name.lower().partition(".")[0].strip(), file) for file in files]


def table_files(folder: Path) -> list[Path]:
    return [file for name, file in _candidates(folder) if name in NAMES]


def read_folder(folder: Path) -> Instance:
    candidates = _candidates(folder)
    files = {name: file for name, file in candidates if name in NAMES}
    kind = next((kind for kind in KINDS.values() if kind.tables[0] in files), None)
    for name, file in candidates:
        if name in NAMES and files[name] != file:
            raise InputError.at(folder, None, f"both {file.name} and {files[name].name} are there; keep one")
        if name in NAMES and kind and name not in kind.tables:
            raise InputError.at(file, None, f"a folder with {kind.tables[0]}.csv cannot also have this table")
        for meant in [] if name in NAMES else get_close_matches(name, [n for n in NAMES if n not in files], 1, 0.85):
            raise InputError.at(file, None, f"unknown table. Did you mean {meant}.csv? If not, move it elsewhere.")
    if kind is None:
        raise InputError.at(folder, None, "this folder needs links.csv or cells.csv")
    return kind.read(Folder(folder, files))


def write_folder(folder: Path, instance: Instance) -> list[str]:
    """All of it appears at once. Returns the names of the files."""
    sheets, folder = KINDS[instance.family].sheets(instance), folder.resolve()
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError.at(folder, None, "this exists and is not an empty folder; nothing is ever overwritten")
    draft = folder.with_name(f".{secrets.token_hex(6)}.draft")
    try:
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
