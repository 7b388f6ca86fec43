"""The objective of ROADEF 2001 as one number, and the networks without levels that stand for one with them."""

from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from solvers.model.errors import require
from solvers.model.links.criteria import power_above
from solvers.model.links.network import LinkNetwork
from solvers.model.links.rules import HARD, Crossings, Levels


class Worth(NamedTuple):
    """What each criterion counts. Each is a power of ten that outweighs all after it, so the digits can be read."""

    level: int
    violation: int  # one level down
    lower: int  # a violation below that. Last come the network's own weights.

    def of(self, level: int, violations: int, lower: int) -> int:
        return level * self.level + violations * self.violation + lower * self.lower


def worth_of(network: LinkNetwork) -> Worth:
    rows, levels = network.levels.gaps.shape
    weights = sum(sum(column[column > 0].tolist()) for column in network.weights())
    lower = max(power_above(weights), 10**network.scale.weight_decimals)
    violation = lower * power_above(rows * (levels - 1))
    worth = Worth(violation * power_above(rows), violation, lower)
    is_exact = worth.level * (levels + 1) <= 2**53
    require(is_exact, "levels and weights together have too many digits; scale the weights down")
    return worth


def criteria(needed: np.ndarray) -> tuple[int, int, int]:
    """From the level that each row needs: the plan's level, its violations one level down, and those below."""
    level = int(needed.max(initial=0))
    violations = int(np.count_nonzero(needed == level)) if level else 0
    return level, violations, int(needed.sum()) - violations


def level_of(network: LinkNetwork, signals: np.ndarray) -> int:
    return criteria(network.levels.levels_needed(signals))[0]


def _with(network: LinkNetwork, more: list[Crossings]) -> LinkNetwork:
    crossings = reduce(Crossings.joined, more, network.crossings)
    return replace(network, crossings=crossings, levels=Levels.from_rows())


def held_to(network: LinkNetwork, level: int) -> LinkNetwork:
    """The gaps of this level are hard, and nothing is asked below it."""
    return _with(network, [network.levels.at(level, HARD)] if level < network.levels.gaps.shape[1] else [])


def priced_below(network: LinkNetwork, level: int) -> LinkNetwork:
    """As `held_to`, with weights on the lower levels. A plan of this level costs its objective less the level's worth.

    A gap that stays the same over several levels is one row, and one that the hard gap implies is none.
    """
    levels, worth, held = network.levels, worth_of(network), held_to(network, level)
    gaps = np.stack([levels.gaps, levels.crossed_gaps])
    same = (gaps == np.pad(gaps[..., 1:], ((0, 0), (0, 0), (0, 1)))).all(axis=0)
    rows, weight = [], np.zeros(len(levels), np.int64)
    for lower in range(level):
        weight = weight + (worth.violation if lower == level - 1 else worth.lower)
        rows.append(replace(levels.at(lower, 0), weight=weight).only(~same[:, lower]))
        weight = weight * same[:, lower]
    return _with(held, rows)


def steeply_priced(network: LinkNetwork, steepness: int) -> LinkNetwork:
    """Without levels: each level's gaps have a weight, which is so many times that of the level below."""
    count, lower = network.levels.gaps.shape[1], worth_of(network).lower
    steepness = min(steepness, int((2**40 / lower) ** (1 / max(count, 1))) or 1)
    return _with(network, [network.levels.at(level, lower * steepness**level) for level in range(count)])


def unfolded(network: LinkNetwork) -> tuple[LinkNetwork, np.ndarray]:
    """Each level's gaps as crossings at the price of a lower violation, and the level of each crossing, or -1."""
    (rows, levels), price = network.levels.gaps.shape, worth_of(network).lower
    level = np.append(np.full(len(network.crossings), -1), np.repeat(np.arange(levels), rows))
    return _with(network, [network.levels.at(own, price) for own in range(levels)]), level
