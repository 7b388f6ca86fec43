"""The sub-problems of large neighbourhood search: choosing the freed units, and the exact solver."""

from typing import NamedTuple

import numpy as np

from solvers.jit import kernel
from solvers.links.model import HIGH, LOW, Model
from solvers.links.state import CEILING, COST, FLOOR, FREE, NEVER, STEPS, State, lift, place, price
from solvers.rng import below


class Subproblem(NamedTuple):
    units: np.ndarray  # (most freed units,)
    before: np.ndarray  # (units,) the option that a freed unit had, FREE for all others
    rows: np.ndarray  # (most freed units, most options) the prices of the options not yet tried
    windows: np.ndarray  # (most freed units + 1, 2) the frequencies allowed at each depth


def new_subproblem(state: State, size: int) -> Subproblem:
    size = min(size, len(state.choice))
    return Subproblem(
        units=np.zeros(size, np.int64),
        before=np.full(len(state.choice), FREE),
        rows=np.zeros((size, len(state.row)), np.int64),
        windows=np.zeros((size + 1, 2), np.int64),
    )


@kernel
def free_around(model: Model, state: State, sub: Subproblem, seed: int, size: int) -> int:
    """Free up to `size` units, breadth first from `seed` (Section 5.4.2). Returns their number."""
    sub.units[0], sub.before[seed] = seed, state.choice[seed]
    count, head = 1, 0
    while head < count < size:
        first = model.neighbour_start[sub.units[head]]
        degree = model.neighbour_start[sub.units[head] + 1] - first
        offset = below(state.rng, degree)
        for k in range(degree):
            other = model.neighbours[first + (k + offset) % degree]
            if sub.before[other] == FREE and count < size:
                sub.units[count], sub.before[other] = other, state.choice[other]
                count += 1
        head += 1
    for unit in sub.units[:count]:
        lift(model, state, unit)
    return count


@kernel
def close(model: Model, state: State, sub: Subproblem, count: int, keep: bool) -> None:
    """End a sub-problem, with its new options or its old ones."""
    for unit in sub.units[:count]:
        if not keep:
            place(model, state, unit, sub.before[unit])
        sub.before[unit] = FREE


@kernel
def solve_exactly(model: Model, state: State, sub: Subproblem, count: int, bound: int, span: int, nodes: int) -> bool:
    """Place the freed units at a cost of at most `bound`, inside `sub.windows[0]` and within `span`.

    Depth-first search with forward checking: smallest domain first, and its cheapest, then lowest,
    option first. After `nodes` nodes it gives up, and leaves the units free.
    """
    depth, arrived = 0, True
    while 0 <= depth < count and nodes > 0:
        if arrived:
            _branch(model, state, sub, depth, count, bound)
        unit, row = sub.units[depth], sub.rows[depth]
        lift(model, state, unit)
        first, pick = model.option_start[unit], 0
        for k in range(model.option_start[unit + 1] - first):
            if row[k] < row[pick]:
                pick = k
        state.totals[STEPS] += model.option_start[unit + 1] - first
        arrived = row[pick] != NEVER
        if arrived:
            row[pick] = NEVER
            place(model, state, unit, first + pick)
            sub.windows[depth + 1, 0] = max(sub.windows[depth, 0], model.options[HIGH, first + pick] - span)
            sub.windows[depth + 1, 1] = min(sub.windows[depth, 1], model.options[LOW, first + pick] + span)
            arrived = model.options[HIGH, first + pick] - model.options[LOW, first + pick] <= span
            depth += arrived
            nodes -= 1
        else:
            depth -= 1
    state.totals[FLOOR], state.totals[CEILING] = 0, NEVER
    if depth < count:
        for unit in sub.units[:count]:
            lift(model, state, unit)
    return depth == count


@kernel
def _branch(model: Model, state: State, sub: Subproblem, depth: int, count: int, bound: int) -> None:
    """Bring the unit with the fewest affordable options to `depth`, and list those options."""
    floor, ceiling = sub.windows[depth, 0], sub.windows[depth, 1]
    slack = bound - state.totals[COST]
    # Two free units may tip the same cumulative constraint, so the bound leaves those out.
    for position in range(depth, count):
        first, end = model.option_start[sub.units[position]], model.option_start[sub.units[position] + 1]
        table, low, high = (
            state.table[first:end],
            model.options[LOW, first:end],
            model.options[HIGH, first:end],
        )
        least = NEVER
        for k in range(end - first):
            least = min(least, table[k] if (low[k] >= floor) & (high[k] <= ceiling) else NEVER)
        sub.rows[position, 0] = least
        slack = slack - least if slack >= 0 else slack
        state.totals[STEPS] += 20 + (end - first) // 2
    fewest, chosen = NEVER, depth
    for position in range(depth, count if slack >= 0 else depth):
        first, end = model.option_start[sub.units[position]], model.option_start[sub.units[position] + 1]
        table, low, high = (
            state.table[first:end],
            model.options[LOW, first:end],
            model.options[HIGH, first:end],
        )
        affordable, limit = 0, sub.rows[position, 0] + slack
        for k in range(end - first):
            affordable += (low[k] >= floor) & (high[k] <= ceiling) & (table[k] <= limit)
        if affordable < fewest:
            fewest, chosen = affordable, position
        state.totals[STEPS] += 20 + (end - first) // 2
    limit = sub.rows[chosen, 0] + slack if slack >= 0 else -1
    sub.units[depth], sub.units[chosen] = sub.units[chosen], sub.units[depth]
    state.totals[FLOOR], state.totals[CEILING] = floor, ceiling
    unit = sub.units[depth]
    if slack >= 0:
        price(model, state, unit)
    for k in range(model.option_start[unit + 1] - model.option_start[unit]):
        sub.rows[depth, k] = state.row[k] if state.row[k] <= limit else NEVER
