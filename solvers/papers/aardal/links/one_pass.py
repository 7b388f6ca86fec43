"""The result of a method that makes one pass."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers.model.links.checker import check_links
from solvers.model.links.derived import posed
from solvers.model.links.levels import priced_below
from solvers.model.links.network import LinkNetwork
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.common.flat_links import FlatLinks
from solvers.papers.common.flatten import flatten_links
from solvers.papers.common.incumbent import LinkIncumbent
from solvers.papers.common.link_state import LinkTally, new_link_tally

Placing = Callable[[LinkNetwork, FlatLinks, LinkTally], None]


def one_pass(network: LinkNetwork, search: Search, place: Placing) -> Found:
    """With levels, there is a pass at each, from 0 up to the first that gives a feasible plan."""
    if not len(network.levels) or search.pursued.strict:
        return _found(network, search, place)
    for level in range(network.levels.gaps.shape[1] + 1):
        found = _found(priced_below(network, level), search.part(1, silent=True), place)
        if found.cost is not None:
            break
    cost = check_links(network, np.asarray(found.frequencies)).objective
    if cost is not None:
        search.record(cost)
    return replace(found, cost=cost)


def _found(network: LinkNetwork, search: Search, place: Placing) -> Found:
    flat = flatten_links(network := posed(network, search.pursued))
    place(network, flat, tally := new_link_tally(flat))
    best = LinkIncumbent(flat, tally, search)
    best.offer(tally.choice, tally.totals.cost)
    return best.found()
