"""Checking a file that a command will write, before any time is spent."""

import os
from pathlib import Path

from solvers.core.errors import InputError
from solvers.formats.detect import is_part_of


def require_writable(path: Path | None, *inputs: Path | None) -> None:
    if path is None:
        return
    if path.is_dir():
        raise InputError.at(path, None, "this is a folder; name a file")
    if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputError.at(path, None, "its folder does not exist, or cannot be written to")
    if any(given and is_part_of(path, given) for given in inputs):
        raise InputError.at(path, None, "this is an input, and inputs are never overwritten; choose another name")
