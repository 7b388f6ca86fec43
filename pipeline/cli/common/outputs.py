"""The files that a command writes. They are checked before any time is spent."""

import os
import tempfile
from itertools import permutations
from pathlib import Path

from solvers.formats.files import is_stream, read_bytes, require_own_kind, write_atomically
from solvers.formats.outputs import is_part_of, is_plan, require_fitting
from solvers.model.errors import InputError
from solvers.model.instance import Instance
from solvers.model.plan import Plan
from solvers.model.score import Score
from solvers.model.solution import Kept

PAGES, STILLS = (".html", ".htm"), (".png", ".svg", ".pdf")
STILL_MAKER = "freqlab, with Matplotlib"


def require_writable(path: Path, *inputs: Path | None) -> None:
    target = Path(os.path.realpath(path))
    try:
        if is_stream(path):
            return
        if target.is_dir():
            raise InputError.at(path, None, "this is a folder; name a file")
        if not target.parent.is_dir():
            raise InputError.at(path, None, "its folder does not exist")
        tempfile.TemporaryFile(dir=target.parent).close()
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


def require_drawable(path: Path | None, *inputs: Path | None) -> None:
    if path is None:
        return
    require_writable(path, *inputs)
    if path.suffix.lower() not in PAGES + STILLS:
        raise InputError.at(path, None, "a picture's name must end in .html, .png, .svg or .pdf")
    mark = b": frequency plan</title>" if path.suffix.lower() in PAGES else STILL_MAKER.encode()
    require_own_kind(path, "picture", lambda old: mark in read_bytes(old))


def write_picture(
    path: Path, instance: Instance, plan: Plan, score: Score, old: Plan | None = None, kept: Kept | None = None
) -> None:
    from solvers.planning.pictures.scene import scene_of

    scene = scene_of(instance, plan, score, old, kept)
    if path.suffix.lower() in PAGES:
        from solvers.planning.pictures.page import page_of

        write_atomically(path, page_of(scene))
    else:
        from solvers.planning.pictures.still import still_picture

        write_atomically(path, still_picture(scene, path.suffix[1:].lower(), STILL_MAKER))
