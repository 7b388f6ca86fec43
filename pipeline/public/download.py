"""Downloading public files, each checked against its sum."""

import os
import shutil
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from urllib.parse import quote

import pooch
import requests

from pipeline import SweepError
from pipeline.console import Meter, err
from pipeline.passwords import hidden
from pipeline.public.collections import COLLECTIONS, MADE_OF, Source, sources_of
from solvers.model.errors import InputError, unknown

GITHUB = "https://raw.githubusercontent.com"
_AGAIN = "Repeat the command to go on, or name another server with --mirror."
INCOMING = ".incoming"
"""An instance's files wait there until it has them all, since half of them might read as another network."""


def chosen(name: str) -> list[Source]:
    """`collection`, or `collection/instance` as a grid names it."""
    given, _, wanted = name.partition("/")
    if (collection := MADE_OF.get(given, given)) not in COLLECTIONS:
        raise unknown("collection", given, COLLECTIONS)
    if found := sources_of(collection, wanted or "*"):
        return found
    raise unknown(f"instance of {collection}", wanted, {source.instance for source in sources_of(collection)})


def missing(wanted: Sequence[Source], folder: Path) -> list[Source]:
    """A file of that name with other content may be the user's own copy, so it is never replaced."""
    for source in wanted:
        if (file := folder / source.file).exists() and not (file.is_file() and pooch.file_hash(file) == source.sha256):
            raise InputError.at(file, None, "this differs from the published file. Move it away to fetch that.")
    return [source for source in wanted if not (folder / source.file).exists()]


def download(wanted: Sequence[Source], folder: Path, mirror: str | None) -> None:
    """An instance that the server lacks does not hold up the others."""
    pooch.get_logger().setLevel("ERROR")
    by_instance, lacking = sorted(wanted, key=lambda source: (source.collection, source.instance)), []
    with Meter(len(wanted), every=5) as meter:
        for name, group in groupby(by_instance, lambda source: f"{source.collection}/{source.instance}"):
            files = list(group)
            if cause := next(
                filter(None, (_retrieve(own, folder / INCOMING, mirror or GITHUB) for own in files)), None
            ):
                err.print(f"not fetched: {cause}")
                lacking.append(name)
            for source in () if cause else files:
                (folder / source.file).parent.mkdir(parents=True, exist_ok=True)
                os.replace(folder / INCOMING / source.file, folder / source.file)
            count = int(meter.done) + len(files)
            meter.advance(len(files), f"{count:,}/{len(wanted):,} files", is_last=count == len(wanted))
    shutil.rmtree(folder / INCOMING, ignore_errors=True)
    if lacking:
        raise SweepError(f"all else is in {folder}, but not {', '.join(lacking)}. {_AGAIN}")


def _retrieve(source: Source, folder: Path, mirror: str) -> str | None:
    """Returns what is wrong with the server's file, if anything is."""
    address = f"{mirror.rstrip('/')}/{source.repository}/{source.commit}/{quote(source.path)}"
    (file := folder / source.file).parent.mkdir(parents=True, exist_ok=True)
    try:
        pooch.retrieve(address, f"sha256:{source.sha256}", file.name, file.parent)
    except requests.HTTPError as error:
        return hidden(f"{source.file}: {error}")
    except (requests.RequestException, ValueError) as error:
        if "hash of downloaded" not in str(error):
            raise SweepError(f"cannot reach {mirror} ({type(error).__name__}). {_AGAIN}") from None
        return hidden(f"{source.file}: {address} has another sum than the published file, so it was discarded")
    return None
