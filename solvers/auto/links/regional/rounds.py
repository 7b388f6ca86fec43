"""Least interference without a cost network: rounds of guided search and reheating, each longer than the last."""

from collections.abc import Callable

import numpy as np

from solvers.auto.links.regional.region import LEAST_FOR_A_REGION, REGION, by_regions
from solvers.auto.links.regional.reheating import reheat
from solvers.auto.links.walker import Walker
from solvers.model.links.network import LinkNetwork
from solvers.model.search import Search

FIRST_ROUND, ROUND_A_UNIT, GROWTH = 0.04, 4e-3, 1.5
TRAILING = 0.2
"""The share of a round's work for the way that has gained less in the last."""
PATIENT_SHARE, QUICK_SHARE = 0.55, 0.4
"""Of a round, for guided search with a long memory, and of the rest for that with a short one. Reheating comes last."""


def in_rounds(network: LinkNetwork, walker: Walker, after_each: Callable[[], None]) -> None:
    """Plain guided search does best on sparse networks with narrow gaps, so it has turns of its own."""
    best, search = walker.best, walker.best.search
    rng, first = np.random.default_rng(search.seed), FIRST_ROUND + ROUND_A_UNIT * len(best.choice)

    def plain(part: Search) -> None:
        walker.lower_interference(part)

    def thorough(part: Search) -> None:
        """A large network is cut up, since under patient search some part of it would always be in upheaval."""
        if len(best.choice) > 2 * REGION and part.left >= LEAST_FOR_A_REGION:
            by_regions(network, best, part, rng, lambda own, share: _round(Walker(own, softened=True), share, rng))
        else:
            _round(walker, part, rng)

    work, gains = {plain: first / 4, thorough: first / 4}, {}
    while best.improvable:
        for way in (plain, thorough):
            before, began = best.cost, search.spent
            way(search.part(1, most=work[way]))
            gains[way] = (before - best.cost) / (search.spent - began + 1e-9)
        after_each()
        leader = max((thorough, plain), key=gains.__getitem__)
        work = {way: first * (1 if way is leader else TRAILING) for way in work}
        first *= GROWTH


def _round(walker: Walker, search: Search, rng: np.random.Generator) -> None:
    walker.lower_interference(search.part(PATIENT_SHARE), patient=True)
    walker.lower_interference(search.part(QUICK_SHARE))
    reheat(walker.best, search, rng)
