"""All cheapest repairs, by iterative deepening over chains of displacement.

A path without a value takes one, and the paths in its way lose theirs. Each repair is met once. Most
are a few changes deep, and this lists them all in milliseconds, where CP-SAT needs a second for one.
"""

from itertools import takewhile
from typing import Annotated, NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import ints, starts
from solvers.model.budget import CHUNK
from solvers.model.deployment.arrived import Arrived
from solvers.model.links.network import HARD
from solvers.model.search import Search

STEPS_PER_WORK = 6e8
MOST_REPAIRS = 1500
LONGEST = 64
"""Paths in one repair."""

NEVER = 1 << 50
OPEN = -1
UNTIED = -1


class ChainCounters(Struct):
    depth: int
    freed: int  # the entries in use of the list of that name
    found: int  # repairs
    steps: int
    next_limit: int  # the least price that this round could not afford
    descending: int  # whether the depth was just entered from above


class Displacement(Struct):
    """One depth of a chain."""

    path: int
    paid: int  # before it
    freed: int  # before it


class NewValue(Struct):
    path: Annotated[int, np.int32]
    value: Annotated[int, np.int32]


class Chains(NamedTuple):
    domain: np.ndarray
    start: np.ndarray  # (paths + 1,) into other and gap
    other: np.ndarray
    gap: np.ndarray
    twin: np.ndarray  # (paths,) the link's other path, if that may be no further off than `duplex`; else UNTIED
    duplex: int
    price: np.ndarray  # (paths,) NEVER once a path has moved, or if it is frozen
    own_price: np.ndarray
    value: np.ndarray  # (paths,) or OPEN
    old: np.ndarray
    freed: np.ndarray  # (paths,) those that have lost their value, in order
    levels: Rows  # (LONGEST + 1,) of Displacement
    rows: np.ndarray  # (LONGEST + 2, values): the price of each value not yet tried; the last is scratch
    repairs: np.ndarray  # (MOST_REPAIRS, LONGEST + 1) of NewValue, ended by the path OPEN
    counters: ChainCounters


class CheapestRepairs(NamedTuple):
    repairs: list[dict[int, int]]
    bound: int
    """NEVER if there is no repair at all."""


def cheapest_repairs(arrived: Arrived, search: Search, only: set[int] | None = None) -> CheapestRepairs:
    """For the paths that have no value. If `only` is given, no other path may change."""
    paths = list(arrived.sender)
    index, limit = {path: k for k, path in enumerate(paths)}, 0
    price = ints(arrived.price.get(path, 1) if only is None or path in only else HARD for path in paths)
    price[price == HARD] = NEVER
    value = ints(arrived.value.get(path, OPEN) for path in paths)
    chains = Chains(
        arrived.domain,
        starts(len(arrived.gap[path]) for path in paths),
        ints(index[other] for path in paths for other in arrived.gap[path]),
        ints(gap for path in paths for gap in arrived.gap[path].values()),
        ints(index[path ^ 1] if arrived.exact_duplex else UNTIED for path in paths),
        int(arrived.gaps.duplex),
        price.copy(),
        price,
        value.copy(),
        value,
        np.argsort(value != OPEN, kind="stable"),
        Displacement.rows(LONGEST + 1),
        np.zeros((LONGEST + 2, len(arrived.domain)), np.int64),
        NewValue.rows(MOST_REPAIRS * (LONGEST + 1)).reshape(MOST_REPAIRS, -1),
        ChainCounters.new(),
    )
    counters = chains.counters
    search.spend(1e-7 * len(chains.other))
    while limit < NEVER and not counters.found:
        counters.depth, counters.freed = 0, int(np.count_nonzero(value == OPEN))
        counters.next_limit, counters.descending = NEVER, True
        while counters.depth >= 0 and counters.found < MOST_REPAIRS and search.running:
            counters.steps = 0
            _deepen(chains, limit, int(CHUNK * STEPS_PER_WORK))
            search.spend(counters.steps / STEPS_PER_WORK)
        if counters.depth >= 0 or counters.found or counters.next_limit <= limit:
            break
        limit = int(counters.next_limit)
    found = chains.repairs[: counters.found]
    rows = found[:, : 1 + (found["path"] == OPEN).argmax(axis=1).max(initial=0)].tolist()
    repairs = [{paths[k]: v for k, v in takewhile(lambda pair: pair[0] != OPEN, row)} for row in rows]
    return CheapestRepairs(repairs, limit)


@compiled
def _deepen(chains: Chains, limit: int, pause: int) -> None:
    counters, levels, value, freed = chains.counters, chains.levels, chains.value, chains.freed
    while counters.depth >= 0 and counters.steps < pause and counters.found < MOST_REPAIRS:
        depth = counters.depth
        if counters.descending and (depth == counters.freed or depth == LONGEST):
            if depth == counters.freed:
                repair = chains.repairs[counters.found]
                for k in range(depth):
                    repair[k].path, repair[k].value = freed[k], value[freed[k]]
                repair[depth].path = OPEN
                counters.found += 1
            else:
                counters.next_limit = 0  # cut short, so this round proves nothing more
            counters.depth, counters.descending = depth - 1, False
            continue
        if counters.descending:
            _branch(chains, depth, limit)
        path, paid, row = levels[depth].path, levels[depth].paid, chains.rows[depth]
        for other in freed[levels[depth].freed : counters.freed]:
            value[other] = chains.old[other]
        counters.freed, pick = levels[depth].freed, row.argmin()
        counters.descending = paid + row[pick] <= limit
        if not counters.descending:
            counters.next_limit = min(counters.next_limit, paid + row[pick])
            value[path], chains.price[path], counters.depth = OPEN, chains.own_price[path], depth - 1
            continue
        levels[depth + 1].paid, row[pick] = paid + row[pick], NEVER
        value[path], chains.price[path], counters.depth = pick, NEVER, depth + 1
        for edge in range(chains.start[path], chains.start[path + 1]):
            other = chains.other[edge]
            if value[other] != OPEN and abs(chains.domain[value[other]] - chains.domain[pick]) < chains.gap[edge]:
                value[other], freed[counters.freed] = OPEN, other
                counters.freed += 1
        twin = chains.twin[path]
        tied = twin != UNTIED and value[twin] != OPEN
        if tied and abs(chains.domain[value[twin]] - chains.domain[pick]) > chains.duplex:
            value[twin], freed[counters.freed] = OPEN, twin
            counters.freed += 1
        counters.steps += 40 + 2 * (chains.start[path + 1] - chains.start[path])


@compiled
def _branch(chains: Chains, depth: int, limit: int) -> None:
    """Choose the open path with the fewest values that the limit affords."""
    row, domain, fewest, slack = chains.rows[-1], chains.domain, NEVER, limit - chains.levels[depth].paid
    for path in chains.freed[: chains.counters.freed]:
        if chains.value[path] != OPEN or fewest == 0:
            continue
        row[:] = 0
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
        twin = chains.twin[path]
        if twin != UNTIED and chains.value[twin] != OPEN:
            for k in range(len(row)):
                row[k] += chains.price[twin] * (abs(domain[k] - domain[chains.value[twin]]) > chains.duplex)
        affordable = 0
        for k in range(len(row)):
            affordable += row[k] <= slack
        chains.counters.steps += 30 + 8 * (chains.start[path + 1] - chains.start[path])
        if affordable < fewest:
            fewest, chains.levels[depth].path = affordable, path
            for k in range(len(row)):
                chains.rows[depth, k] = row[k]
    chains.levels[depth].freed = chains.counters.freed
