"""The result of a method that makes one pass."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers.core.found import Found
from solvers.core.search import Search
from solvers.engines.links.flat import FlatLinks
from solvers.engines.links.flatten import flatten_links
from solvers.engines.links.incumbent import LinkIncumbent
from solvers.engines.links.tally import LinkTally, new_link_tally
from solvers.problems.links.checker import check_links
from solvers.problems.links.derived import posed
from solvers.problems.links.levels import priced_below
from solvers.problems.links.network import LinkNetwork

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
