"""Regions that threads can anneal at once, because little joins them."""

import numpy as np

from solvers.auto.costs.model import Model

SMOOTHING = 40
"""Rounds in which each group takes the mean of its neighbours. Random values then vary slowly across the network."""
STRONG = 3.0
"""Temperatures. Of two groups in different regions with a heavier edge, one rests."""


def regions(model: Model, count: int, temperature: float, rng: np.random.Generator) -> list[list[np.ndarray]]:
    """Two ways to give each of `count` threads its groups. They differ in which side of each border rests."""
    one, other, strength = model.ties
    groups, weight = model.network.groups, np.minimum(strength, 4 * STRONG * temperature)
    around = np.bincount(one, weight, groups) + np.bincount(other, weight, groups) + 1e-9 * temperature
    load = 10 + np.bincount(one, minlength=groups) + np.bincount(other, minlength=groups)
    low, high = np.zeros(groups, np.int64), np.full(groups, count)
    while (high - low).max() > 1:
        value = rng.normal(size=groups)
        for _ in range(SMOOTHING):
            mean = np.bincount(one, weight * value[other], groups) + np.bincount(other, weight * value[one], groups)
            value = 0.2 * value + 0.8 * mean / around
        for first in np.unique(low[high - low > 1]).tolist():
            inside = np.flatnonzero(low == first)
            inside, shared = inside[np.argsort(value[inside], kind="stable")], int(high[inside[0]]) - first
            lower = np.cumsum(load[inside]) <= load[inside].sum() * (shared // 2) / shared
            high[inside[lower]] = low[inside[~lower]] = first + shared // 2
    across = (low[one] != low[other]) & (strength > STRONG * temperature)
    ways = []
    for side in (low[one] < low[other], low[one] > low[other]):
        region = low.copy()
        region[np.where(side, one, other)[across]] = -1
        ways.append([np.flatnonzero(region == k) for k in range(count)])
    return ways
