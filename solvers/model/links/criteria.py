"""Criteria in order of rank, as weights of which each outweighs all lighter ones together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Criterion(NamedTuple):
    name: str
    """Of what it counts, in the plural."""
    worth: int


def power_above(number: int) -> int:
    return 10 ** len(str(number)) if number else 1


def ranked(**most: int) -> tuple[Criterion, ...]:
    """From the most that each can count, the leading one first. The digits of a cost are then their counts in turn."""
    criteria, worth = list[Criterion](), 1
    for name in reversed(most):
        criteria.insert(0, Criterion(name, worth))
        worth *= power_above(max(1, most[name]))
    return tuple(criteria)


def counts_in(cost: int, criteria: Sequence[Criterion]) -> dict[str, int]:
    counts = {}
    for name, worth in criteria:
        counts[name], cost = divmod(cost, worth)
    return counts


def ranks_among(weights: np.ndarray) -> list[int]:
    """Falling: each number that divides the heavier weights, and is more than all the others together."""
    values, counts = np.unique(weights[weights > 0], return_counts=True)
    divisors, lighter = np.gcd.accumulate(values[::-1])[::-1][1:], np.cumsum(values * counts)[:-1]
    return divisors[divisors > lighter][::-1].tolist()
