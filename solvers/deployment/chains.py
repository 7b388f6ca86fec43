"""All cheapest repairs, by iterative deepening over chains of displacement.

A path without a value takes one, and the paths in its way lose theirs. Each repair is met once. Most
are a few changes deep, and this lists them all in milliseconds, where CP-SAT needs a second for one.
"""

from itertools import takewhile
from typing import NamedTuple

import numpy as np

from solvers.arrays import ints, starts
from solvers.deployment.network import Network
from solvers.jit import kernel
from solvers.links.network import HARD
from solvers.search import CHUNK, Search

STEPS_PER_WORK = 6e8
MOST_REPAIRS = 1500
LONGEST = 64
"""Paths in one repair."""

NEVER = 1 << 50
OPEN = -1

# Entries of Chains.counters.
DEPTH, FREED, FOUND, STEPS, NEXT_LIMIT, ARRIVED = range(6)


class Chains(NamedTuple):
    domain: np.ndarray
    start: np.ndarray  # (paths + 1,) into other and gap
    other: np.ndarray
    gap: np.ndarray
    price: np.ndarray  # (paths,) NEVER once a path has moved, or if it is frozen
    own_price: np.ndarray
    value: np.ndarray  # (paths,) or OPEN
    old: np.ndarray
    freed: np.ndarray  # (paths,) those that have lost their value, in order
    levels: np.ndarray  # (LONGEST + 1, 3): the path, the price paid and the number freed before it
    rows: np.ndarray  # (LONGEST + 2, values): the price of each value not yet tried; the last is scratch
    repairs: np.ndarray  # (MOST_REPAIRS, LONGEST + 1, 2): paths and values, ended by OPEN
    counters: np.ndarray


class Cheapest(NamedTuple):
    repairs: list[dict[int, int]]
    bound: int
    """NEVER if there is no repair at all."""


def cheapest_repairs(network: Network, search: Search, only: set[int] | None = None) -> Cheapest:
    """For the paths that have no value. If `only` is given, no other path may change."""
    paths = list(network.sender)
    index, limit = {path: k for k, path in enumerate(paths)}, 0
    price = ints(network.price.get(path, 1) if only is None or path in only else HARD for path in paths)
    price[price == HARD] = NEVER
    value = ints(network.value.get(path, OPEN) for path in paths)
    chains = Chains(
        network.domain,
        starts(len(network.gap[path]) for path in paths),
        ints(index[other] for path in paths for other in network.gap[path]),
        ints(gap for path in paths for gap in network.gap[path].values()),
        price.copy(),
        price,
        value.copy(),
        value,
        np.argsort(value != OPEN, kind="stable"),
        np.zeros((LONGEST + 1, 3), np.int64),
        np.zeros((LONGEST + 2, len(network.domain)), np.int64),
        np.zeros((MOST_REPAIRS, LONGEST + 1, 2), np.int32),
        np.zeros(6, np.int64),
    )
    counters = chains.counters
    search.spend(1e-7 * len(chains.other))
    while limit < NEVER and not counters[FOUND]:
        counters[[DEPTH, FREED, NEXT_LIMIT, ARRIVED]] = 0, np.count_nonzero(value == OPEN), NEVER, True
        while counters[DEPTH] >= 0 and counters[FOUND] < MOST_REPAIRS and search.running:
            counters[STEPS] = 0
            _deepen(chains, limit, int(CHUNK * STEPS_PER_WORK))
            search.spend(counters[STEPS] / STEPS_PER_WORK)
        if counters[DEPTH] >= 0 or counters[FOUND] or counters[NEXT_LIMIT] <= limit:
            break
        limit = int(counters[NEXT_LIMIT])
    found = chains.repairs[: counters[FOUND]]
    rows = found[:, : 1 + (found[:, :, 0] == OPEN).argmax(axis=1).max(initial=0)].tolist()
    return Cheapest([{paths[k]: v for k, v in takewhile(lambda pair: pair[0] != OPEN, row)} for row in rows], limit)


@kernel
def _deepen(chains: Chains, limit: int, pause: int) -> None:
    counters, levels, value, freed = chains.counters, chains.levels, chains.value, chains.freed
    while counters[DEPTH] >= 0 and counters[STEPS] < pause and counters[FOUND] < MOST_REPAIRS:
        depth = counters[DEPTH]
        if counters[ARRIVED] and (depth == counters[FREED] or depth == LONGEST):
            if depth == counters[FREED]:
                for k in range(depth):
                    chains.repairs[counters[FOUND], k, 0], chains.repairs[counters[FOUND], k, 1] = (
                        freed[k],
                        value[freed[k]],
                    )
                chains.repairs[counters[FOUND], depth, 0] = OPEN
                counters[FOUND] += 1
            else:
                counters[NEXT_LIMIT] = 0  # cut short, so this round proves nothing more
            counters[DEPTH], counters[ARRIVED] = depth - 1, False
            continue
        if counters[ARRIVED]:
            _branch(chains, depth, limit)
        path, paid, row = levels[depth, 0], levels[depth, 1], chains.rows[depth]
        for other in freed[levels[depth, 2] : counters[FREED]]:
            value[other] = chains.old[other]
        counters[FREED], pick = levels[depth, 2], 0
        for k in range(len(row)):
            pick = k if row[k] < row[pick] else pick
        counters[ARRIVED] = paid + row[pick] <= limit
        if not counters[ARRIVED]:
            counters[NEXT_LIMIT] = min(counters[NEXT_LIMIT], paid + row[pick])
            value[path], chains.price[path], counters[DEPTH] = OPEN, chains.own_price[path], depth - 1
            continue
        levels[depth + 1, 1], row[pick] = paid + row[pick], NEVER
        value[path], chains.price[path], counters[DEPTH] = pick, NEVER, depth + 1
        for edge in range(chains.start[path], chains.start[path + 1]):
            other = chains.other[edge]
            if value[other] != OPEN and abs(chains.domain[value[other]] - chains.domain[pick]) < chains.gap[edge]:
                value[other], freed[counters[FREED]] = OPEN, other
                counters[FREED] += 1
        counters[STEPS] += 40 + 2 * (chains.start[path + 1] - chains.start[path])


@kernel
def _branch(chains: Chains, depth: int, limit: int) -> None:
    """Choose the open path with the fewest values that the limit affords."""
    row, domain, fewest, slack = chains.rows[-1], chains.domain, NEVER, limit - chains.levels[depth, 1]
    for path in chains.freed[: chains.counters[FREED]]:
        if chains.value[path] != OPEN or fewest == 0:
            continue
        for k in range(len(row)):
            row[k] = 0
        for edge in range(np.uint64(chains.start[path]), np.uint64(chains.start[path + 1])):
            other = np.uint64(chains.other[edge])
            if chains.value[other] != OPEN:
                at, gap, price = chains.value[other], chains.gap[edge], chains.price[other]
                k = at
                while k < len(row) and domain[np.uint64(k)] - domain[at] < gap:
                    row[np.uint64(k)] += price
                    k += 1
                k = at - 1
                while k >= 0 and domain[at] - domain[np.uint64(k)] < gap:
                    row[np.uint64(k)] += price
                    k -= 1
        affordable = 0
        for k in range(len(row)):
            affordable += row[k] <= slack
        chains.counters[STEPS] += 30 + 8 * (chains.start[path + 1] - chains.start[path])
        if affordable < fewest:
            fewest, chains.levels[depth, 0] = affordable, path
            for k in range(len(row)):
                chains.rows[depth, k] = row[k]
    chains.levels[depth, 2] = chains.counters[FREED]
