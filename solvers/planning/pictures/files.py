"""The file of a picture: a page or a still, by its name."""

from pathlib import Path
from typing import TYPE_CHECKING

from solvers.formats.files import read_bytes, require_own_kind, write_atomically
from solvers.formats.outputs import require_writable
from solvers.model.errors import InputError

if TYPE_CHECKING:
    from solvers.planning.pictures.scene import Scene

PAGES, STILLS = (".html", ".htm"), (".png", ".svg", ".pdf")
STILL_MAKER = "freqlab, with Matplotlib"


def require_drawable(path: Path | None, *inputs: Path | None, makes_folders: bool = False) -> None:
    if path is None:
        return
    require_writable(path, *inputs, makes_folders=makes_folders)
    if path.suffix.lower() not in PAGES + STILLS:
        raise InputError.at(path, None, "a picture's name must end in .html, .png, .svg or .pdf")
    mark = b": frequency plan</title>" if path.suffix.lower() in PAGES else STILL_MAKER.encode()
    require_own_kind(path, "picture", lambda old: mark in read_bytes(old))


def draw(path: Path, scene: "Scene") -> None:
    if path.suffix.lower() in PAGES:
        from solvers.planning.pictures.page import page_of

        write_atomically(path, page_of(scene))
    else:
        from solvers.planning.pictures.still import still_picture

        write_atomically(path, still_picture(scene, path.suffix[1:].lower(), STILL_MAKER))
