"""Heat-bath moves for cells, over int32 rows of costs that are read and updated by SIMD.

A carrier takes the channel of the least cost plus noise. With Gumbel noise that is a draw from the
Boltzmann distribution. Separations between cells may be broken at a price, which `reprice` raises for
as long as they are; those within a cell never are.
"""

import numpy as np

from solvers.auto.cells.bath import BLOCKED, NOISE, WIDEST_WINDOW, Bath
from solvers.compiled.jit import compiled, inlined
from solvers.compiled.lanes import (
    WIDE,
    find,
    least,
    load,
    load4,
    load8,
    lower,
    minus,
    plus,
    store,
    times,
)
from solvers.compiled.rng import below

MOST_AT_ONCE, BLOCK = 1000, 250
"""Cells. A larger network goes block by block, so that the rows in use stay in the processor's cache."""


@inlined
def _harm(bath: Bath, cell: int, old: int, new: int) -> None:
    """Channel 0 is in the margin, and stands for none."""
    harm, near, damage = bath.harm.rows, bath.harm.near, bath.harm.damage
    for arc in range(np.uint64(bath.harm.start[cell]), np.uint64(bath.harm.start[cell + 1])):
        pattern, row = load4(damage, 4 * np.int64(arc)), near[arc] - 1
        if old:
            store(harm, row + old, minus(load4(harm, row + old), pattern))
        store(harm, row + new, plus(load4(harm, row + new), pattern))
    bath.counters.steps += 2 * (bath.harm.start[cell + 1] - bath.harm.start[cell])


@inlined
def _fine(bath: Bath, carrier: int, channel: int, sign: int) -> None:
    cell, fines, rules, width = bath.cell_of[carrier], bath.fines.rows, bath.fines.separations, bath.width
    role = np.int64(carrier > bath.carrier_start[cell])
    for rule in range(np.uint64(bath.fines.start[cell]), np.uint64(bath.fines.start[cell + 1])):
        price = sign * int(bath.fines.prices[np.uint64(rules[rule].pair)])
        for theirs in range(2):
            at, apart = (2 * rules[rule].other + theirs) * width + channel, rules[rule].apart[role, theirs]
            if apart <= WIDEST_WINDOW:
                store(fines, at - 3, plus(load8(fines, at - 3), times(load8(bath.fines.windows, 8 * apart), price)))
            else:
                for near in range(at - apart + 1, at + apart):
                    fines[near] += price
    for at in range(2 * cell * width, 2 * (cell + 1) * width, width):
        for block in range(0, width, WIDE):
            own = times(load(bath.co_cell.masks, bath.co_cell.at[cell] - channel + block), sign)
            store(fines, at + block, plus(load(fines, at + block), own))
    bath.counters.steps += 20 + 5 * (bath.fines.start[cell + 1] - bath.fines.start[cell])


@compiled
def restamp(bath: Bath, with_harm: bool) -> None:
    """Build the rows anew, after a change of the prices or of the damage."""
    for k in range(len(bath.fines.blocked)):
        bath.fines.rows[k] = bath.fines.blocked[k]
    for k in range(len(bath.harm.rows) * with_harm):
        bath.harm.rows[k] = 0
    for carrier, channel in enumerate(bath.channel):
        if channel:
            _fine(bath, carrier, channel, np.int64(1))  # type: ignore[arg-type]
            if with_harm:
                _harm(bath, bath.cell_of[carrier], np.int64(0), channel)  # type: ignore[arg-type]


@inlined
def _move(bath: Bath, carrier: int, new: int) -> None:
    old, bath.channel[carrier] = bath.channel[carrier], new
    _harm(bath, bath.cell_of[carrier], old, new)
    for sign, channel in ((-1, old), (1, new)):
        if channel:
            _fine(bath, carrier, channel, sign)


@compiled
def sweep(bath: Bath, sweeps: int, whole_cells: int) -> None:
    cells = len(bath.co_cell.apart)
    size = cells if cells <= MOST_AT_ONCE else BLOCK
    for low in range(0, cells, size):
        _sweep_block(bath, low, min(low + size, cells), sweeps, whole_cells)


