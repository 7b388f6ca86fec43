"""Criteria in order of rank, as a search can bear them. With their true weights, it would only see the first."""

import numpy as np

from solvers.search.network import CostNetwork, with_costs


def leading(network: CostNetwork, rank: float) -> CostNetwork:
    """Only the criteria down to this one of its `ranks`, which becomes the unit."""
    network = with_costs(network, lambda costs: np.floor(costs / rank))._replace(
        ranks=network.ranks[network.ranks > rank] / rank
    )
    return network._replace(own=np.floor(network.own / rank))


def weights_in(network: CostNetwork) -> np.ndarray:
    """The costs between variables, and each different one of an option, that are neither zero nor infinite."""
    between = network.costs if network.constraints is None else network.constraints.costs
    both = np.append(between, np.unique(network.own - network.own.min(axis=1, keepdims=True)))
    return both[(both > 0) & (both < np.inf)]


def eased(network: CostNetwork, ratio: float) -> CostNetwork:
    """The leading rank counts at most so many times a typical cost of the last, and the others lie evenly between.

    What a variable cannot avoid on its own is left out.
    """
    network, ranks = network._replace(own=network.own - network.own.min(axis=1, keepdims=True)), network.ranks
    if not len(ranks) or not len(lighter := (weights := weights_in(network))[weights < ranks[-1]]):
        return network
    units = np.minimum(ranks, np.median(lighter) * ratio ** np.linspace(1, 1 / len(ranks), len(ranks)))

    def ease(costs: np.ndarray) -> np.ndarray:
        rest, total = np.where(costs < np.inf, costs, 0), np.where(costs < np.inf, 0, costs)
        for rank, unit in zip(ranks, units, strict=True):
            count, rest = np.divmod(rest, rank)
            total += count * unit
        return total + rest

    return with_costs(network._replace(own=ease(network.own)), ease)
