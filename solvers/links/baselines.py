"""The constructive methods of Aardal et al. (2003), Section 5.1, for radio links. Each makes one pass."""

import numpy as np

from solvers.family import NoParameters
from solvers.jit import kernel
from solvers.links.derived import posed, separations
from solvers.links.greedy import place_greedily
from solvers.links.incumbent import Incumbent
from solvers.links.model import FREQUENCY, SLOT, UNIT, Model, build_model
from solvers.links.network import LinkNetwork
from solvers.links.state import COST, FREE, NEVER, State, new_state, place, price
from solvers.orders import GreedyParameters, vertex_order
from solvers.outcome import Found
from solvers.search import Search


def greedy(network: LinkNetwork, search: Search, parameters: GreedyParameters) -> Found:
    """Links in place come first. The links of a duplex pair are placed together."""
    model = build_model(posed(network, search.objective))
    state, units = (
        new_state(model),
        model.links[vertex_order(separations(network), parameters.vertex_order, search.seed), UNIT],
    )
    units = np.append(np.flatnonzero(np.diff(model.option_start) == 1), units)
    if parameters.assignment == "uniform":
        values, value_of = np.unique(model.slots[FREQUENCY], return_inverse=True)
        _place_uniformly(model, state, units, value_of, np.zeros(len(values), np.int64))
    else:
        place_greedily(model, state, units)
    return _found(model, state, search)


def dsatur(network: LinkNetwork, search: Search, parameters: NoParameters) -> Found:
    model = build_model(posed(network, search.objective))
    state = new_state(model)
    _dsatur(model, state, np.diff(model.option_start), np.zeros(1, np.int64))
    return _found(model, state, search)


def _found(model: Model, state: State, search: Search) -> Found:
    best = Incumbent(model, state, search)
    best.offer(state.choice, state.totals[COST])
    return best.found()


@kernel
def _place_uniformly(model: Model, state: State, units: np.ndarray, value_of: np.ndarray, uses: np.ndarray) -> None:
    for unit in units:
        if state.choice[unit] == FREE:
            links, pick, least = model.members[model.member_start[unit] : model.member_start[unit + 1]], 0, (NEVER, 0)
            for k in range(price(model, state, unit)):
                used = 0
                for link in links:
                    used += uses[value_of[model.links[link, SLOT] + k]]
                if (state.row[k], used) < least:
                    pick, least = k, (state.row[k], used)
            place(model, state, unit, model.option_start[unit] + pick)
            for link in links:
                uses[value_of[model.links[link, SLOT] + pick]] += 1


@kernel
def _dsatur(model: Model, state: State, clean: np.ndarray, chosen: np.ndarray) -> None:
    """Next comes the unit with the fewest options that cost nothing; among those, the one with most neighbours."""
    for _ in range(len(clean)):
        least = (NEVER, 0)
        for unit in range(len(clean)):
            key = (clean[unit], model.neighbour_start[unit] - model.neighbour_start[unit + 1])
            if state.choice[unit] == FREE and key < least:
                chosen[0], least = unit, key
        place_greedily(model, state, chosen)
        for other in model.neighbours[model.neighbour_start[chosen[0]] : model.neighbour_start[chosen[0] + 1]]:
            clean[other] = 0
            for k in range(price(model, state, other) if state.choice[other] == FREE else 0):
                clean[other] += state.row[k] == 0
