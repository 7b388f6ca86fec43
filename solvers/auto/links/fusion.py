"""The best mix of two plans, after Kolen (Aardal et al. 2003, Section 5.5).

Each unit on which the parents differ takes one of two options, which is a quadratic problem in
booleans. Kolen solves it exactly. Here chains of flips in the manner of Kernighan and Lin come close
in microseconds.
"""

from typing import NamedTuple

import numpy as np

from solvers.auto.links.dense import Dense
from solvers.compiled.jit import compiled

LONGEST_DETOUR = 12
"""A chain is given up this many flips after its best point."""


class Fusion(NamedTuple):
    """Scratch space. All is by unit, and the couplings are in the layout of the edges."""

    differing: np.ndarray
    change: np.ndarray  # in cost, if the unit flips now
    sign: np.ndarray  # 1 while it has the first parent's option, else -1
    end: np.ndarray  # of its couplings
    partner: np.ndarray
    coupling: np.ndarray
    seen: np.ndarray  # the last chain that reached it
    frontier: np.ndarray
    chain: np.ndarray


def new_fusion(dense: Dense) -> Fusion:
    units, edges = len(dense.start) - 1, len(dense.other)
    return Fusion(*(np.zeros(size, np.int64) for size in (units,) * 4 + (edges,) * 2 + (units,) * 3))


@compiled
def fuse(dense: Dense, fusion: Fusion, first: np.ndarray, second: np.ndarray, child: np.ndarray) -> int:
    """Returns the steps that it took. The child is never worse than `first`."""
    count, steps = _couple(dense, fusion, first, second)
    chains = 0
    for _ in range(3):
        gained, began = 0, chains
        for unit in fusion.differing[:count]:
            if (fusion.seen[unit] <= began) | (fusion.change[unit] < 0):
                chains += 1
                gain, cost = _chain(dense.start, fusion, unit, chains)
                gained, steps = gained + gain, steps + cost
        if gained == 0:
            break
    for unit in range(len(child)):
        child[unit] = first[unit] if fusion.sign[unit] > 0 else second[unit]
    return steps


@compiled
def _couple(dense: Dense, fusion: Fusion, first: np.ndarray, second: np.ndarray) -> tuple[int, int]:
    tables, width, count, steps = dense.tables, dense.width, 0, 2 * len(first)
    for unit in range(len(first)):
        a, b = first[unit], second[unit]
        fusion.sign[unit], fusion.seen[unit] = 1, 0
        if a == b:
            continue
        change, end = dense.own[unit * width + b] - dense.own[unit * width + a], dense.start[unit]
        for edge in range(np.uint64(dense.start[unit]), np.uint64(dense.start[unit + 1])):
            other = np.uint64(dense.other[edge])
            stays, flips = dense.table_at[edge] + first[other] * width, dense.table_at[edge] + second[other] * width
            alone = tables[np.uint64(stays + b)] - tables[np.uint64(stays + a)]
            coupling = tables[np.uint64(flips + b)] - tables[np.uint64(flips + a)] - alone
            fusion.partner[end], fusion.coupling[end] = other, coupling
            change, end = change + alone, end + (coupling != 0)
        fusion.differing[count], fusion.change[unit], fusion.end[unit] = unit, change, end
        count, steps = count + 1, steps + 10 + 4 * (dense.start[unit + 1] - dense.start[unit])
    return count, steps


@compiled
def _flip(start: np.ndarray, fusion: Fusion, unit: int) -> None:
    sign = fusion.sign[unit]
    for k in range(np.uint64(start[unit]), np.uint64(fusion.end[unit])):
        other = np.uint64(fusion.partner[k])
        fusion.change[other] += sign * fusion.sign[other] * fusion.coupling[k]
    fusion.sign[unit], fusion.change[unit] = -sign, -fusion.change[unit]


@compiled
def _chain(start: np.ndarray, fusion: Fusion, unit: int, stamp: int) -> tuple[int, int]:
    """Flip `unit`, then always the cheapest of those that it drags along. Keep the best beginning."""
    frontier, change = fusion.frontier, fusion.change
    fusion.seen[unit] = stamp
    size = length = kept = total = best = steps = 0
    while length - kept < LONGEST_DETOUR:
        total += change[unit]
        _flip(start, fusion, unit)
        fusion.chain[length] = unit
        length += 1
        if total < best:
            best, kept = total, length
        for k in range(np.uint64(start[unit]), np.uint64(fusion.end[unit])):
            other = np.uint64(fusion.partner[k])
            if fusion.seen[other] != stamp and fusion.sign[unit] * fusion.sign[other] * fusion.coupling[k] > 0:
                fusion.seen[other], frontier[size] = stamp, other
                size += 1
        steps += 25 + size + 4 * (fusion.end[unit] - start[unit])
        if size == 0:
            break
        pick, cheapest = 0, change[frontier[0]]
        for k in range(1, size):
            value = change[np.uint64(frontier[k])]
            pick, cheapest = (k, value) if value < cheapest else (pick, cheapest)
        size -= 1
        unit, frontier[pick] = frontier[pick], frontier[size]
    for unit in fusion.chain[kept:length]:
        _flip(start, fusion, unit)
    return -best, steps
