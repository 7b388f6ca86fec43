"""The fixed-spectrum files of Montemanni and Smith: `a b R > s [price]` asks for a distance of more than `s`."""

import re
from pathlib import Path

import numpy as np

from solvers.formats.lines import lines_of
from solvers.model.cells.network import MOST_CARRIERS
from solvers.model.errors import InputError
from solvers.model.links.network import HARD, LinkNetwork, Pairs, Rule

NEVER = 100_000_000
"""From this price on, a constraint is hard."""


def is_fixed_spectrum(text: str) -> bool:
    return bool(re.match(r"\s*[0-9]+[ \t]+[0-9]+[ \t]+R[ \t]", text))


def read_fixed_spectrum(path: Path, channels: np.ndarray | None) -> LinkNetwork:
    """Each vertex from 0 to the highest that is named becomes a link."""
    rows = []
    for line in lines_of(path):
        words = line.words
        if len(words) not in (5, 6) or words[2:4] != ["R", ">"]:
            raise line.error("expected 'vertex vertex R > separation', and perhaps a price")
        a, b = (line.whole(word, "a vertex", most=MOST_CARRIERS - 1) for word in words[:2])
        line.require(a != b, "a vertex cannot be constrained against itself")
        gap = line.whole(words[4], "the separation") + 1
        price = line.whole(words[5], "the price") if words[5:] else 1
        rows.append((a, b, int(Rule.AT_LEAST), gap, HARD if price >= NEVER else price))
    if channels is None:
        raise InputError.at(path, None, "this format names no band; give its channels, as in --frequencies 1..40")
    pairs = Pairs.from_rows(rows)
    count = int(max(pairs.first.max(), pairs.second.max())) + 1
    return LinkNetwork(
        name=f"{path.stem}_{len(channels)}",
        ids=tuple(map(str, range(count))),
        domains=(channels,),
        domain_of=np.zeros(count, np.int64),
        pairs=pairs,
    )
