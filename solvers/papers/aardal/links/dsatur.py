"""DSATUR for radio links (Aardal et al. 2003, Section 5.1)."""

import numpy as np

from solvers.compiled.jit import compiled
from solvers.model.links.network import LinkNetwork
from solvers.model.parameters import NoParameters
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.links.one_pass import one_pass
from solvers.papers.common.flat_links import FlatLinks
from solvers.papers.common.link_state import FREE, NEVER, LinkTally, place_greedily, price


def dsatur(network: LinkNetwork, search: Search, parameters: NoParameters) -> Found:
    return one_pass(
        network, search, lambda _, flat, tally: _dsatur(flat, tally, np.diff(flat.option_start), np.zeros(1, np.int64))
    )


@compiled
def _dsatur(flat: FlatLinks, tally: LinkTally, clean: np.ndarray, chosen: np.ndarray) -> None:
    """Next comes the unit with the fewest options that cost nothing; among those, the one with most neighbours."""
    for _ in range(len(clean)):
        least = (NEVER, 0)
        for unit in range(len(clean)):
            key = (clean[unit], flat.neighbour_start[unit] - flat.neighbour_start[unit + 1])
            if tally.choice[unit] == FREE and key < least:
                chosen[0], least = unit, key
        place_greedily(flat, tally, chosen)
        for other in flat.neighbours[flat.neighbour_start[chosen[0]] : flat.neighbour_start[chosen[0] + 1]]:
            clean[other] = 0
            for k in range(price(flat, tally, other) if tally.choice[other] == FREE else 0):
                clean[other] += tally.row[k] == 0
