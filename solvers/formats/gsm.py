"""GSM's bands and their channel numbers, the ARFCNs (3GPP TS 45.005, Section 2)."""

import re
from collections.abc import Collection
from itertools import pairwise
from typing import Any

from solvers.model.scale import ARFCNS, LOWEST_ARFCN, Scale

BANDS = {
    900: frozenset((*range(LOWEST_ARFCN, ARFCNS), *range(125))),
    850: frozenset(range(128, 252)),
    1800: frozenset(range(512, 886)),
    1900: frozenset(range(512, 811)),
}
"""By their names in MHz. The channels alone cannot tell 1900 from 1800."""
WRAPPED = Scale(wraps=True)
NEAR = 3
"""Channels of a band in use lie this close somewhere. A few round frequencies, such as 100 and 1000, do not."""
_WORDS = {"dcs": 1800, "pcs": 1900, "egsm": 900, "pgsm": 900, "rgsm": 900, "gsmr": 900, "ergsm": 900}


def band_of(channel: Any) -> int | None:
    return next((band for band, channels in BANDS.items() if channel in channels), None)


def bands_named(text: str) -> set[int]:
    """By a text such as `GSM900`, `DCS 1800`, `E-GSM` or `GSM900/1800`."""
    numbers = {850 if word == "800" else int(word) for word in re.findall(r"(?<![0-9])(?:1?[89]00|850)(?![0-9])", text)}
    return numbers or {_WORDS[word] for word in re.findall("[a-z]+", text.lower().replace("-", "")) if word in _WORDS}


def wraps(channels: Collection[Any]) -> bool:
    """Whether, as ARFCNs, some lie on each side of the step from 1023 to 0."""
    return any(LOWEST_ARFCN <= own < ARFCNS for own in channels) and any(own < LOWEST_ARFCN for own in channels)


def seem_to_wrap(values: Collection[Any]) -> bool:
    """Whether numbers that nothing declares can only be such ARFCNs."""
    if not all(map(band_of, values)) or not wraps(values):
        return False
    return any(b - a <= NEAR for a, b in pairwise(sorted(set(map(WRAPPED.place, values)))))
