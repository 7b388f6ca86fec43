"""Heat-bath moves: a variable takes the option of the least cost plus noise.

With Gumbel noise that is a draw from the Boltzmann distribution.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.lanes import WIDE, aligned_zeros, find, least, load, lower, minus, plus, store
from solvers.compiled.rng import below
from solvers.compiled.structs import Rows, Struct
from solvers.core.arrays import ints
from solvers.engines.costs.network import CostNetwork, set_groups, set_sizes
from solvers.engines.costs.tally import FREE, CostTally, move, row_of
from solvers.engines.costs.wiring import BLOCKED, Patterns, Wiring

NOISE = 4096
MOST_AT_ONCE, BLOCK = 1000, 250
"""Groups. A larger network goes block by block, so that the rows in use stay in the processor's cache."""
FAR = 1 << 50


class Pace(Struct):
    """How often a group is visited."""

    share: float  # of the sweeps
    due: float
    tried: float  # visits
    moved: float  # moves


class Bath(NamedTuple):
    pace: Rows  # (groups,) of Pace
    mask_at: np.ndarray  # (variables,) the middle of its mask
    masks: np.ndarray  # by distance, both ways: what a variable adds to its own two rows
    apart: (
        np.ndarray
    )  # (groups,) the distance from which its variables cost each other nothing; 0 if it never moves whole
    noise: np.ndarray  # (NOISE + width,)
    row: np.ndarray  # (2, width) scratch
    best: np.ndarray  # scratch for redoing a group
    chosen: np.ndarray  # likewise
    rng: np.ndarray