@compiled
def _sweep_block(bath: Bath, low: int, high: int, sweeps: int, whole_cells: int) -> None:
    """Each cell in turn. One time in `whole_cells` it chooses all its channels at once, else carrier by carrier."""
    harm, fines, row, width = bath.harm.rows, bath.fines.rows, bath.scratch.row, bath.width
    for _ in range(sweeps):
        for cell in range(low, high):
            bath.pace.due[cell] += bath.pace.share[cell]
            if bath.pace.due[cell] < 1:
                continue
            bath.pace.due[cell] -= 1
            bath.pace.tried[cell] += 1
            first, end = bath.carrier_start[cell], bath.carrier_start[cell + 1]
            if below(bath.rng, whole_cells) == 0:
                _redo_cell(bath, cell)
                continue
            for carrier in range(np.uint64(first), np.uint64(end)):
                old, noise = bath.channel[carrier], below(bath.rng, NOISE)
                at, own = (2 * cell + (np.int64(carrier) > first)) * width, bath.co_cell.at[cell] - old
                lowest = load(bath.scratch.barred, 0)
                for block in range(0, width, WIDE):
                    costs = plus(load(harm, cell * width + block), load(fines, at + block))
                    costs = plus(minus(costs, load(bath.co_cell.masks, own + block)), load(bath.noise, noise + block))
                    store(row, block, costs)
                    lowest = lower(lowest, costs)
                cheapest = least(lowest)
                if cheapest < min(row[np.uint64(old)], BLOCKED // 2):
                    new = 0
                    while find(load(row, new), cheapest) == WIDE:
                        new += WIDE
                    new += find(load(row, new), cheapest)
                    bath.pace.moved[cell] += 1
                    _move(bath, np.int64(carrier), new)  # type: ignore[arg-type]
            bath.counters.steps += (end - first) * (8 + width // 16)
        bath.counters.steps += high - low


@compiled
def _redo_cell(bath: Bath, cell: int) -> None:
    """The cheapest set of channels under noise, by dynamic programming from the top channel down."""
    first, width, best = bath.carrier_start[cell], bath.width, bath.scratch.best
    demand, apart = bath.carrier_start[cell + 1] - first, bath.co_cell.apart[cell]
    own, row, noise = bath.channel[first : first + demand], bath.scratch.row, below(bath.rng, NOISE)
    for block in range(0, width, WIDE):
        costs = plus(load(bath.harm.rows, cell * width + block), load(bath.noise, noise + block))
        for channel in own:
            if channel:
                costs = minus(costs, load(bath.co_cell.masks, bath.co_cell.at[cell] - channel + block))
        store(row, block, costs)
    bcch, tch = bath.fines.rows[2 * cell * width :], bath.fines.rows[(2 * cell + 1) * width :]
    # best[0, m, k]: m TCHs from channel k up; best[1, m, k]: m carriers, of which one is the BCCH.
    for count in range(1, demand + 1):
        plain, led = 1 << 50, 1 << 50
        best[0, count, width], best[1, count, width] = plain, led
        for k in range(width - 1, -1, -1):
            rest = min(k + apart, width)
            as_tch, as_bcch = _bar(row[k] + tch[k]), _bar(row[k] + bcch[k])
            plain = min(plain, as_tch + best[0, count - 1, rest])
            led = min(led, as_bcch + best[0, count - 1, rest], as_tch + best[1, count - 1, rest] if count > 1 else led)
            best[0, count, k], best[1, count, k] = plain, led
    chosen, k, needs_bcch, slot = bath.scratch.chosen, 0, 1, 1
    for count in range(demand, 0, -1):
        while best[needs_bcch, count, k] == best[needs_bcch, count, k + 1]:
            k += 1
        rest = min(k + apart, width)
        if needs_bcch and best[1, count, k] == _bar(row[k] + bcch[k]) + best[0, count - 1, rest]:
            chosen[0], needs_bcch = k, 0
        else:
            chosen[slot], slot = k, slot + 1
        k = rest
    for mine in range(1, demand):
        for k in range(1, demand):
            if chosen[k] == own[mine]:
                chosen[k], chosen[mine] = chosen[mine], chosen[k]
    for mine in range(demand):
        if own[mine] != chosen[mine]:
            _move(bath, first + mine, chosen[mine])
    bath.counters.steps += 30 + 3 * demand * width


@compiled
def _bar(cost: int) -> int:
    return cost if cost < BLOCKED // 2 else 1 << 40


@compiled
def reprice(bath: Bath, floor: float, rise: float, fall: float, ceiling: int) -> int:
    """Returns the number of pairs of cells that break a separation."""
    first, rules, count = bath.carrier_start, bath.fines.separations, 0
    for cell in range(len(bath.co_cell.apart)):
        for mine in range(first[cell], first[cell + 1]):
            role, here = np.int64(mine > first[cell]), bath.channel[mine]
            if bath.fines.rows[(2 * cell + role) * bath.width + here] % BLOCKED:
                for rule in range(bath.fines.start[cell], bath.fines.start[cell + 1]):
                    other, apart = rules[rule].other, rules[rule].apart
                    for theirs in range(first[other], first[other + 1]):
                        if abs(bath.channel[theirs] - here) < apart[role, np.int64(theirs > first[other])]:
                            bath.fines.broken[rules[rule].pair] = True
    for pair in range(len(bath.fines.prices)):
        bath.fines.prices[pair] = min(
            ceiling, max(floor, bath.fines.prices[pair] * (rise if bath.fines.broken[pair] else fall))
        )
        count, bath.fines.broken[pair] = count + bath.fines.broken[pair], False
    restamp(bath, np.bool_(False))  # type: ignore[arg-type]
    return count
