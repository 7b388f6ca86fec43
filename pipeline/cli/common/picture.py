"""The flag `--picture` of `solve` and `check`."""

from argparse import ArgumentParser
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solvers.planning.pictures.scene import Scene

PAGES, STILLS = (".html", ".htm"), (".png", ".svg", ".pdf")
STILL_MAKER = "freqlab, with Matplotlib"


def define_picture(parser: ArgumentParser) -> None:
    described = "draw the plan: .html for a page with a map, or .png, .svg or .pdf"
    parser.add_argument("--picture", type=Path, metavar="FILE", help=described)


def require_drawable(path: Path | None, *inputs: Path | None) -> None:
    from pipeline.cli.common.outputs import require_writable
    from solvers.formats.files import read_bytes, require_own_kind
    from solvers.model.errors import InputError

    if path is None:
        return
    require_writable(path, *inputs)
    if path.suffix.lower() not in PAGES + STILLS:
        raise InputError.at(path, None, "a picture's name must end in .html, .png, .svg or .pdf")
    mark = b": frequency plan</title>" if path.suffix.lower() in PAGES else STILL_MAKER.encode()
    require_own_kind(path, "picture", lambda old: mark in read_bytes(old))


def write_picture(path: Path, scene: "Scene") -> None:
    from solvers.formats.files import write_atomically

    if path.suffix.lower() in PAGES:
        from solvers.planning.pictures.page import page_of

        write_atomically(path, page_of(scene))
    else:
        from solvers.planning.pictures.still import still_picture

        write_atomically(path, still_picture(scene, path.suffix[1:].lower(), STILL_MAKER))