def new_bath(network: CostNetwork, wiring: Wiring, patterns: Patterns, rng: np.ndarray) -> Bath:
    width, groups, edges = wiring.width, network.groups, network.edges
    group_of = set_groups(network)
    inner = np.flatnonzero(group_of[edges.one] == group_of[edges.other])
    apart = np.zeros(groups, np.int64)
    np.maximum.at(apart, group_of[edges.one[inner]], edges.reach[inner])
    members, roles = set_sizes(network), np.bincount(group_of[groups:])
    smallest = np.minimum.reduceat(members[groups:], np.cumsum(roles) - roles)
    apart *= (roles == 1) | ((roles == 2) & (smallest == 1))

    reach, loops = int(edges.reach[inner].max(initial=1)), inner[edges.one[inner] == edges.other[inner]]
    arcs, own = wiring.arcs[wiring.arcs_of[loops, 0]], np.zeros((len(members), reach), np.int32)
    distance = np.minimum(np.arange(reach), arcs.lanes[:, None] // 2)
    own[edges.one[loops]] = patterns.windows[(arcs.at + arcs.lanes // 2 - 1)[:, None] + distance]
    kinds, kind = np.unique(own[groups:] + own[group_of[groups:]], axis=0, return_inverse=True)
    masks = np.pad(kinds, ((0, 0), (0, width + 2 - reach)))[:, np.abs(np.arange(-width, width + 2))]
    most = int((members[:groups] * (apart > 0)).max())
    return Bath(
        pace=Pace.rows(groups, share=1),
        mask_at=ints(kind.ravel() * masks.shape[1] + width)[network.sets_of[:, 1] - groups],
        masks=masks.ravel(),
        apart=apart,
        noise=aligned_zeros(NOISE + width),
        row=aligned_zeros(2 * width),
        best=np.zeros((2, most + 1, width + 1), np.int64),
        chosen=np.zeros(most, np.int64),
        rng=rng,
    )


@inlined
def _draw(tally: CostTally, bath: Bath, variable: int, old: int, noise: int) -> int:
    """Fill `bath.row` with each option's cost and noise. Returns the least."""
    rows, shared, own = tally.rows, row_of(tally, variable, 0), row_of(tally, variable, 1)
    mask, block = bath.mask_at[variable] - old, 0
    lowest = plus(plus(load(rows, shared), load(rows, own)), minus(load(bath.noise, noise), load(bath.masks, mask)))
    store(bath.row, 0, lowest)
    for block in range(WIDE, tally.width, WIDE):
        costs = plus(load(rows, shared + block), load(rows, own + block))
        costs = plus(costs, minus(load(bath.noise, noise + block), load(bath.masks, mask + block)))
        store(bath.row, block, costs)
        lowest = lower(lowest, costs)
    return least(lowest)


@inlined
def _first(row: np.ndarray, value: int) -> int:
    at = 0
    while find(load(row, at), value) == WIDE:
        at += WIDE
    return at + find(load(row, at), value)


@compiled
def place_rest(tally: CostTally, bath: Bath, order: np.ndarray) -> None:
    """Give each free variable, in this order, the option of the least cost plus noise."""
    for variable in order:
        if tally.choice[variable] == FREE:
            shared, own, noise = row_of(tally, variable, 0), row_of(tally, variable, 1), below(bath.rng, NOISE)
            pick, cheapest = 0, FAR
            for k in range(tally.width):
                cost = np.int64(tally.rows[shared + k]) + tally.rows[own + k] + bath.noise[noise + k]
                pick, cheapest = (k, cost) if cost < cheapest else (pick, cheapest)
            move(tally, variable, pick)
            tally.effort.steps += 10 + tally.width


@compiled
def energy(tally: CostTally, bath: Bath, most: int) -> int:
    """The cost of the plan in hand as the rows have it, if no variable counts for more than `most`."""
    twice = 0
    for variable in range(len(tally.choice)):
        twice += min(held(tally, bath, variable), most)
    tally.effort.steps += 4 * len(tally.choice)
    return twice // 2


@inlined
def held(tally: CostTally, bath: Bath, variable: int) -> int:
    """What a variable's option costs."""
    option = tally.choice[variable]
    both = tally.rows[row_of(tally, variable, 0) + option] + tally.rows[row_of(tally, variable, 1) + option]
    return both - bath.masks[bath.mask_at[variable]]


@compiled
def sweep(tally: CostTally, bath: Bath, groups: np.ndarray, steps: int, whole_groups: int) -> float:
    """Sweeps for about so many steps, and at least one. Returns how much cost the moves of a sweep put on."""
    size, rise = len(groups) if len(groups) <= MOST_AT_ONCE else BLOCK, 0.0
    for low in range(0, len(groups), max(1, size)):
        block = groups[low : low + size]
        rise += _sweep_block(tally, bath, block, tally.effort.steps + steps * len(block) // len(groups), whole_groups)
    return rise


@compiled
def _sweep_block(tally: CostTally, bath: Bath, groups: np.ndarray, pause: int, whole_groups: int) -> float:
    """Each group in turn. One time in `whole_groups` it chooses all its options at once, else one by one."""
    row, rise, sweeps = bath.row, 0.0, 0
    while sweeps == 0 or tally.effort.steps < pause:
        visits = 0
        for k in range(len(groups)):
            group = np.uint64(groups[k])
            pace = bath.pace[group]
            pace.due += pace.share
            if pace.due < 1:
                continue
            pace.due -= 1
            pace.tried += 1
            if bath.apart[group] and below(bath.rng, whole_groups) == 0:
                _redo_group(tally, bath, groups[k])
                continue
            for variable in range(np.uint64(tally.first[group]), np.uint64(tally.end[group])):
                old, noise = tally.choice[variable], below(bath.rng, NOISE)
                cheapest = _draw(tally, bath, variable, old, noise)
                if cheapest < row[np.uint64(old)]:
                    new = _first(row, cheapest)
                    change = cheapest - bath.noise[noise + new] - row[old] + bath.noise[noise + old]
                    rise += max(change, 0) / pace.share
                    pace.moved += 1
                    move(tally, np.int64(variable), new)  # type: ignore[arg-type]
            visits += tally.end[group] - tally.first[group]
        tally.effort.steps += len(groups) + visits * (8 + tally.width // WIDE)
        sweeps += 1
    return rise / sweeps


@compiled
def set_pace(tally: CostTally, bath: Bath, groups: np.ndarray, restless: float, memory: float) -> None:
    for group in groups:
        pace = bath.pace[group]
        pace.share = 1 / (1 + restless * pace.moved / (1 + pace.tried) / (tally.end[group] - tally.first[group]))
        pace.moved, pace.tried = memory * pace.moved, memory * pace.tried


@compiled
def _redo_group(tally: CostTally, bath: Bath, group: int) -> None:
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
