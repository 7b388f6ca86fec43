"""Dense cost tables between units, for networks with short domains and no cumulative constraints."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.lanes import WIDE, aligned_zeros, find, least, load, lower, padded, plus, store
from solvers.engines.links.flat import FlatLinks
from solvers.problems.links.network import Rule

MOST_OPTIONS = 128
MOST_ENTRIES = 2**28
NO_OPTION = 2**30


class Dense(NamedTuple):
    """An edge is an entry of `FlatLinks.neighbours`. It has a row of the unit's costs for each option of the other."""

    start: np.ndarray  # (units + 1,) into edges
    other: np.ndarray  # (edges,)
    table_at: np.ndarray  # (edges,) into tables
    tables: np.ndarray  # int32 rows, end to end
    own: np.ndarray  # (units * width,) int32; NO_OPTION in the padding
    width: int


def build_dense(flat: FlatLinks) -> Dense | None:
    """None if the network does not suit such tables."""
    counts, units = np.diff(flat.option_start), len(flat.option_start) - 1
    width, hard = padded(int(counts.max())), 1 << flat.shift
    sizes = counts[flat.neighbours] * width
    if len(flat.terms) or width > MOST_OPTIONS or sizes.sum() > MOST_ENTRIES:
        return None
    # A hard constraint outweighs all the soft ones of two units, and every row's sum still fits.
    weight, own = flat.arcs.weight, flat.options.own
    unit_of_arc = np.repeat(flat.links.unit[:-1], np.diff(flat.links.first_arc))
    soft, rigid = (
        np.bincount(unit_of_arc, part, units) + np.maximum.reduceat(own_part, flat.option_start[:-1])
        for part, own_part in ((weight % hard, own % hard), (weight // hard, own // hard))
    )
    heavy = int(2 * soft.max()) + 1
    if (soft + rigid * heavy).max() >= NO_OPTION // 2:
        return None
    rows = aligned_zeros(units * width)
    rows[:] = NO_OPTION
    rows.reshape(units, width)[np.arange(width) < counts[:, None]] = own % hard + own // hard * heavy
    dense = Dense(
        flat.neighbour_start, flat.neighbours, np.cumsum(sizes) - sizes, aligned_zeros(sizes.sum()), rows, width
    )
    _fill(flat, dense, np.minimum(weight, heavy), np.zeros(units, np.int64))
    return dense


@compiled
def _fill(flat: FlatLinks, dense: Dense, weights: np.ndarray, edge_to: np.ndarray) -> None:
    links, arcs, frequency = flat.links, flat.arcs, flat.slots.frequency
    for unit in range(len(edge_to)):
        for edge in range(dense.start[unit], dense.start[unit + 1]):
            edge_to[dense.other[edge]] = edge
        for link in flat.members[flat.member_start[unit] : flat.member_start[unit + 1]]:
            mine = frequency[links[link].first_slot : links[link + 1].first_slot]
            for arc in range(links[link].first_arc, links[link + 1].first_arc):
                other, distance, rule, weight = arcs[arc].other, arcs[arc].distance, arcs[arc].rule, weights[arc]
                at = dense.table_at[edge_to[links[other].unit]]
                for there in frequency[links[other].first_slot : links[other + 1].first_slot]:
                    row = dense.tables[at:]
                    if rule == Rule.AT_LEAST.value:
                        for k in range(len(mine)):
                            row[k] += weight * (abs(mine[k] - there) < distance)
                    else:
                        for k in range(len(mine)):
                            row[k] += weight * ((abs(mine[k] - there) == distance) == (rule == Rule.NOT.value))
                    at += dense.width


@compiled
def price(dense: Dense, unit: int, choice: np.ndarray, row: np.ndarray) -> int:
    """Fill `row` with the cost of each option against the others' choices. Returns the least."""
    first, end, width = np.uint64(dense.start[unit]), np.uint64(dense.start[unit + 1]), dense.width
    if width == 3 * WIDE:  # the common case stays in registers
        a, b = load(dense.own, unit * width), load(dense.own, unit * width + WIDE)
        c = load(dense.own, unit * width + 2 * WIDE)
        for edge in range(first, end):
            at = dense.table_at[edge] + choice[np.uint64(dense.other[edge])] * width
            a, b = plus(a, load(dense.tables, at)), plus(b, load(dense.tables, at + WIDE))
            c = plus(c, load(dense.tables, at + 2 * WIDE))
        store(row, 0, a)
        store(row, WIDE, b)
        store(row, 2 * WIDE, c)
        return least(lower(a, lower(b, c)))
    cheapest = 2 * NO_OPTION
    for block in range(0, width, WIDE):
        a = load(dense.own, unit * width + block)
        for edge in range(first, end):
            at = dense.table_at[edge] + choice[np.uint64(dense.other[edge])] * width
            a = plus(a, load(dense.tables, at + block))
        store(row, block, a)
        cheapest = min(cheapest, least(a))
    return cheapest


@compiled
def draw_cheapest(row: np.ndarray, width: int, cheapest: int, first: int) -> int:
    """The next option from `first` on, going round, that costs `cheapest`."""
    for at in range(first, width, WIDE):
        lane = find(load(row, at), cheapest)
        if lane < min(WIDE, width - at):
            return at + lane
    at = 0
    while find(load(row, at), cheapest) == WIDE:
        at += WIDE
    return at + find(load(row, at), cheapest)


@compiled
def total(dense: Dense, choice: np.ndarray) -> int:
    twice = 0
    for unit in range(len(choice)):
        twice += 2 * dense.own[unit * dense.width + choice[unit]]
        for edge in range(dense.start[unit], dense.start[unit + 1]):
            twice += dense.tables[dense.table_at[edge] + choice[dense.other[edge]] * dense.width + choice[unit]]
    return twice // 2


def restrict(dense: Dense, units: np.ndarray, choice: np.ndarray) -> Dense:
    """The problem of some units, while the others keep their choice. It shares the tables."""
    place = np.full(len(choice), -1)
    place[units] = np.arange(len(units))
    edges = int((dense.start[units + 1] - dense.start[units]).sum())
    start, other, table_at = (np.zeros(size, np.int64) for size in (len(units) + 1, edges, edges))
    part = Dense(start, other, table_at, dense.tables, aligned_zeros(len(units) * dense.width), dense.width)
    _restrict(dense, units, place, choice, part)
    return part


@compiled
def _restrict(dense: Dense, units: np.ndarray, place: np.ndarray, choice: np.ndarray, part: Dense) -> None:
    width, count = dense.width, 0
    for k, unit in enumerate(units):
        for block in range(0, width, WIDE):
            store(part.own, k * width + block, load(dense.own, unit * width + block))
        for edge in range(dense.start[unit], dense.start[unit + 1]):
            other = dense.other[edge]
            if place[other] >= 0:
                part.other[count], part.table_at[count] = place[other], dense.table_at[edge]
                count += 1
                continue
            for block in range(0, width, WIDE):
                row = load(dense.tables, dense.table_at[edge] + choice[other] * width + block)
                store(part.own, k * width + block, plus(load(part.own, k * width + block), row))
        part.start[k + 1] = count
