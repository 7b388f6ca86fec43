"""The best options for all variables of one group at once, such as all channels of a cell."""

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE, load, plus, store
from solvers.search.adjacency import BLOCKED
from solvers.search.evaluator import CostTally, move, row_of
from solvers.search.gibbs import FAR, NOISE, Bath, held


@compiled
def redo_group(tally: CostTally, bath: Bath, group: int) -> None:
    """The cheapest options under noise that are far enough apart, by dynamic programming from the top down.

    A group with two roles has a leader, such as a BCCH, whose row differs from the others'.
    """
    first, end, width, best, apart = tally.first[group], tally.end[group], tally.width, bath.best, bath.apart[group]
    leader = first if tally.sets_of[first, 1] != tally.sets_of[first + 1, 1] else end - 1
    noise, present = below(bath.rng, NOISE), 0
    for kind, variable in enumerate((first + end - 1 - leader, leader)):
        _without_the_group(tally, bath, variable, bath.row[kind * width :], noise)
    plain_row, leaders_row = bath.row[:width], bath.row[width:]
    for variable in range(first, end):
        option = tally.choice[variable]
        inner = held(tally, bath, variable) + bath.noise[noise + option]
        outer = (leaders_row if variable == leader else plain_row)[option]
        present += inner + outer
    # best[0, m, k]: m plain variables from option k up; best[1, m, k]: m variables, of which one is the leader.
    for count in range(1, end - first + 1):
        plain, led = FAR, FAR
        best[0, count, width], best[1, count, width] = plain, led
        for k in range(width - 1, -1, -1):
            rest = min(k + apart, width)
            as_plain, as_leader = _bar(plain_row[k]), _bar(leaders_row[k])
            plain = min(plain, as_plain + best[0, count - 1, rest])
            led = min(
                led, as_leader + best[0, count - 1, rest], as_plain + best[1, count - 1, rest] if count > 1 else led
            )
            best[0, count, k], best[1, count, k] = plain, led
    tally.effort.steps += 60 + 3 * (end - first) * width
    if 2 * best[1, end - first, 0] < present:
        _take_the_best(tally, bath, first, end, leader, apart)


@inlined
def _without_the_group(tally: CostTally, bath: Bath, variable: int, row: np.ndarray, noise: int) -> None:
    """A variable's costs with noise, less all that comes from its own group."""
    shared, own, group = row_of(tally, variable, 0), row_of(tally, variable, 1), tally.sets_of[variable, 0]
    for block in range(0, tally.width, WIDE):
        costs = plus(load(tally.rows, shared + block), load(tally.rows, own + block))
        store(row, block, plus(costs, load(bath.noise, noise + block)))
    for which in range(2):
        section = tally.sections[tally.sets_of[variable, which]]
        for arc in tally.arcs[section.narrow : section.table]:
            if tally.first[group] <= tally.first[arc.other] < tally.end[group]:
                for option in tally.choice[tally.first[arc.other] : tally.end[arc.other]]:
                    low = option - arc.lanes // 2 + 1
                    for k in range(max(0, low), min(tally.width, low + arc.lanes)):
                        row[k] -= tally.windows[arc.at + k - low]
        tally.effort.steps += section.table - section.narrow


@inlined
def _take_the_best(tally: CostTally, bath: Bath, first: int, end: int, leader: int, apart: int) -> None:
    best, chosen, width, own = bath.best, bath.chosen, tally.width, tally.choice[first:end]
    k, needs_leader, slot, lead = 0, 1, 0, leader - first
    for count in range(end - first, 0, -1):
        while best[needs_leader, count, k] == best[needs_leader, count, k + 1]:
            k += 1
        rest = min(k + apart, width)
        if needs_leader and best[1, count, k] == _bar(bath.row[width + k]) + best[0, count - 1, rest]:
            chosen[lead], needs_leader = k, 0
        else:
            slot += slot == lead
            chosen[slot], slot = k, slot + 1
        k = rest
    for mine in range(len(own)):  # whoever can keep its option does
        for k in range(len(own)):
            if chosen[k] == own[mine] and tally.sets_of[first + k, 1] == tally.sets_of[first + mine, 1]:
                chosen[k], chosen[mine] = chosen[mine], chosen[k]
    for mine in range(len(own)):
        if own[mine] != chosen[mine]:
            move(tally, first + mine, chosen[mine])


@inlined
def _bar(cost: int) -> int:
    return cost if cost < BLOCKED * 3 // 4 else 1 << 40
