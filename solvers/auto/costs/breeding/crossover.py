"""The best mix of two whole plans."""

import numpy as np

from solvers.auto.costs.breeding.fusion import fuse, new_fusion
from solvers.auto.costs.breeding.generations import descend, new_population
from solvers.auto.costs.breeding.region import restrict
from solvers.auto.costs.model import STEPS_PER_WORK, Model
from solvers.compiled.jit import compiled
from solvers.core.search import Search
from solvers.engines.costs.network import CostNetwork


def aligned(network: CostNetwork, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """`second`, with the options of each role handed round so that it agrees with `first` wherever it can."""
    if len(network.own) == len(first):
        return second
    result = np.empty_like(second)
    result[np.lexsort((first, network.sets_of[:, 1]))] = second[np.lexsort((second, network.sets_of[:, 1]))]
    _match(network, first, result)
    return result


@compiled
def _match(network: CostNetwork, first: np.ndarray, second: np.ndarray) -> None:
    for role in range(network.groups, len(network.first)):
        for mine in range(network.first[role], network.end[role]):
            for other in range(network.first[role], network.end[role]):
                if first[mine] != second[mine] and first[mine] == second[other] != first[other]:
                    second[mine], second[other] = second[other], second[mine]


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
