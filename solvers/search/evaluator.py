"""A plan for a cost network, and what each option of each variable would cost beside it."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.simd import aligned_zeros, load4, load8, minus, plus, store, times
from solvers.compiled.structs import Rows, Struct
from solvers.search.adjacency import LANES, NARROW, Patterns, Wiring
from solvers.search.network import CostNetwork

FREE = -1


class Effort(Struct):
    steps: int


class CostTally(NamedTuple):
    """An option costs the sum of its entries in the rows of the variable's two sets. If an edge joins one of those
    with itself, that sum includes what the variable does to itself.
    """

    choice: np.ndarray  # (variables,) an option, or FREE
    rows: np.ndarray  # int32
    windows: np.ndarray  # a search may change its own
    tables: np.ndarray  # shared, so a search changes `weight` instead
    weight: np.ndarray  # (arcs,) int32, a factor on a table
    first: np.ndarray
    end: np.ndarray
    sets_of: np.ndarray
    sections: Rows
    arcs: Rows
    target: np.ndarray
    width: int
    stride: int
    margin: int
    effort: Effort


def new_cost_tally(network: CostNetwork, wiring: Wiring, patterns: Patterns) -> CostTally:
    """No variable is placed."""
    rows = aligned_zeros(2 * wiring.margin + len(network.first) * wiring.stride)
    rows[wiring.margin : -wiring.margin].reshape(-1, wiring.stride)[network.groups :, : wiring.width] = patterns.own
    windows = aligned_zeros(len(patterns.windows))
    windows[:] = patterns.windows
    return CostTally(
        np.full(len(network.sets_of), FREE),
        rows,
        windows,
        patterns.tables,
        np.ones(len(wiring.arcs), np.int32),
        network.first,
        network.end,
        network.sets_of,
        wiring.sections,
        wiring.arcs,
        wiring.target,
        wiring.width,
        wiring.stride,
        wiring.margin,
        Effort.new(),
    )


@inlined
def row_of(tally: CostTally, variable: int, which: int) -> int:
    """Where the row of its group (0) or of its role (1) begins."""
    return tally.margin + tally.sets_of[variable, which] * tally.stride


@inlined
def stamp(tally: CostTally, member: int, arc: int, option: int, factor: int) -> None:
    """Add so many times what an option of a variable in the set `member` means along one of the set's arcs."""
    rows, at, size, to = tally.rows, tally.arcs[arc].at, tally.arcs[arc].lanes, tally.target[arc]
    if arc < tally.sections[member].wide:
        store(rows, to + option, plus(load4(rows, to + option), times(load4(tally.windows, at), factor)))
    elif arc < tally.sections[member].table:
        for k in range(0, size, LANES):
            store(
                rows, to + option + k, plus(load8(rows, to + option + k), times(load8(tally.windows, at + k), factor))
            )
    else:
        for k in range(0, size, LANES):
            pattern = times(load8(tally.tables, at + option * size + k), factor * tally.weight[arc])
            store(rows, to + k, plus(load8(rows, to + k), pattern))


@compiled
def move(tally: CostTally, variable: int, new: int) -> None:
    """From an option or FREE, to an option or FREE."""
    old, tally.choice[variable] = tally.choice[variable], new
    for which in range(2):
        member = tally.sets_of[variable, which]
        section = tally.sections[member]
        if old != FREE and new != FREE:
            _shift(tally, member, old, new)
        elif old != new:
            for arc in range(section.narrow, section.end):
                stamp(tally, member, arc, max(old, new), 1 if old == FREE else -1)
        narrow, wide, tables = section.wide - section.narrow, section.table - section.wide, section.end - section.table
        widest = tally.arcs[section.table - 1].lanes if wide else 0
        tally.effort.steps += 12 + 2 * narrow + (2 + widest // LANES) * wide + (4 + tally.width // 4) * tables


@inlined
def _shift(tally: CostTally, member: int, old: int, new: int) -> None:
    rows, windows, tables, target, arcs = tally.rows, tally.windows, tally.tables, tally.target, tally.arcs
    section = tally.sections[member]
    for arc in range(np.uint64(section.narrow), np.uint64(section.wide)):
        pattern, to = load4(windows, NARROW * np.int64(arc)), target[arc]
        store(rows, to + old, minus(load4(rows, to + old), pattern))
        store(rows, to + new, plus(load4(rows, to + new), pattern))
    for arc in range(np.uint64(section.wide), np.uint64(section.table)):
        at, to, end = np.int64(arcs[arc].at), np.int64(target[arc]), arcs[arc].at + arcs[arc].lanes
        while True:
            pattern = load8(windows, at)
            store(rows, to + old, minus(load8(rows, to + old), pattern))
            store(rows, to + new, plus(load8(rows, to + new), pattern))
            at, to = at + LANES, to + LANES
            if at >= end:
                break
    for arc in range(np.uint64(section.table), np.uint64(section.end)):
        gone, come, to = arcs[arc].at + old * tally.width, arcs[arc].at + new * tally.width, target[arc]
        for k in range(0, tally.width, LANES):
            change = times(minus(load8(tables, come + k), load8(tables, gone + k)), tally.weight[arc])
            store(rows, to + k, plus(load8(rows, to + k), change))


@compiled
def adopt(tally: CostTally, choice: np.ndarray) -> None:
    for variable in range(len(choice)):
        if tally.choice[variable] != choice[variable]:
            move(tally, variable, choice[variable])


@inlined
def stamp_edge(tally: CostTally, one: int, arc: int, back: int, sign: int) -> None:
    """Add or take away all that an edge does, so that its patterns can be changed in between."""
    for member, own in ((one, arc), (tally.arcs[arc].other + 0, back)):
        for variable in range(tally.first[member], tally.end[member]):
            if tally.choice[variable] != FREE:
                stamp(tally, member, own, tally.choice[variable], sign)
                tally.effort.steps += 6 + tally.arcs[arc].lanes // LANES
        if arc == back:
            break
