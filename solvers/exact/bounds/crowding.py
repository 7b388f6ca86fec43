"""A bound on the cost of shared channels, from cliques that have more variables than channels.

Such a clique has at least as many pairs on equal channels as when it is spread evenly (Turán). Each clique charges
all its pairs one price, and no pair is charged more in all than sharing a channel costs it.
"""

import math
from collections.abc import Iterator

import numpy as np

from solvers.model.search import Search
from solvers.search.network import TABLE, CostNetwork, set_groups, set_sizes

MOST_GROUPS = 1500
"""Only so many cells or variables are looked at: those with the most neighbours."""
MOST_MISSES = 200
"""The search ends after so many cliques in a row that are not crowded."""
GRAINS = 2**30
"""Costs are counted in whole grains, about so many in the heaviest."""
HEAVIEST = 2**10
"""A cost counts as at most so many times the median."""
WORK_AN_EDGE, WORK_A_MEMBER, WORK_AN_ENTRY = 5e-7, 2e-5, 5e-9
NOISE, PRICE_POWER = 0.2, 0.1


def shared_pairs(variables: int, channels: int) -> int:
    each, fuller = divmod(variables, channels)
    return channels * each * (each - 1) // 2 + fuller * each


def crowding_bounds(network: CostNetwork, search: Search) -> Iterator[float]:
    """Rising bounds, beyond the variables' own costs."""
    sizes, allowed, left, grain = _co_channel(network)
    search.spend(WORK_AN_EDGE * len(network.edges))
    rng, total, misses = np.random.default_rng(search.seed), 0, 0
    promise = (left > 0) @ sizes + 1
    promise[promise <= allowed.sum(axis=1)] = 0
    while misses < MOST_MISSES and promise.any() and search.running:
        free = np.flatnonzero(left.diagonal() == 0)  # of variables that may share a channel, one stands for all
        sizes[free], left[free, free] = 1, np.inf
        seed = int(np.argmax(promise * rng.uniform(1 - NOISE, 1, len(promise))))
        members = _clique(left, sizes, seed, rng, search)
        block = np.ix_(members, members)
        count, channels = int(sizes[members].sum()), int(allowed[members].any(axis=0).sum())
        promise[seed], misses = count, misses + 1
        if (pairs := shared_pairs(count, channels)) and (price := left[block].min()) < np.inf:
            left[block] -= price
            total, misses = total + pairs * int(price), 0
            yield math.nextafter(total * grain, 0) if total > 2**53 else total * grain


def _clique(left: np.ndarray, sizes: np.ndarray, seed: int, rng: np.random.Generator, search: Search) -> np.ndarray:
    """Each next member leaves the most candidates, with a slight preference for keeping the price high."""
    near = np.flatnonzero(left[seed] > 0)
    near = near[near != seed]
    adjacent, weight = (left[near] > 0)[:, near], sizes[near]
    degree, candidates, members = adjacent @ weight, np.ones(len(near), np.bool_), [seed]
    noise, price = rng.uniform(1, 1 + NOISE / 4, len(near)), np.minimum(left[seed, near], GRAINS / HEAVIEST)
    while candidates.any():
        best = int(np.argmax(candidates * degree * noise * price**PRICE_POWER))
        members.append(near[best])
        gone = candidates & ~adjacent[best]
        gone[best] = True
        degree -= weight[gone] @ adjacent[gone]
        candidates &= ~gone
        price = np.minimum(price, left[near[best], near])
    search.spend(WORK_A_MEMBER * (5 + len(members)) + WORK_AN_ENTRY * adjacent.size)
    return np.array(members)


def _co_channel(network: CostNetwork) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """By group: its variables, its channels, and in whole grains what one channel costs a variable of each of two."""
    edges, members, group_of = network.edges[network.edges.reach != TABLE], set_sizes(network), set_groups(network)
    edges = edges[network.costs[edges.at] > 0]
    costs, one, other, groups = network.costs[edges.at], group_of[edges.one], group_of[edges.other], network.groups
    busy = np.bincount(np.append(one, other), np.append(members[edges.other], members[edges.one]), groups)
    chosen, place = np.argsort(-busy, kind="stable")[: min(MOST_GROUPS, np.count_nonzero(busy))], np.full(groups, -1)
    place[chosen], sizes = np.arange(len(chosen)), members[chosen]

    def matrix(kept: np.ndarray, values: np.ndarray) -> np.ndarray:
        sums = np.zeros((len(chosen) + 1,) * 2)
        for rows, columns, own in ((one, other, kept), (other, one, kept & (one != other))):
            np.add.at(sums, (place[rows[own]], place[columns[own]]), values[own])
        return sums[:-1, :-1]

    soft = costs < np.inf
    heaviest = HEAVIEST * np.median(costs[soft]) if soft.any() else 1
    grain = math.ldexp(1, math.frexp(heaviest / GRAINS)[1])
    pairs = members[edges.one] * (members[edges.other] - (edges.one == edges.other)) / (1 + (edges.one == edges.other))
    all_pairs = np.outer(sizes, sizes)
    np.fill_diagonal(all_pairs, sizes * (sizes - 1) // 2)
    forbidden = matrix(~soft, pairs) >= all_pairs
    prices = matrix(soft, costs)
    np.minimum(prices, heaviest, out=prices)  # in place, since each copy can take 18 MB
    prices //= grain
    prices[forbidden] = np.inf
    allowed = np.zeros((groups, network.width), np.bool_)
    np.logical_or.at(allowed, group_of[groups:], network.own < np.inf)
    return sizes, allowed[chosen], prices, grain
