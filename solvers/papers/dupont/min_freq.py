"""Min-Freq: the pair with the lowest top frequency (Dupont et al. 2009, Section 4.3)."""

import numpy as np

from solvers.engines.deployment.arrived import Arrived
from solvers.engines.deployment.online import no_preference


def min_freq(arrived: Arrived, link: int, pairs: np.ndarray) -> np.ndarray:
    """All pairs tie, because `choose` breaks every rule's ties in just this way."""
    return no_preference(arrived, link, pairs)
