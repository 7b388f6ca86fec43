"""The problem of some groups while the others keep their options. It scores any plan, with no running costs."""

from typing import Annotated, NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.simd import WIDE, aligned_zeros, find, least, load, load4, load8, lower, plus, store
from solvers.compiled.structs import Rows, Struct
from solvers.search.adjacency import LANES, NARROW, Adjacency, Patterns
from solvers.search.network import CostNetwork


class Near(Struct):
    """A set of variables with which one variable has costs by distance. It may be in that set itself."""

    first: Annotated[int, np.int32]
    end: Annotated[int, np.int32]
    middle: Annotated[int, np.int32]  # of the window
    half: Annotated[int, np.int32]  # of its length; at this distance it holds 0


class Region(NamedTuple):
    """Its variables are numbered from 0. It shares the network's patterns."""

    variables: np.ndarray  # of the network
    own: np.ndarray  # (variables * width,) int32, with all that comes from outside
    start: np.ndarray  # (variables + 1,) into the next three
    other: np.ndarray
    table_at: np.ndarray  # the table has a row of this variable's costs for each option of the other
    edge: np.ndarray
    near_start: np.ndarray  # (variables + 1,) into near
    near: Rows  # of Near
    tables: np.ndarray
    windows: np.ndarray
    row: np.ndarray  # scratch: a margin, the options, and a margin
    margin: int
    width: int


def restrict(
    network: CostNetwork, adjacency: Adjacency, patterns: Patterns, groups: np.ndarray, choice: np.ndarray
) -> Region:
    place = np.full(len(choice), -1)
    count, tabled, windowed = _number(network, adjacency, groups, place)
    region = Region(
        np.empty(count, np.int64),
        aligned_zeros(count * adjacency.width),
        np.zeros(count + 1, np.int64),
        np.empty(tabled, np.int64),
        np.empty(tabled, np.int64),
        np.empty(tabled, np.int64),
        np.zeros(count + 1, np.int64),
        Near.rows(windowed),
        patterns.tables,
        patterns.windows,
        aligned_zeros(2 * adjacency.margin + adjacency.width),
        adjacency.margin,
        adjacency.width,
    )
    _restrict(network, adjacency, patterns.own, groups, place, choice, region)
    return region


@compiled
def _number(network: CostNetwork, adjacency: Adjacency, groups: np.ndarray, place: np.ndarray) -> tuple[int, int, int]:
    """Returns the number of variables, and those of their arcs with a table and with a window."""
    count = tabled = windowed = 0
    for group in groups:
        for variable in range(network.first[group], network.end[group]):
            place[variable], count = count, count + 1
            for member in network.sets_of[variable]:
                section = adjacency.sections[member]
                tabled, windowed = tabled + section.end - section.table, windowed + section.table - section.narrow
    return count, tabled, windowed


@compiled
def _restrict(
    network: CostNetwork,
    adjacency: Adjacency,
    own: np.ndarray,
    groups: np.ndarray,
    place: np.ndarray,
    choice: np.ndarray,
    region: Region,
) -> None:
    width, margin, row, tabled, windowed = region.width, region.margin, region.row, 0, 0
    for group in groups:
        for variable in range(network.first[group], network.end[group]):
            for block in range(0, width, WIDE):
                store(row, margin + block, load(own[network.domain_of[variable]], block))
            for member in network.sets_of[variable]:
                section = adjacency.sections[member]
                for arc in adjacency.arcs[section.narrow : section.table]:
                    first, end, half = network.first[arc.other], network.end[arc.other], arc.length // 2
                    if place[first] < 0:
                        for other in range(first, end):
                            _add_window(region, arc.at + half - 1, half, choice[other])
                        continue
                    near, windowed = region.near[windowed], windowed + 1
                    near.first, near.end = place[first], place[first] + end - first
                    near.middle, near.half = arc.at + half - 1, half
                for arc in adjacency.arcs[section.table : section.end]:
                    other = network.first[arc.other]
                    if place[other] >= 0:
                        region.other[tabled], region.table_at[tabled] = place[other], arc.back
                        region.edge[tabled], tabled = arc.edge, tabled + 1
                        continue
                    for block in range(0, width, WIDE):
                        pattern = load(region.tables, arc.back + choice[other] * width + block)
                        store(row, margin + block, plus(load(row, margin + block), pattern))
            here = place[variable]
            for block in range(0, width, WIDE):
                store(region.own, here * width + block, load(row, margin + block))
            region.variables[here], region.start[here + 1], region.near_start[here + 1] = variable, tabled, windowed


