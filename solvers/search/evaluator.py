"""The incremental evaluator: a plan for a cost network, and what each option of each variable would cost beside it."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.simd import aligned_zeros, load4, load8, minus, padded, plus, store, times
from solvers.compiled.structs import Rows, Struct
from solvers.search.adjacency import LANES, NARROW, Adjacency, Patterns
from solvers.search.breaches import Breaches, assign, new_breaches, paid
from solvers.search.constraint_costs import add_prices
from solvers.search.constraints import FREE
from solvers.search.network import CostNetwork, OldPlan, option_counts


class Effort(Struct):
    steps: int


class Evaluator(NamedTuple):
    """By its own cost and the edges, an option costs the sum of its entries in the two rows of its variable. If an
    edge joins one of the variable's sets with itself, that sum includes what the variable does to itself.
    """

    choice: np.ndarray  # (variables,) an option, or FREE
    rows: np.ndarray  # int32: one for each group, or without edges one for all, and then one for each domain
    row_at: np.ndarray  # (variables, 2) where the row of its group begins, and that of its domain
    length: np.ndarray  # (variables,) past this, a multiple of WIDE, it has no options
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
    breaches: Breaches | None  # Numba leaves out all the code for constraints where this is None
    effort: Effort


def new_evaluator(network: CostNetwork, adjacency: Adjacency, patterns: Patterns) -> Evaluator:
    """No variable is placed."""
    constraints, size = network.constraints, len(network.sets_of)
    groups = network.groups if constraints is None else 1
    rows = aligned_zeros(2 * adjacency.margin + (groups + len(network.own)) * adjacency.stride)
    rows[adjacency.margin : -adjacency.margin].reshape(-1, adjacency.stride)[groups:, : adjacency.width] = patterns.own
    windows = aligned_zeros(len(patterns.windows))
    windows[:] = patterns.windows
    row = np.column_stack([network.sets_of[:, 0] % groups, groups + network.domain_of])
    return Evaluator(
        choice=np.full(size, FREE),
        rows=rows,
        row_at=adjacency.margin + row * adjacency.stride,
        length=np.full(size, adjacency.width) if constraints is None else padded(option_counts(network)),
        windows=windows,
        tables=patterns.tables,
        weight=np.ones(len(adjacency.arcs), np.int32),
        first=network.first,
        end=network.end,
        sets_of=network.sets_of,
        sections=adjacency.sections,
        arcs=adjacency.arcs,
        target=adjacency.target,
        width=adjacency.width,
        stride=adjacency.stride,
        margin=adjacency.margin,
        breaches=None if constraints is None else new_breaches(constraints, network.domain_of, patterns.weights),
        effort=Effort.new(),
    )


def domain_rows(evaluator: Evaluator, network: CostNetwork) -> np.ndarray:
    """(domains, width) what each option costs by itself and by the edges between roles. A search may add to it."""
    rows = evaluator.rows[evaluator.margin : -evaluator.margin].reshape(-1, evaluator.stride)
    return rows[-len(network.own) :, : network.width]


@inlined
def row_of(evaluator: Evaluator, variable: int, which: int) -> int:
    """Where the row of its group (0) or of its domain (1) begins."""
    return evaluator.row_at[variable, which]


@inlined
def add_constraints(
    breaches: Breaches | None, effort: Effort, variable: int, row: np.ndarray, low: int, high: int
) -> bool:
    """Add what the constraints cost to the entries `low` to `high` of a row. False if the network has none."""
    if breaches is None:
        return False
    add_prices(breaches, variable, row, low, min(high, breaches.constraints.slots.shape[2]))
    effort.steps, breaches.totals.steps = effort.steps + breaches.totals.steps * 4 // 3, 0
    return True


@inlined
def paid_to_constraints(breaches: Breaches | None, variable: int) -> int:
    if breaches is None:
        return 0
    return int(paid(breaches, variable, breaches.weight))


@inlined
def tell_constraints(breaches: Breaches | None, effort: Effort, variable: int, option: int) -> None:
    if breaches is not None:
        assign(breaches, variable, option)
        effort.steps, breaches.totals.steps = effort.steps + breaches.totals.steps * 4 // 3, 0


@inlined
def along(evaluator: Evaluator, member: int, number: int, mine: int, theirs: int) -> int:
    """What two options cost along an arc of the set `member`."""
    arc = evaluator.arcs[np.uint64(number)]
    if number < evaluator.sections[member].table:
        return evaluator.windows[np.uint64(arc.at + arc.length // 2 - 1 + min(abs(mine - theirs), arc.length // 2))]
    return evaluator.tables[np.uint64(arc.at + mine * evaluator.width + theirs)]


@inlined
def kept_by(old: OldPlan, variable: int, option: int) -> int:
    for entry in range(old.start[variable], old.start[variable + 1]):
        if old.option[entry] == option:
            return old.kept[entry]
    return 0


@inlined
def update(evaluator: Evaluator, member: int, arc: int, option: int, factor: int) -> None:
    """Add so many times what an option of a variable in the set `member` means along one of the set's arcs."""
    rows, at, size, to = evaluator.rows, evaluator.arcs[arc].at, evaluator.arcs[arc].length, evaluator.target[arc]
    if arc < evaluator.sections[member].wide:
        store(rows, to + option, plus(load4(rows, to + option), times(load4(evaluator.windows, at), factor)))
    elif arc < evaluator.sections[member].table:
        for k in range(0, size, LANES):
            store(
                rows,
                to + option + k,
                plus(load8(rows, to + option + k), times(load8(evaluator.windows, at + k), factor)),
            )
    else:
        for k in range(0, size, LANES):
            pattern = times(load8(evaluator.tables, at + option * size + k), factor * evaluator.weight[arc])
            store(rows, to + k, plus(load8(rows, to + k), pattern))


