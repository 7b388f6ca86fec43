"""The online rules Min-Freq and Avail (Dupont et al. 2009, Section 4.3)."""

import numpy as np

from solvers.model.deployment.arrived import Arrived
from solvers.model.deployment.online import at_both_ends, no_preference, values_left


def avail(arrived: Arrived, link: int, pairs: np.ndarray) -> np.ndarray:
    """The pair that leaves its two sites the most frequencies."""
    return at_both_ends(arrived, link, pairs, lambda site, _: values_left(arrived, arrived.available(site)).sum(axis=0))


def min_freq(arrived: Arrived, link: int, pairs: np.ndarray) -> np.ndarray:
    """The pair with the lowest top frequency. All pairs tie, because `choose` breaks every rule's ties in this way."""
    return no_preference(arrived, link, pairs)
