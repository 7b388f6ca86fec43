"""A set of frequencies as people write it: `3 5 10..20 30..60 step 5`."""

import re
from collections.abc import Iterable

import numpy as np

from solvers.core.arrays import ints
from solvers.core.errors import require
from solvers.problems.cells.network import MOST_CHANNELS

Band = str | int | Iterable[int]

_ITEM = re.compile(r"([^\s;]+?)(?:\s*\.\.\s*([^\s;]+)(?:\s+step\s+([^\s;]+))?)?(?=[\s;]|$)", re.I)
_HINT = "write a count such as 40, or channels and ranges such as '1..30 35 40..60 step 2'"


def items_of(text: str) -> list[tuple[str, str, str]]:
    """The first value, the last and the step of each. The last two may be empty."""
    return _ITEM.findall(re.sub(r",\s", " ", text))


def channels_of(band: Band) -> np.ndarray:
    """The sorted channels for a file that names none. One number alone counts them, from 1."""
    if isinstance(band, str | int | np.integer):
        text = str(band).strip().replace(",", " ")
        text = f"1..{text}" if text.isdecimal() else text
    else:
        text = " ".join(map(str, band))
    channels: set[int] = set()
    for first, last, step in items_of(text):
        for word in filter(None, (first, last, step)):
            require(re.fullmatch(r"[0-9]{1,9}", word), f"frequencies: '{word[:40]}' is no whole number from 0; {_HINT}")
        low, high, stride = int(first), int(last or first), int(step or 1)
        leads = stride and low <= high and (high - low) % stride == 0
        require(leads, f"frequencies: steps of {stride} do not lead from {low} to {high}")
        channels.update(range(low, high + 1, stride)[: MOST_CHANNELS + 1])
        require(max(channels) - min(channels) < MOST_CHANNELS, f"frequencies: the limit is a band of {MOST_CHANNELS:,}")
    require(channels, f"frequencies: there are none; {_HINT}")
    return ints(sorted(channels))
