"""Which files an outside solver consists of, so that a run's id changes when one of them does."""

import glob
import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from solvers.model.errors import require

SCRIPTS, LIBRARIES = (".py", ".sh", ".jl", ".R"), (".jar", ".so")


def checksum(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def file_named(word: str, folders: Sequence[Path]) -> Path | None:
    """Links are not followed, since a program may depend on where it was called."""
    paths = (os.path.abspath(folder / os.path.expanduser(word)) for folder in folders)
    return next((Path(path) for path in paths if os.path.isfile(path)), None)


def is_script(file: Path) -> bool:
    with file.open("rb") as content:
        return file.suffix in SCRIPTS or content.read(2) == b"#!"


def listed_files(patterns: Any, folders: Sequence[Path]) -> list[Path]:
    """Those of a method's `_files_`."""
    files = []
    for pattern in patterns if isinstance(patterns, list) else [patterns]:
        found = (glob.glob(os.path.expanduser(str(pattern)), root_dir=folder, recursive=True) for folder in folders)
        own = [file for names in found for name in names if (file := file_named(name, folders))]
        require(own, f"_files_: no file matches '{pattern}' in {' or '.join(map(str, folders))}")
        files += own
    return files


def code_named(text: str, folders: Sequence[Path], modules: bool = True) -> Iterator[Path]:
    """The programs, scripts and Python modules within these folders that a text names. Data is left out, since a
    file that the solver writes would give each launch new ids.
    """
    for word in set(re.findall(r"[\w./-]+", text)):
        parts = word.strip("/").split("/")
        names = ["/".join(parts[k:]) or "." for k in range(len(parts))]
        module = word.strip("./").replace(".", "/")
        for name in names + [f"{module}.py", f"{module.partition('/')[0]}/__init__.py"] * (modules and bool(module)):
            if not os.path.isabs(name) and (file := file_named(name, folders)):
                if file.name == "__init__.py":
                    yield from file.parent.rglob("*.py")
                elif file.suffix in SCRIPTS + LIBRARIES or os.access(file, os.X_OK):
                    yield file


def with_what_they_call(files: Iterable[Path], folders: Sequence[Path]) -> set[Path]:
    found, waiting = set[Path](), list(files)
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            if is_script(file):
                waiting += code_named(file.read_text("utf-8", "replace"), [file.parent, *folders])
    return found
