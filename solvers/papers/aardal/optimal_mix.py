"""The crossover of Kolen's genetic algorithm: the best of all mixes of two plans, exactly.

`recombine` leaves a good mix, with what each flip would change and how flips are coupled. Flips that can never gain, or
never lose, are settled first. The rest are eliminated one by one, the least coupled first, each into a table over
its neighbours. Only where a table would be too large does a variable keep what `recombine` gave it.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.search.recombination import Flips, flip

MOST_AT_ONCE, MOST_NEIGHBOURS = 256, 10
OPEN, SETTLED = -1, -2


class Buckets(NamedTuple):
    """Scratch space for one connected set of open variables, which are numbered from 0."""

    place: np.ndarray  # (all variables,) that number, OPEN or SETTLED
    variables: np.ndarray
    coupling: np.ndarray  # (variables, variables) what two flips together change beyond their sum
    joined: np.ndarray  # (variables, variables)
    degree: np.ndarray
    order: np.ndarray  # of elimination
    scope: np.ndarray  # (variables, MOST_NEIGHBOURS) its neighbours when it went
    size: np.ndarray  # of that scope; -1 if it is not eliminated
    parent: np.ndarray  # the first of its scope to go
    bit: np.ndarray  # in the table at hand
    tables: np.ndarray  # (variables, 2 * 2 ** MOST_NEIGHBOURS) by the flips of its scope, and its own in the top bit
    entry: np.ndarray  # for each of the table at hand, that of a table that is added to it


def new_buckets(variables: int) -> Buckets:
    most, entries = min(variables, MOST_AT_ONCE), 2 << MOST_NEIGHBOURS
    square, scope, tables = (most, most), (most, MOST_NEIGHBOURS), (most, entries)
    shapes = (variables, most, square, square, most, most, scope, most, most, most, tables, entries)
    return Buckets(*(np.empty(shape, np.int64) for shape in shapes))


@compiled
def perfect(
    flips: Flips, buckets: Buckets, first: np.ndarray, second: np.ndarray, child: np.ndarray
) -> tuple[bool, int]:
    """After `recombine`. Returns whether the child is now proved best, and the steps."""
    place, exact = buckets.place, True
    for variable in range(len(child)):
        place[variable] = SETTLED if first[variable] == second[variable] else OPEN
    steps = _settle(flips, place)
    for root in range(len(child)):
        if place[root] == OPEN:
            count, whole = _gather(flips, buckets, root)
            exact &= _choose_order(buckets, count) & whole
            steps += 2 * count * count + _eliminate(flips, buckets, count)
    for variable in range(len(child)):
        child[variable] = first[variable] if flips.sign[variable] > 0 else second[variable]
    return exact, steps


@compiled
def _settle(flips: Flips, place: np.ndarray) -> int:
    steps, again = 0, True
    while again:
        again = False
        for variable in range(len(place)):
            if place[variable] == OPEN:
                low = high = flips.change[variable]
                for k in range(flips.begin[variable], flips.end[variable]):
                    other = flips.partner[k]
                    coupling = flips.sign[variable] * flips.sign[other] * flips.coupling[k] * (place[other] == OPEN)
                    low, high = low + min(coupling, 0), high + max(coupling, 0)
                steps += 4 + 2 * (flips.end[variable] - flips.begin[variable])
                if low >= 0 or high <= 0:
                    place[variable], again = SETTLED, True
                    if low < 0:
                        flip(flips, variable)
    return steps


@compiled
def _gather(flips: Flips, buckets: Buckets, root: int) -> tuple[int, bool]:
    """The open variables that are connected with the root. Returns how many, and whether all have found room."""
    place, variables, count, head, whole = buckets.place, buckets.variables, 1, 0, True
    place[root], variables[0] = 0, root
    while head < count:
        for other in flips.partner[flips.begin[variables[head]] : flips.end[variables[head]]]:
            whole &= place[other] != OPEN or count < len(variables)
            if place[other] == OPEN and count < len(variables):
                place[other], variables[count], count = count, other, count + 1
        head += 1
    for a, variable in enumerate(variables[:count]):
        buckets.coupling[a, :count] = 0
        for k in range(flips.begin[variable], flips.end[variable]):
            other = flips.partner[k]
            if place[other] >= 0:
                buckets.coupling[a, place[other]] += flips.sign[variable] * flips.sign[other] * flips.coupling[k]
    for variable in variables[:count]:
        place[variable] = SETTLED
    return count, whole


@compiled
def _choose_order(buckets: Buckets, count: int) -> bool:
    """Returns whether every variable could be eliminated."""
    joined, degree, exact = buckets.joined, buckets.degree, True
    for a in range(count):
        degree[a] = 0
        for b in range(count):
            joined[a, b] = buckets.coupling[a, b] != 0
            degree[a] += joined[a, b]
    for turn in range(count):
        least = most = -1
        for a in range(count):
            least = a if degree[a] >= 0 and (least < 0 or degree[a] < degree[least]) else least
            most = a if most < 0 or degree[a] > degree[most] else most
        fits = degree[least] <= MOST_NEIGHBOURS
        gone, size = least if fits else most, 0
        buckets.order[turn], degree[gone], exact = gone, -1, exact & fits
        for a in range(count):
            if joined[gone, a] and degree[a] >= 0:
                degree[a] -= 1
                if fits:
                    buckets.scope[gone, size], size = a, size + 1
        buckets.size[gone] = size if fits else -1
        for a in buckets.scope[gone, :size]:
            for b in buckets.scope[gone, :size]:
                degree[a] += a != b and not joined[a, b]
                joined[a, b] = a != b
    return exact


@compiled
def _eliminate(flips: Flips, buckets: Buckets, count: int) -> int:
    """Fill the tables, and then flip from the last variable back to the first. Returns the steps."""
    scope, size, tables, bit, index, steps = buckets.scope, buckets.size, buckets.tables, buckets.bit, buckets.entry, 0
    for turn, gone in enumerate(buckets.order[:count]):
        buckets.parent[gone], bit[gone], buckets.degree[gone] = -1, 0, turn
    for gone in buckets.order[:count]:
        if size[gone] < 0:
            continue
        table, kept, half = tables[gone], 0, 1
        for a in scope[gone, : size[gone]]:
            if size[a] >= 0:
                scope[gone, kept], bit[a], kept, half = a, half, kept + 1, 2 * half
                if buckets.parent[gone] < 0 or buckets.degree[a] < buckets.degree[buckets.parent[gone]]:
                    buckets.parent[gone] = a
        size[gone], bit[gone], table[0], table[half] = kept, half, 0, flips.change[buckets.variables[gone]]
        for a in scope[gone, :kept]:
            for k in range(bit[a]):
                table[bit[a] + k], table[half + bit[a] + k] = 0, table[half + k] + buckets.coupling[gone, a]
        for below in range(count):
            if buckets.parent[below] == gone:
                index[0], span = 0, 1
                while span <= half:
                    its = 0
                    for k in range(size[below]):
                        its += (bit[scope[below, k]] == span) << k
                    for k in range(span):
                        index[span + k] = index[k] + its
                    span *= 2
                for k in range(2 * half):
                    table[k] += min(tables[below, index[k]], tables[below, (1 << size[below]) + index[k]])
                steps += 4 * half + 10 * kept
        steps += 20 + half + count // 2
    for gone in buckets.order[:count][::-1]:
        at = 0
        for k in range(size[gone]):
            at += bit[scope[gone, k]] << k
        bit[gone] = size[gone] >= 0 and tables[gone, (1 << max(size[gone], 0)) + at] < tables[gone, at]
        if bit[gone]:
            flip(flips, buckets.variables[gone])
    return steps
