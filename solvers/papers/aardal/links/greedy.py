"""The greedy algorithm for radio links (Aardal et al. 2003, Section 5.1)."""

from functools import partial

import numpy as np

from solvers.compiled.jit import compiled
from solvers.model.links.derived import separations
from solvers.model.links.network import LinkNetwork
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.links.one_pass import one_pass
from solvers.papers.aardal.vertex_orders import GreedyParameters, vertex_order
from solvers.papers.common.flat_links import FlatLinks
from solvers.papers.common.link_state import FREE, NEVER, LinkTally, place, place_greedily, price


def greedy(network: LinkNetwork, search: Search, parameters: GreedyParameters) -> Found:
    """Links in place come first. The links of a duplex pair are placed together."""
    return one_pass(network, search, partial(_place, parameters, search.seed))


def _place(parameters: GreedyParameters, seed: int, network: LinkNetwork, flat: FlatLinks, tally: LinkTally) -> None:
    units = flat.links.unit[vertex_order(separations(network), parameters.vertex_order, seed)]
    units = np.append(np.flatnonzero(np.diff(flat.option_start) == 1), units)
    if parameters.assignment == "uniform":
        values, value_of = np.unique(flat.slots.frequency, return_inverse=True)
        _place_uniformly(flat, tally, units, value_of, np.zeros(len(values), np.int64))
    else:
        place_greedily(flat, tally, units)


@compiled
def _place_uniformly(
    flat: FlatLinks, tally: LinkTally, units: np.ndarray, value_of: np.ndarray, uses: np.ndarray
) -> None:
    for unit in units:
        if tally.choice[unit] == FREE:
            links, pick, least = flat.members[flat.member_start[unit] : flat.member_start[unit + 1]], 0, (NEVER, 0)
            for k in range(price(flat, tally, unit)):
                used = 0
                for link in links:
                    used += uses[value_of[flat.links[link].first_slot + k]]
                if (tally.row[k], used) < least:
                    pick, least = k, (tally.row[k], used)
            place(flat, tally, unit, flat.option_start[unit] + pick)
            for link in links:
                uses[value_of[flat.links[link].first_slot + pick]] += 1
