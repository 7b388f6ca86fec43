"""The best mix of two whole plans."""

import numpy as np

from solvers.auto.costs.breeding.generations import descend, new_population
from solvers.core.search import Search
from solvers.engines.costs.searching.aligning import aligned
from solvers.engines.costs.searching.fusion import fuse, new_fusion
from solvers.engines.costs.searching.model import STEPS_PER_WORK, Model
from solvers.engines.costs.searching.region import restrict


def cross(
    model: Model, scale: float, first: np.ndarray, second: np.ndarray, rng: np.ndarray, search: Search
) -> np.ndarray:
    """At that scale, the child is never worse than `first`."""
    network, child = model.network, first.copy()
    second = aligned(network, first, second)
    groups = np.unique(network.sets_of[first != second, 0])
    if len(groups):
        region = restrict(network, model.wiring, model.patterns(scale), groups, first)
        own, population = first[region.variables], new_population(np.full(len(region.variables), network.width), 0, rng)
        steps = fuse(region, new_fusion(region), own.copy(), second[region.variables], own)
        descend(region, population, own)
        child[region.variables] = own
        search.spend((100_000 + steps + population.counters.steps + 4 * len(region.near)) / STEPS_PER_WORK)
    return child
