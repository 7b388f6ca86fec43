"""Min-sum belief propagation over a region's tables. Its plans found a population far better than random ones."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE, aligned_zeros, least, load, lower, minus, plus, raised, store
from solvers.search.restriction import Region

REINFORCEMENT = 0.005
"""With each pass, a belief keeps so much more of the last, which makes the passes settle on one plan."""


class Beliefs(NamedTuple):
    messages: np.ndarray  # (arcs * width,) what each option costs beyond that arc, above the least
    belief: np.ndarray  # (variables * width,) likewise beyond all arcs
    opposite: np.ndarray  # (arcs,)
    order: np.ndarray  # (variables,)
    rows: np.ndarray  # (2 * width,) scratch
    ceiling: int


def new_beliefs(region: Region, ceiling: int) -> Beliefs:
    arcs, width, count = int(region.start[-1]), region.width, len(region.variables)
    pairs, opposite = np.argsort(region.edge[:arcs], kind="stable").reshape(-1, 2), np.zeros(arcs, np.int64)
    opposite[pairs] = pairs[:, ::-1]
    messages, belief, rows = (aligned_zeros(size * width) for size in (arcs, count, 2))
    return Beliefs(messages, belief, opposite, np.arange(count), rows, ceiling)


@compiled
def propagate(region: Region, beliefs: Beliefs, passes: int, plan: np.ndarray, rng: np.ndarray) -> int:
    """One more pass, in a random order. `plan` gets the options that are believed best. Returns the steps."""
    width, order, row, steps = region.width, beliefs.order, beliefs.rows, 0
    kept = np.float32(min(1.0, REINFORCEMENT * passes))
    for k in range(len(order)):
        pick = k + below(rng, len(order) - k)
        variable, order[pick] = order[pick], order[k]
        order[k], own = variable, beliefs.belief[variable * width : (variable + 1) * width]
        for option in range(width):
            row[option] = region.own[variable * width + option] + np.int32(kept * min(own[option], beliefs.ceiling))
        for block in range(0, width, WIDE):
            costs = load(row, block)
            for arc in range(region.start[variable], region.start[variable + 1]):
                costs = plus(costs, load(beliefs.messages, arc * width + block))
            store(row, block, costs)
        plan[variable] = _cheapest(row, width)
        for option in range(width):
            own[option] = row[option] - row[plan[variable]]
        for arc in range(region.start[variable], region.start[variable + 1]):
            steps += _send(region, beliefs, own, arc)
        steps += 20 + width
    return steps


@inlined
def _cheapest(row: np.ndarray, width: int) -> int:
    lowest, option = load(row, 0), 0
    for block in range(WIDE, width, WIDE):
        lowest = lower(lowest, load(row, block))
    value = least(lowest)
    while row[option] != value:
        option += 1
    return option


@inlined
def _send(region: Region, beliefs: Beliefs, belief: np.ndarray, arc: int) -> int:
    """For each option of the other end, the least cost on this side. Most options here are too dear to matter."""
    width, mine, messages, opposite = region.width, beliefs.rows, beliefs.messages, beliefs.opposite[arc]
    for block in range(0, width, WIDE):
        store(mine, block, minus(load(belief, block), load(messages, arc * width + block)))
    best, table, out = _cheapest(mine, width), region.table_at[opposite], opposite * width
    lowest, highest, count = mine[best], 0, 0
    for option in range(width):
        messages[out + option] = region.tables[table + best * width + option]
        highest = max(highest, messages[out + option])
    for option in range(width):
        mine[width + count] = option
        count += (mine[option] - lowest < highest) & (option != best)
    for option in mine[width : width + count]:
        for block in range(0, width, WIDE):
            costs = raised(load(region.tables, table + option * width + block), mine[option] - lowest)
            store(messages, out + block, lower(load(messages, out + block), costs))
    return 40 + width + count * (3 + width // WIDE)
