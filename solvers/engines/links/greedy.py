"""The greedy construction of Palpant et al. (2006), Section 5.4.1."""

import numpy as np

from solvers.compiled.jit import compiled
from solvers.engines.links.flat import FlatLinks
from solvers.engines.links.tally import FREE, LinkTally, place, price


def most_constrained_first(flat: FlatLinks) -> np.ndarray:
    """All units, by falling number of constraints. Those without a choice come before the rest."""
    arcs = np.bincount(flat.links.unit[:-1], weights=np.diff(flat.links.first_arc))
    return np.lexsort((-arcs - np.diff(flat.term_start), np.diff(flat.option_start) > 1))


@compiled
def place_greedily(flat: FlatLinks, tally: LinkTally, units: np.ndarray) -> None:
    """Give each free one of `units`, in turn, the lowest of its cheapest options."""
    for unit in units:
        if tally.choice[unit] == FREE:
            cheapest = 0
            for k in range(price(flat, tally, unit)):
                if tally.row[k] < tally.row[cheapest]:
                    cheapest = k
            place(flat, tally, unit, flat.option_start[unit] + cheapest)
