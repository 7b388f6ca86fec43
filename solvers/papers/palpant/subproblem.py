"""The sub-problems of large neighbourhood search: choosing the freed units, and the exact solver."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below
from solvers.compiled.structs import Rows
from solvers.engines.links.flat import FlatLinks
from solvers.engines.links.tally import FREE, NEVER, LinkTally, Window, lift, place, price


class Subproblem(NamedTuple):
    units: np.ndarray  # (most freed units,)
    before: np.ndarray  # (units,) the option that a freed unit had, FREE for all others
    rows: np.ndarray  # (most freed units, most options) the prices of the options not yet tried
    cheapest: np.ndarray  # (most freed units,) scratch: the least price of each
    windows: Rows  # (most freed units + 1,) of Window: the frequencies allowed at each depth


def new_subproblem(tally: LinkTally, size: int) -> Subproblem:
    size = min(size, len(tally.choice))
    return Subproblem(
        units=np.zeros(size, np.int64),
        before=np.full(len(tally.choice), FREE),
        rows=np.zeros((size, len(tally.row)), np.int64),
        cheapest=np.zeros(size, np.int64),
        windows=Window.rows(size + 1),
    )


@compiled
def free_around(flat: FlatLinks, tally: LinkTally, sub: Subproblem, seed: int, size: int) -> int:
    """Free up to `size` units, breadth first from `seed` (Section 5.4.2). Returns their number."""
    sub.units[0], sub.before[seed] = seed, tally.choice[seed]
    count, head = 1, 0
    while head < count < size:
        first = flat.neighbour_start[sub.units[head]]
        degree = flat.neighbour_start[sub.units[head] + 1] - first
        offset = below(tally.rng, degree)
        for k in range(degree):
            other = flat.neighbours[first + (k + offset) % degree]
            if sub.before[other] == FREE and count < size:
                sub.units[count], sub.before[other] = other, tally.choice[other]
                count += 1
        head += 1
    for unit in sub.units[:count]:
        lift(flat, tally, unit)
    return count


@compiled
def close(flat: FlatLinks, tally: LinkTally, sub: Subproblem, count: int, keep: bool) -> None:
    """End a sub-problem, with its new options or its old ones."""
    for unit in sub.units[:count]:
        if not keep:
            place(flat, tally, unit, sub.before[unit])
        sub.before[unit] = FREE


@compiled
def solve_exactly(
    flat: FlatLinks, tally: LinkTally, sub: Subproblem, count: int, bound: int, span: int, nodes: int
) -> bool:
    """Place the freed units at a cost of at most `bound`, inside `sub.windows[0]` and within `span`.

    Depth-first search with forward checking: smallest domain first, and its cheapest, then lowest,
    option first. After `nodes` nodes it gives up, and leaves the units free.
    """
    depth, arrived = 0, True
    while 0 <= depth < count and nodes > 0:
        if arrived:
            _branch(flat, tally, sub, depth, count, bound)
        unit, row = sub.units[depth], sub.rows[depth]
        lift(flat, tally, unit)
        first, pick = flat.option_start[unit], 0
        for k in range(flat.option_start[unit + 1] - first):
            if row[k] < row[pick]:
                pick = k
        tally.effort.steps += flat.option_start[unit + 1] - first
        arrived = row[pick] != NEVER
        if arrived:
            row[pick] = NEVER
            place(flat, tally, unit, first + pick)
            sub.windows[depth + 1].floor = max(sub.windows[depth].floor, flat.options.high[first + pick] - span)
            sub.windows[depth + 1].ceiling = min(sub.windows[depth].ceiling, flat.options.low[first + pick] + span)
            arrived = flat.options.high[first + pick] - flat.options.low[first + pick] <= span
            depth += arrived
            nodes -= 1
        else:
            depth -= 1
    tally.window.floor, tally.window.ceiling = 0, NEVER
    if depth < count:
        for unit in sub.units[:count]:
            lift(flat, tally, unit)
    return depth == count


@compiled
def _branch(flat: FlatLinks, tally: LinkTally, sub: Subproblem, depth: int, count: int, bound: int) -> None:
    """Bring the unit with the fewest affordable options to `depth`, and list those options."""
    floor, ceiling = sub.windows[depth].floor, sub.windows[depth].ceiling
    slack = bound - tally.totals.cost
    # Two free units may tip the same cumulative constraint, so the bound leaves those out.
    for position in range(depth, count):
        first, end = flat.option_start[sub.units[position]], flat.option_start[sub.units[position] + 1]
        table, low, high = (
            tally.table[first:end],
            flat.options.low[first:end],
            flat.options.high[first:end],
        )
        least = NEVER
        for k in range(end - first):
            least = min(least, table[k] if (low[k] >= floor) & (high[k] <= ceiling) else NEVER)
        sub.cheapest[position] = least
        slack = slack - least if slack >= 0 else slack
        tally.effort.steps += 20 + (end - first) // 2
    fewest, chosen = NEVER, depth
    for position in range(depth, count if slack >= 0 else depth):
        first, end = flat.option_start[sub.units[position]], flat.option_start[sub.units[position] + 1]
        table, low, high = (
            tally.table[first:end],
            flat.options.low[first:end],
            flat.options.high[first:end],
        )
        affordable, limit = 0, sub.cheapest[position] + slack
        for k in range(end - first):
            affordable += (low[k] >= floor) & (high[k] <= ceiling) & (table[k] <= limit)
        if affordable < fewest:
            fewest, chosen = affordable, position
        tally.effort.steps += 20 + (end - first) // 2
    limit = sub.cheapest[chosen] + slack if slack >= 0 else -1
    sub.units[depth], sub.units[chosen] = sub.units[chosen], sub.units[depth]
    tally.window.floor, tally.window.ceiling = floor, ceiling
    unit = sub.units[depth]
    if slack >= 0:
        price(flat, tally, unit)
    for k in range(flat.option_start[unit + 1] - flat.option_start[unit]):
        sub.rows[depth, k] = tally.row[k] if tally.row[k] <= limit else NEVER
