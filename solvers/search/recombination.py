"""The best mix of two plans, after Kolen (Aardal et al. 2003, Section 5.5).

Each variable on which the parents differ takes one of two options, which is a quadratic problem in
booleans. Kolen solves it exactly. Here chains of flips in the manner of Kernighan and Lin come close
in microseconds.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.search.network import CostNetwork
from solvers.search.restriction import Region, by_distance, partner_count

LONGEST_DETOUR = 12
"""A chain is given up this many flips after its best point."""


class Flips(NamedTuple):
    """Scratch space. All is by variable, but for the couplings."""

    differing: np.ndarray
    change: np.ndarray  # in cost, if the variable flips now
    sign: np.ndarray  # 1 while it has the first parent's option, else -1
    begin: np.ndarray  # of its couplings
    end: np.ndarray
    seen: np.ndarray  # the last chain that reached it
    frontier: np.ndarray
    chain: np.ndarray
    partner: np.ndarray
    coupling: np.ndarray


def new_flips(region: Region) -> Flips:
    """Few pairs are coupled, and memory that is never written costs nothing."""
    sizes = (len(region.variables),) * 8 + (partner_count(region) + 1,) * 2
    return Flips(*(np.empty(size, np.int64) for size in sizes))


@compiled
def recombine(region: Region, flips: Flips, first: np.ndarray, second: np.ndarray, child: np.ndarray) -> int:
    """Returns the steps that it took. The child is never worse than `first`."""
    count, steps = couple(region, flips, first, second)
    chains = 0
    for _ in range(3):
        gained, began = 0, chains
        for variable in flips.differing[:count]:
            if (flips.seen[variable] <= began) | (flips.change[variable] < 0):
                chains += 1
                gain, cost = _chain(flips, variable, chains)
                gained, steps = gained + gain, steps + cost
        if gained == 0:
            break
    for variable in range(len(child)):
        child[variable] = first[variable] if flips.sign[variable] > 0 else second[variable]
    return steps


@compiled
def couple(region: Region, flips: Flips, first: np.ndarray, second: np.ndarray) -> tuple[int, int]:
    tables, width, count, end, steps = region.tables, region.width, 0, 0, 2 * len(first)
    for variable in range(len(first)):
        a, b = first[variable], second[variable]
        flips.sign[variable], flips.seen[variable], flips.begin[variable] = 1, 0, end
        if a == b:
            continue
        change = region.own[variable * width + b] - region.own[variable * width + a]
        for arc in range(np.uint64(region.start[variable]), np.uint64(region.start[variable + 1])):
            other = np.uint64(region.other[arc])
            stays, flipped = region.table_at[arc] + first[other] * width, region.table_at[arc] + second[other] * width
            alone = tables[np.uint64(stays + b)] - tables[np.uint64(stays + a)]
            coupling = tables[np.uint64(flipped + b)] - tables[np.uint64(flipped + a)] - alone
            flips.partner[np.uint64(end)], flips.coupling[np.uint64(end)] = other, coupling
            change, end = change + alone, end + (coupling != 0)
        for near in region.near[region.near_start[variable] : region.near_start[variable + 1]]:
            for partner in range(near.first, near.end):
                if partner != variable:
                    stays, flipped = first[np.uint64(partner)], second[np.uint64(partner)]
                    alone = by_distance(region, near, b, stays) - by_distance(region, near, a, stays)
                    coupling = by_distance(region, near, b, flipped) - by_distance(region, near, a, flipped) - alone
                    flips.partner[np.uint64(end)], flips.coupling[np.uint64(end)] = partner, coupling
                    change, end = change + alone, end + (coupling != 0)
            steps += 5 * (near.end - near.first)
        flips.differing[count], flips.change[variable], flips.end[variable] = variable, change, end
        count, steps = count + 1, steps + 10 + 4 * (region.start[variable + 1] - region.start[variable])
    return count, steps


@compiled
def flip(flips: Flips, variable: int) -> None:
    sign = flips.sign[variable]
    for k in range(np.uint64(flips.begin[variable]), np.uint64(flips.end[variable])):
        other = np.uint64(flips.partner[k])
        flips.change[other] += sign * flips.sign[other] * flips.coupling[k]
    flips.sign[variable], flips.change[variable] = -sign, -flips.change[variable]


@compiled
def _chain(flips: Flips, variable: int, visit: int) -> tuple[int, int]:
    """Flip `variable`, then always the cheapest of those that it drags along. Keep the best beginning."""
    frontier, change = flips.frontier, flips.change
    flips.seen[variable] = visit
    size = length = kept = total = best = steps = 0
    while length - kept < LONGEST_DETOUR:
        total += change[variable]
        flip(flips, variable)
        flips.chain[length] = variable
        length += 1
        if total < best:
            best, kept = total, length
        for k in range(np.uint64(flips.begin[variable]), np.uint64(flips.end[variable])):
            other = np.uint64(flips.partner[k])
            if flips.seen[other] != visit and flips.sign[variable] * flips.sign[other] * flips.coupling[k] > 0:
                flips.seen[other], frontier[size] = visit, other
                size += 1
        steps += 25 + size + 4 * (flips.end[variable] - flips.begin[variable])
        if size == 0:
            break
        pick, cheapest = 0, change[frontier[0]]
        for k in range(1, size):
            value = change[np.uint64(frontier[k])]
            pick, cheapest = (k, value) if value < cheapest else (pick, cheapest)
        size -= 1
        variable, frontier[pick] = frontier[pick], frontier[size]
    for variable in flips.chain[kept:length]:
        flip(flips, variable)
    return -best, steps


def aligned(network: CostNetwork, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """`second`, with the options of each role handed round so that it agrees with `first` wherever it can."""
    if len(network.first) - network.groups == len(first):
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
