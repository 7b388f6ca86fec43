"""Avail: the pair that leaves its two sites the most frequencies (Dupont et al. 2009, Section 4.3.2)."""

import numpy as np

from solvers.engines.deployment.arrived import Arrived
from solvers.engines.deployment.room import at_both_ends, values_left


def avail(arrived: Arrived, link: int, pairs: np.ndarray) -> np.ndarray:
    return at_both_ends(arrived, link, pairs, lambda site, _: values_left(arrived, arrived.available(site)).sum(axis=0))
