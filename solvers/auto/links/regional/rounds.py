"""Least interference without a cost network: rounds of guided search and reheating, each longer than the last."""

from collections.abc import Callable

import numpy as np

from solvers.auto.links.regional.region import burdens, cut_out, splice, units_around
from solvers.auto.links.regional.reheating import reheat
from solvers.auto.links.walker import Walker, start
from solvers.core.search import Search
from solvers.engines.links.flat import frequencies_of
from solvers.engines.links.flatten import flatten_links
from solvers.engines.links.tally import adopt
from solvers.problems.links.network import LinkNetwork

FIRST_ROUND, ROUND_A_UNIT, GROWTH = 0.04, 4e-3, 1.5
PATIENT_SHARE, QUICK_SHARE = 0.55, 0.4
"""Of a round, for guided search with a long memory, and of the rest for that with a short one. Reheating comes last."""
REGION = 120
"""Units. Patient search keeps no good plan of a much larger network, since some part of it is always in upheaval."""
LEAST_FOR_A_REGION = 0.3
"""Work. With less, cutting it out would take most."""


def in_rounds(network: LinkNetwork, walker: Walker, after_each: Callable[[], None]) -> None:
    best, search = walker.best, walker.best.search
    work, rng = FIRST_ROUND + ROUND_A_UNIT * len(best.choice), np.random.default_rng(search.seed)
    is_large = len(best.choice) > 2 * REGION
    if is_large:
        walker.lower_interference(search.part(0.15, most=work / 3))
    while best.improvable:
        part = search.part(1, most=work)
        if is_large and part.left >= LEAST_FOR_A_REGION:
            _by_regions(network, walker, part, rng)
        else:
            _round(walker, part, rng)
        after_each()
        work *= GROWTH


def _round(walker: Walker, search: Search, rng: np.random.Generator) -> None:
    walker.lower_interference(search.part(PATIENT_SHARE), patient=True)
    walker.lower_interference(search.part(QUICK_SHARE))
    reheat(walker.best, search, rng)


def _by_regions(network: LinkNetwork, walker: Walker, search: Search, rng: np.random.Generator) -> None:
    """Regions that together hold every unit that pays. Each begins at the dearest of those that are left."""
    best, flat, regions = walker.best, walker.best.flat, []
    adopt(flat, best.tally, best.choice)
    paid = burdens(flat, best.tally) * rng.uniform(0.5, 1, len(best.choice))
    while paid.any():
        regions.append(units_around(flat, int(paid.argmax()), REGION))
        paid[regions[-1][0]] = 0
    for number, (inside, border) in enumerate(regions):
        if not (search.running and best.improvable):
            break
        part = search.part(min(1, max(1 / (len(regions) - number), LEAST_FOR_A_REGION / search.left)), silent=True)
        part.seed = int(rng.integers(2**62))
        links, small = cut_out(network, best, inside, border)
        own = start(flatten_links(small), part, frequencies_of(flat, best.choice)[links])
        _round(Walker(own, softened=True), part, rng)
        splice(best, links, frequencies_of(own.flat, own.choice))