@inlined
def _add_window(region: Region, middle: int, half: int, option: int) -> None:
    """What gathers in the row's margins is never read."""
    row, at, to = region.row, middle - half + 1, region.margin + option - half + 1
    if 2 * half == NARROW:
        store(row, to, plus(load4(row, to), load4(region.windows, at)))
        return
    for k in range(0, 2 * half, LANES):
        store(row, to + k, plus(load8(row, to + k), load8(region.windows, at + k)))


@inlined
def by_distance(region: Region, near: Near, mine: int, theirs: int) -> int:
    return region.windows[np.uint64(near.middle + min(abs(mine - theirs), near.half))]


@compiled
def fill_row(region: Region, variable: int, choice: np.ndarray) -> int:
    """Fill the row with the cost of each option against the others' choices. Returns the least."""
    first, end, width = np.uint64(region.start[variable]), np.uint64(region.start[variable + 1]), region.width
    row, margin, tables, own = region.row, region.margin, region.tables, variable * width
    if width == 3 * WIDE:  # the common case stays in registers
        a, b, c = load(region.own, own), load(region.own, own + WIDE), load(region.own, own + 2 * WIDE)
        for arc in range(first, end):
            at = region.table_at[arc] + choice[np.uint64(region.other[arc])] * width
            a, b = plus(a, load(tables, at)), plus(b, load(tables, at + WIDE))
            c = plus(c, load(tables, at + 2 * WIDE))
        store(row, margin, a)
        store(row, margin + WIDE, b)
        store(row, margin + 2 * WIDE, c)
    else:
        for block in range(0, width, WIDE):
            a = load(region.own, own + block)
            for arc in range(first, end):
                a = plus(a, load(tables, region.table_at[arc] + choice[np.uint64(region.other[arc])] * width + block))
            store(row, margin + block, a)
    for near in region.near[region.near_start[variable] : region.near_start[variable + 1]]:
        for other in range(near.first, near.end):
            if other != variable:
                _add_window(region, near.middle, near.half, choice[np.uint64(other)])
    lowest = load(row, margin)
    for block in range(WIDE, width, WIDE):
        lowest = lower(lowest, load(row, margin + block))
    return least(lowest)


@inlined
def draw_cheapest(region: Region, cheapest: int, first: int) -> int:
    """The next option from `first` on, going round, that costs `cheapest` in the row."""
    for at in range(first, region.width, WIDE):
        lane = find(load(region.row, region.margin + at), cheapest)
        if lane < min(WIDE, region.width - at):
            return at + lane
    at = 0
    while find(load(region.row, region.margin + at), cheapest) == WIDE:
        at += WIDE
    return at + find(load(region.row, region.margin + at), cheapest)


@compiled
def total(region: Region, choice: np.ndarray) -> int:
    twice = 0
    for variable, mine in enumerate(choice):
        twice += 2 * region.own[variable * region.width + mine]
        for arc in range(region.start[variable], region.start[variable + 1]):
            twice += region.tables[region.table_at[arc] + choice[region.other[arc]] * region.width + mine]
        for near in region.near[region.near_start[variable] : region.near_start[variable + 1]]:
            for other in range(near.first, near.end):
                twice += by_distance(region, near, mine, choice[other]) * (other != variable)
    return twice // 2


@compiled
def partner_count(region: Region) -> int:
    """Of all variables together."""
    count = region.start[-1]
    for near in region.near[: region.near_start[-1]]:
        count += near.end - near.first
    return count
