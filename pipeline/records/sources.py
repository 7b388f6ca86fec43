"""The store's copy of users' own methods, so that their runs can be repeated after the files have changed."""

import io
import zipfile
from collections.abc import Iterable
from pathlib import Path, PurePath

from pipeline.records.store import Store
from solvers.formats.files import write_atomically
from solvers.model.errors import InputError

Files = tuple[tuple[str, bytes], ...]


def file_of(store: Store, code: str) -> Path:
    return store.folder / "methods" / f"{code}.zip"


def keep_source(store: Store, code: str, files: Iterable[tuple[str, bytes]]) -> None:
    """`code` is the hash of the files."""
    if not (file := file_of(store, code)).exists():
        with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, source in files:
                archive.writestr(name, source)
        file.parent.mkdir(exist_ok=True)
        write_atomically(file, content.getvalue())


def load_source(store: Store, code: str) -> Files:
    try:
        with zipfile.ZipFile(file_of(store, code)) as archive:
            if not any(PurePath(name).is_absolute() or ".." in PurePath(name).parts for name in archive.namelist()):
                return tuple((name, archive.read(name)) for name in archive.namelist())
    except (OSError, zipfile.BadZipFile):
        pass
    raise InputError.at(file_of(store, code), None, "the method's source is missing or damaged")
