"""The pair of frequencies that a new link gets. An online rule scores every consistent pair, and the best wins."""

from collections.abc import Callable

import numpy as np

from solvers.engines.deployment.arrived import Arrived

OnlineRule = Callable[[Arrived, int, np.ndarray], np.ndarray]
"""From a connected link and its consistent pairs to their scores, both (values, values). Higher is better."""


def no_preference(arrived: Arrived, link: int, pairs: np.ndarray) -> np.ndarray:
    return np.zeros(pairs.shape)


def choose(arrived: Arrived, link: int, rule: OnlineRule = no_preference) -> dict[int, int] | None:
    """Values for the two paths of a connected link, or None at a blocking.

    Among equals it takes the lowest top frequency, then the lowest other one. So without a rule, this is Min-Freq.
    """
    pairs = arrived.consistent_pairs(link)
    if not pairs.any():
        return None
    scores = rule(arrived, link, pairs)
    out, back = np.nonzero(pairs & (scores == scores[pairs].max()))
    pick = np.lexsort((np.minimum(out, back), np.maximum(out, back)))[0]
    return {2 * link: int(out[pick]), 2 * link + 1: int(back[pick])}
