"""The result of a method that makes one pass."""

from solvers.core.found import Found
from solvers.core.search import Search
from solvers.engines.links.flat import FlatLinks
from solvers.engines.links.incumbent import LinkIncumbent
from solvers.engines.links.tally import LinkTally


def found_in_one_pass(flat: FlatLinks, tally: LinkTally, search: Search) -> Found:
    best = LinkIncumbent(flat, tally, search)
    best.offer(tally.choice, tally.totals.cost)
    return best.found()
