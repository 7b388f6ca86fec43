"""Least interference without a cost network: rounds of guided search and reheating, each longer than the last."""

from collections.abc import Callable

import numpy as np

from solvers.auto.links.regional.region import LEAST_FOR_A_REGION, REGION, by_regions
from solvers.auto.links.regional.reheating import reheat
from solvers.auto.links.walker import Walker
from solvers.core.search import Search
from solvers.problems.links.network import LinkNetwork

FIRST_ROUND, ROUND_A_UNIT, GROWTH = 0.04, 4e-3, 1.5
PATIENT_SHARE, QUICK_SHARE = 0.55, 0.4
"""Of a round, for guided search with a long memory, and of the rest for that with a short one. Reheating comes last."""


def in_rounds(network: LinkNetwork, walker: Walker, after_each: Callable[[], None]) -> None:
    """A large network is cut up, since under patient search some part of it would always be in upheaval."""
    best, search = walker.best, walker.best.search
    work, rng = FIRST_ROUND + ROUND_A_UNIT * len(best.choice), np.random.default_rng(search.seed)
    is_large = len(best.choice) > 2 * REGION
    if is_large:
        walker.lower_interference(search.part(0.15, most=work / 3))
    while best.improvable:
        part = search.part(1, most=work)
        if is_large and part.left >= LEAST_FOR_A_REGION:
            by_regions(network, best, part, rng, lambda own, share: _round(Walker(own, softened=True), share, rng))
        else:
            _round(walker, part, rng)
        after_each()
        work *= GROWTH


def _round(walker: Walker, search: Search, rng: np.random.Generator) -> None:
    walker.lower_interference(search.part(PATIENT_SHARE), patient=True)
    walker.lower_interference(search.part(QUICK_SHARE))
    reheat(walker.best, search, rng)
