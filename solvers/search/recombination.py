"""The best mix of two plans, after Kolen (Aardal et al. 2003, Section 5.5).

Each variable on which the parents differ takes one of two options, which is a quadratic problem in
booleans. Kolen solves it exactly. Here chains of flips in the manner of Kernighan and Lin come close
in microseconds.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.search.network import CostNetwork
from solvers.search.region import Region, by_distance, partner_count

LONGEST_DETOUR = 12
"""A chain is given up this many flips after its best point."""


class Fusion(NamedTuple):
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


def new_fusion(region: Region) -> Fusion:
    """Few pairs are coupled, and memory that is never written costs nothing."""
    sizes = (len(region.variables),) * 8 + (partner_count(region) + 1,) * 2
    return Fusion(*(np.empty(size, np.int64) for size in sizes))


@compiled
def fuse(region: Region, fusion: Fusion, first: np.ndarray, second: np.ndarray, child: np.ndarray) -> int:
    """Returns the steps that it took. The child is never worse than `first`."""
    count, steps = couple(region, fusion, first, second)
    chains = 0
    for _ in range(3):
        gained, began = 0, chains
        for variable in fusion.differing[:count]:
            if (fusion.seen[variable] <= began) | (fusion.change[variable] < 0):
                chains += 1
                gain, cost = _chain(fusion, variable, chains)
                gained, steps = gained + gain, steps + cost
        if gained == 0:
            break
    for variable in range(len(child)):
        child[variable] = first[variable] if fusion.sign[variable] > 0 else second[variable]
    return steps


@compiled
def couple(region: Region, fusion: Fusion, first: np.ndarray, second: np.ndarray) -> tuple[int, int]:
    tables, width, count, end, steps = region.tables, region.width, 0, 0, 2 * len(first)
    for variable in range(len(first)):
        a, b = first[variable], second[variable]
        fusion.sign[variable], fusion.seen[variable], fusion.begin[variable] = 1, 0, end
        if a == b:
            continue
        change = region.own[variable * width + b] - region.own[variable * width + a]
        for arc in range(np.uint64(region.start[variable]), np.uint64(region.start[variable + 1])):
            other = np.uint64(region.other[arc])
            stays, flips = region.table_at[arc] + first[other] * width, region.table_at[arc] + second[other] * width
            alone = tables[np.uint64(stays + b)] - tables[np.uint64(stays + a)]
            coupling = tables[np.uint64(flips + b)] - tables[np.uint64(flips + a)] - alone
            fusion.partner[np.uint64(end)], fusion.coupling[np.uint64(end)] = other, coupling
            change, end = change + alone, end + (coupling != 0)
        for near in region.near[region.near_start[variable] : region.near_start[variable + 1]]:
            for partner in range(near.first, near.end):
                if partner != variable:
                    stays, flips = first[np.uint64(partner)], second[np.uint64(partner)]
                    alone = by_distance(region, near, b, stays) - by_distance(region, near, a, stays)
                    coupling = by_distance(region, near, b, flips) - by_distance(region, near, a, flips) - alone
                    fusion.partner[np.uint64(end)], fusion.coupling[np.uint64(end)] = partner, coupling
                    change, end = change + alone, end + (coupling != 0)
            steps += 5 * (near.end - near.first)
        fusion.differing[count], fusion.change[variable], fusion.end[variable] = variable, change, end
        count, steps = count + 1, steps + 10 + 4 * (region.start[variable + 1] - region.start[variable])
    return count, steps


@compiled
def flip(fusion: Fusion, variable: int) -> None:
    sign = fusion.sign[variable]
    for k in range(np.uint64(fusion.begin[variable]), np.uint64(fusion.end[variable])):
        other = np.uint64(fusion.partner[k])
        fusion.change[other] += sign * fusion.sign[other] * fusion.coupling[k]
    fusion.sign[variable], fusion.change[variable] = -sign, -fusion.change[variable]


@compiled
def _chain(fusion: Fusion, variable: int, stamp: int) -> tuple[int, int]:
    """Flip `variable`, then always the cheapest of those that it drags along. Keep the best beginning."""
    frontier, change = fusion.frontier, fusion.change
    fusion.seen[variable] = stamp
    size = length = kept = total = best = steps = 0
    while length - kept < LONGEST_DETOUR:
        total += change[variable]
        flip(fusion, variable)
        fusion.chain[length] = variable
        length += 1
        if total < best:
            best, kept = total, length
        for k in range(np.uint64(fusion.begin[variable]), np.uint64(fusion.end[variable])):
            other = np.uint64(fusion.partner[k])
            if fusion.seen[other] != stamp and fusion.sign[variable] * fusion.sign[other] * fusion.coupling[k] > 0:
                fusion.seen[other], frontier[size] = stamp, other
                size += 1
        steps += 25 + size + 4 * (fusion.end[variable] - fusion.begin[variable])
        if size == 0:
            break
        pick, cheapest = 0, change[frontier[0]]
        for k in range(1, size):
            value = change[np.uint64(frontier[k])]
            pick, cheapest = (k, value) if value < cheapest else (pick, cheapest)
        size -= 1
        variable, frontier[pick] = frontier[pick], frontier[size]
    for variable in fusion.chain[kept:length]:
        flip(fusion, variable)
    return -best, steps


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
