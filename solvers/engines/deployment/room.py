"""What a choice of frequencies leaves free at a link's two sites."""

from collections.abc import Callable

import numpy as np

from solvers.engines.deployment.arrived import Arrived

SEND, RECEIVE = range(2)
"""A path's role at a site."""


def values_left(arrived: Arrived, weight: np.ndarray) -> np.ndarray:
    """(2, values, values): by role, the weight that stays usable once a site sends one value and receives another.

    `weight` is (2, values), by role, and zero where a value is not available now.
    """
    alike, opposite = (
        arrived.far(gap) * 1.0 for gap in (arrived.gaps.transmit_transmit, arrived.gaps.transmit_receive)
    )
    return np.array([(alike * weight[SEND]) @ opposite, (opposite * weight[RECEIVE]) @ alike])


def at_both_ends(
    arrived: Arrived, link: int, pairs: np.ndarray, score: Callable[[int, np.ndarray], np.ndarray]
) -> np.ndarray:
    """`score` takes a site and its pairs, by what it sends and then receives. One end sends what the other receives."""
    return score(arrived.sender[2 * link], pairs) + score(arrived.sender[2 * link + 1], pairs.T).T
