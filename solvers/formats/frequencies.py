"""A set of frequencies as people write it: `3 5 10..20 22-26 30..60 step 5`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solvers.model.arrays import ints
from solvers.model.cells.network import MOST_CHANNELS
from solvers.model.errors import require

Band = str | int | Iterable[int]

NAMES_ITS_BAND = "this names its own frequencies; a band is only for input that names none"

_ITEM = re.compile(r"([^ ]+?)(?:\.\.([^ ]+)(?: step ([^ ]+))?)?(?= |$)", re.I)
_RANGE = re.compile(r"(?<=[0-9])(?:-| - | ?(?:[\u2010-\u2015\u2026]|\.\.\.) ?| to )(?=[0-9])| ?\.\. ?", re.I)
_HINT = "write a count such as 40, or channels and ranges such as '1..30 35 40..60 step 2'"


class Item(NamedTuple):
    """A value or a range, as written. All but `first` may be empty."""

    first: str
    last: str
    step: str


def items_of(text: str) -> list[Item]:
    """A comma between two digits stays where it is."""
    text = text[1:-1] if text[:1] + text[-1:] in ("[]", "{}", "()") else text
    text = " ".join(re.sub(r",(?=\s|$)|[;|]", " ", text).split())
    return [Item(*found) for found in _ITEM.findall(_RANGE.sub("..", text))]


def band_text(band: Band) -> str:
    """In the notation of the tables. One number alone counts the channels, from 1."""
    if not isinstance(band, str | int | np.integer):
        require(np.iterable(band) and not isinstance(band, bytes), f"frequencies: {band!r} is no band; {_HINT}")
        return " ".join(str(value).removesuffix(".0") for value in band)  # a data frame may hold them as floats
    text = str(band).strip()
    return f"1..{text}" if text.isdecimal() else text


def channels_of(band: Band) -> np.ndarray:
    """The sorted channels for a file that names none."""
    return channels_in(band_text(band))


def channels_in(text: str) -> np.ndarray:
    channels: set[int] = set()
    for first, last, step in items_of(text.replace(",", " ")):
        for word in filter(None, (first, last, step)):
            require(re.fullmatch(r"[0-9]{1,9}", word), f"frequencies: '{word[:40]}' is no whole number from 0; {_HINT}")
        low, high, stride = int(first), int(last or first), int(step or 1)
        leads = stride and low <= high and (high - low) % stride == 0
        require(leads, f"frequencies: steps of {stride} do not lead from {low} to {high}")
        channels.update(range(low, high + 1, stride)[: MOST_CHANNELS + 1])
        require(max(channels) - min(channels) < MOST_CHANNELS, f"frequencies: the limit is a band of {MOST_CHANNELS:,}")
    require(channels, f"frequencies: there are none; {_HINT}")
    return ints(sorted(channels))
