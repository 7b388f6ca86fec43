"""The variables of a role are interchangeable, so two plans must be lined up before they are compared or mixed."""

import numpy as np

from solvers.compiled.jit import compiled
from solvers.engines.costs.network import CostNetwork


def aligned(network: CostNetwork, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """`second`, with the options of each role handed round so that it agrees with `first` wherever it can."""
    if len(network.own) == len(first):
        return second
    result = np.empty_like(second)
    result[np.lexsort((first, network.sets_of[:, 1]))] = second[np.lexsort((second, network.sets_of[:, 1]))]
    match(network, first, result)
    return result


@compiled
def match(network: CostNetwork, first: np.ndarray, second: np.ndarray) -> None:
    """Swap within the roles of `second`, so that each option that both plans use has the same variable."""
    for role in range(network.groups, len(network.first)):
        for mine in range(network.first[role], network.end[role]):
            for other in range(network.first[role], network.end[role]):
                if first[mine] != second[mine] and first[mine] == second[other] != first[other]:
                    second[mine], second[other] = second[other], second[mine]
