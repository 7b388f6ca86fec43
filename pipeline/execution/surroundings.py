"""What a method finds around it in a worker: the user's working directory, and a file for all that it prints."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import ray

MOST_PRINTED = 2**20
"""Bytes. Of more, the beginning and the end are kept."""
_C = ctypes.CDLL(None)


@cache
def enter(folder: str | None) -> None:
    """Work in the user's folder. It comes last on the search path, so that a file there hides no installed package."""
    if folder:
        os.chdir(folder)
        sys.path.append(folder)


@contextmanager
def printing_to(name: str) -> Iterator[None]:
    """Send all output to a file, also that of compiled code and children. It outlives a crash, until it is taken."""
    streams = {number: os.dup(number) for number in (1, 2)}
    _flush()
    with (_folder() / name).open("wb") as file:
        for number in streams:
            os.dup2(file.fileno(), number)
    try:
        yield
    finally:
        _flush()
        for number, before in streams.items():
            os.dup2(before, number)
            os.close(before)


def take_printed(name: str) -> str | None:
    try:
        with (path := _folder() / name).open("rb") as file:
            text = file.read(MOST_PRINTED // 2)
            if (left_out := os.fstat(file.fileno()).st_size - MOST_PRINTED) > 0:
                file.seek(left_out, os.SEEK_CUR)
                text += f"\n[{left_out:,} bytes are left out]\n".encode()
            text += file.read(MOST_PRINTED // 2)
        path.unlink()
    except FileNotFoundError:
        return None
    return text.decode(errors="replace") or None


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    _C.fflush(None)


@cache
def _folder() -> Path:
    context = ray.get_runtime_context()
    folder = Path(context.get_temp_dir(), context.get_session_name(), f"freqlab-{context.get_job_id()}")
    folder.mkdir(exist_ok=True)
    return folder