@compiled
def move(evaluator: Evaluator, variable: int, new: int) -> None:
    """From an option or FREE, to an option or FREE."""
    old, evaluator.choice[variable] = evaluator.choice[variable], new
    tell_constraints(evaluator.breaches, evaluator.effort, variable, new)
    for which in range(2):
        member = evaluator.sets_of[variable, which]
        section = evaluator.sections[member]
        if old != FREE and new != FREE:
            _shift(evaluator, member, old, new)
        elif old != new:
            for arc in range(section.narrow, section.end):
                update(evaluator, member, arc, max(old, new), 1 if old == FREE else -1)
        narrow, wide, tables = section.wide - section.narrow, section.table - section.wide, section.end - section.table
        widest = evaluator.arcs[section.table - 1].length if wide else 0
        evaluator.effort.steps += 12 + 2 * narrow + (2 + widest // LANES) * wide + (4 + evaluator.width // 4) * tables


@inlined
def _shift(evaluator: Evaluator, member: int, old: int, new: int) -> None:
    rows, windows, tables, target, arcs = (
        evaluator.rows,
        evaluator.windows,
        evaluator.tables,
        evaluator.target,
        evaluator.arcs,
    )
    section = evaluator.sections[member]
    for arc in range(np.uint64(section.narrow), np.uint64(section.wide)):
        pattern, to = load4(windows, NARROW * np.int64(arc)), target[arc]
        store(rows, to + old, minus(load4(rows, to + old), pattern))
        store(rows, to + new, plus(load4(rows, to + new), pattern))
    for arc in range(np.uint64(section.wide), np.uint64(section.table)):
        at, to, end = np.int64(arcs[arc].at), np.int64(target[arc]), arcs[arc].at + arcs[arc].length
        while True:
            pattern = load8(windows, at)
            store(rows, to + old, minus(load8(rows, to + old), pattern))
            store(rows, to + new, plus(load8(rows, to + new), pattern))
            at, to = at + LANES, to + LANES
            if at >= end:
                break
    for arc in range(np.uint64(section.table), np.uint64(section.end)):
        gone, come, to = arcs[arc].at + old * evaluator.width, arcs[arc].at + new * evaluator.width, target[arc]
        for k in range(0, evaluator.width, LANES):
            change = times(minus(load8(tables, come + k), load8(tables, gone + k)), evaluator.weight[arc])
            store(rows, to + k, plus(load8(rows, to + k), change))


@compiled
def adopt(evaluator: Evaluator, choice: np.ndarray) -> None:
    for variable in range(len(choice)):
        if evaluator.choice[variable] != choice[variable]:
            move(evaluator, variable, choice[variable])


@inlined
def update_edge(evaluator: Evaluator, one: int, arc: int, back: int, sign: int) -> None:
    """Add or take away all that an edge does, so that its patterns can be changed in between."""
    for member, own in ((one, arc), (evaluator.arcs[arc].other + 0, back)):
        for variable in range(evaluator.first[member], evaluator.end[member]):
            if evaluator.choice[variable] != FREE:
                update(evaluator, member, own, evaluator.choice[variable], sign)
                evaluator.effort.steps += 6 + evaluator.arcs[arc].length // LANES
        if arc == back:
            break
