"""The files in a launch's folder that freqlab wrote. It replaces and deletes no others."""

import base64
import html
import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import pyarrow.parquet as pq

from solvers.formats.files import write_atomically
from solvers.model.errors import InputError

LIST = ".freqlab-files"
FILES = ("runs.parquet", "overrides.txt", "report.html")
FOLDERS = ("tables", "plots")
_PLOT = re.compile(r"plots/(verdicts|.*-(convergence|profile|blockings|heat-map|by-period))\.png")
"""Our plots, in a folder without a list. A user's copy of a plot has the same content, but another name."""


def own_files(folder: Path) -> set[str]:
    present = _present(folder)
    if (folder / LIST).exists():
        return present & set((folder / LIST).read_text("utf-8", "replace").splitlines())
    # Earlier releases kept no list, but their report holds each of their tables and plots.
    page = (folder / "report.html").read_text("utf-8", "replace") if "report.html" in present else ""
    if "<title>freqlab: " not in page[:1000]:
        return present & {"runs.parquet", "overrides.txt"} if launch_in(folder) else set()
    keys = map(html.unescape, re.findall(r'<table id="(.*?)"', page))
    tables = {f"tables/{file_name(key)}.{suffix}" for key in keys for suffix in ("csv", "md", "tex")}
    plots = set(map(base64.b64decode, re.findall(r'"data:image/png;base64,(.*?)"', page)))
    return {
        name
        for name in present
        if name in FILES or name in tables or (_PLOT.fullmatch(name) and (folder / name).read_bytes() in plots)
    }


def file_name(key: str) -> str:
    """Of a table or a plot, without its suffix."""
    return re.sub(r"[^\w-]", lambda match: f"%{ord(match[0]):02X}", key)


def launch_in(folder: Path) -> str | None:
    """The key that `runs.parquet` carries. It is empty in one of the first release."""
    try:
        with pq.ParquetFile(folder / "runs.parquet") as file:
            return (file.schema_arrow.metadata or {}).get(b"launch", b"").decode()
    except (OSError, ValueError):
        return None


def require_own_folder(folder: Path) -> None:
    """Before any work, when our tables and plots have no names yet. So a folder with only others' is refused whole."""
    own = own_files(folder)
    is_shared = any("/" in name for name in own)
    _require_own(folder, [*FILES, *(() if is_shared else _present(folder))], own)


def write_own(folder: Path, files: Mapping[str, str | bytes], drop: Collection[str] = ()) -> None:
    """`drop` names files, or folders, that go first. A file is listed before it is written, in case of a kill."""
    _require_own(folder, files, own := own_files(folder))
    stale = {name for name in own if name.partition("/")[0] in drop}
    for place in (folder, *(folder / name for name in FOLDERS if name in drop)):
        place.mkdir(parents=True, exist_ok=True)
    write_atomically(folder / LIST, "\n".join(sorted({*own, *files})))
    for name in sorted(stale, key=lambda name: name != "report.html"):  # a report vouches for the files beside it
        (folder / name).unlink()
    for name in sorted(files, key=lambda name: name == "report.html"):
        write_atomically(folder / name, files[name])
    write_atomically(folder / LIST, "\n".join(sorted({*(own - stale), *files})))


def _present(folder: Path) -> set[str]:
    paths = [*(folder / name for name in FILES), *(path for name in FOLDERS for path in (folder / name).glob("[!.]*"))]
    return {str(path.relative_to(folder)) for path in paths if path.is_file()}


def _require_own(folder: Path, names: Iterable[str], own: set[str]) -> None:
    places = (folder, *(folder / name for name in (*FOLDERS, "launches")))
    others = [place for place in places if place.is_file()]
    others += [folder / name for name in sorted(set(names) - own) if (folder / name).exists()]
    if others:
        cause = "freqlab writes its results here, and does not know this file as its own"
        raise InputError.at(others[0], None, f"{cause}. Move it away, or choose another results folder.")
