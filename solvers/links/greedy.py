"""The greedy construction of Palpant et al. (2006), Section 5.4.1."""

import numpy as np

from solvers.jit import kernel
from solvers.links.model import ARC, UNIT, Model
from solvers.links.state import FREE, State, place, price


def most_constrained_first(model: Model) -> np.ndarray:
    """All units, by falling number of constraints. Those without a choice come before the rest."""
    arcs = np.bincount(model.links[:-1, UNIT], weights=np.diff(model.links[:, ARC]))
    return np.lexsort((-arcs - np.diff(model.term_start), np.diff(model.option_start) > 1))


@kernel
def place_greedily(model: Model, state: State, units: np.ndarray) -> None:
    """Give each free one of `units`, in turn, the lowest of its cheapest options."""
    for unit in units:
        if state.choice[unit] == FREE:
            cheapest = 0
            for k in range(price(model, state, unit)):
                if state.row[k] < state.row[cheapest]:
                    cheapest = k
            place(model, state, unit, model.option_start[unit] + cheapest)
