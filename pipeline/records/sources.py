"""The store's copy of users' own methods, so that their runs can be repeated after the files have changed."""

import atexit
import io
import shutil
import tempfile
import zipfile
from collections.abc import Iterable
from functools import cache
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


def load_source(file: Path) -> Files:
    try:
        with zipfile.ZipFile(file) as archive:
            if not any(PurePath(name).is_absolute() or ".." in PurePath(name).parts for name in archive.namelist()):
                return tuple((name, archive.read(name)) for name in archive.namelist())
    except (OSError, zipfile.BadZipFile):
        pass
    raise InputError.at(file, None, "the method's source is missing or damaged")


@cache
def unpacked(files: Files) -> Path:
    """A temporary folder with these files, which lasts as long as the process."""
    folder = Path(tempfile.mkdtemp(prefix="freqlab-method-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, content in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
        (folder / name).chmod(0o700)
    return folder
