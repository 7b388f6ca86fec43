"""Downloading public files, each checked against its sum."""

import os
import shutil
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import groupby
from pathlib import Path
from urllib.parse import quote

import pooch

from pipeline import SweepError
from pipeline.console import Meter
from pipeline.public.collections import COLLECTIONS, MADE_OF, Source, sources
from solvers.model.errors import InputError, unknown

GITHUB = "https://raw.githubusercontent.com"
INCOMING = ".incoming"
"""An instance's files wait there until it has them all, since half of them might read as another network."""


def chosen(name: str) -> list[Source]:
    """`collection`, or `collection/instance` as a grid names it."""
    given, _, wanted = name.partition("/")
    if (collection := MADE_OF.get(given, given)) not in COLLECTIONS:
        raise unknown("collection", given, COLLECTIONS)
    own = [source for source in sources() if source.collection == collection]
    for pattern in (wanted or "*", wanted.rpartition("_")[0]):  # a number of channels may follow a file's name
        if found := [source for source in own if fnmatchcase(source.instance, pattern)]:
            return found
    raise unknown(f"instance of {collection}", wanted, {source.instance for source in own})


def missing(wanted: Sequence[Source], folder: Path) -> list[Source]:
    """A file of that name with other content may be the user's own copy, so it is never replaced."""
    for source in wanted:
        if (file := folder / source.file).exists() and not (file.is_file() and pooch.file_hash(file) == source.sha256):
            raise InputError.at(file, None, "this differs from the published file. Move it away to fetch that.")
    return [source for source in wanted if not (folder / source.file).exists()]


def download(wanted: Sequence[Source], folder: Path, mirror: str | None) -> None:
    pooch.get_logger().setLevel("ERROR")
    by_instance = sorted(wanted, key=lambda source: (source.collection, source.instance))
    with Meter(len(wanted), every=5) as meter:
        for _, group in groupby(by_instance, lambda source: (source.collection, source.instance)):
            for source in (files := list(group)):
                _retrieve(source, folder / INCOMING, mirror or GITHUB)
                count = int(meter.done) + 1
                meter.advance(1, f"{count:,}/{len(wanted):,} files", is_last=count == len(wanted))
            for source in files:
                (folder / source.file).parent.mkdir(parents=True, exist_ok=True)
                os.replace(folder / INCOMING / source.file, folder / source.file)
    shutil.rmtree(folder / INCOMING, ignore_errors=True)


def _retrieve(source: Source, folder: Path, mirror: str) -> None:
    address, file = (
        f"{mirror.rstrip('/')}/{source.repository}/{source.commit}/{quote(source.path)}",
        folder / source.file,
    )
    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        pooch.retrieve(address, f"sha256:{source.sha256}", file.name, file.parent)
    except (OSError, ValueError) as error:
        cause = "what came has another sum, and was discarded" if "hash of downloaded" in str(error) else error
        again = "Repeat the command to go on, or name a copy with --mirror."
        raise SweepError(f"cannot fetch {source.file} from {address}: {cause}. {again}") from None
