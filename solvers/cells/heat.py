"""Heat-bath moves for cells, over int32 rows of costs that are read and updated by SIMD.

A carrier takes the channel of the least cost plus noise. With Gumbel noise that is a draw from the
Boltzmann distribution. Separations between cells may be broken at a price, which `reprice` raises for
as long as they are; those within a cell never are.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import ints, starts
from solvers.cells.model import OTHER, SEPARATION, Model
from solvers.jit import inlined, kernel
from solvers.lanes import WIDE, aligned_zeros, find, least, load, load4, load8, lower, minus, padded, plus, store, times
from solvers.rng import below

BLOCKED = 2**28
"""Above any damage with its prices. A row holds it for a blocked channel, and for each own carrier too near."""

NOISE = 4096
MARGIN = 2
"""Channels added below the model's own margin, for the eight lanes around the lowest channel."""

STEPS = 0
"""The one entry of Bath.counters."""


class Bath(NamedTuple):
    channel: np.ndarray  # (carriers,)
    cell_of: np.ndarray
    carrier_start: np.ndarray
    harm: np.ndarray  # (cells * width,) damage by channel
    fines: np.ndarray  # (cells * 2 * width,) the price of the separations broken, for a BCCH and for a TCH
    blocked: np.ndarray  # like fines: what it holds without any carrier
    near_start: np.ndarray  # (cells + 1,) into near
    near: np.ndarray  # (arcs with damage,) where the other cell's row of harm begins
    damage: np.ndarray  # (4 * those arcs,) adjacent, same, adjacent, 0
    rule_start: np.ndarray  # (cells + 1,) into rules
    rules: np.ndarray  # (arcs with separations, 6): the other cell, four separations, the pair's number
    prices: np.ndarray  # (pairs,)
    broken: np.ndarray  # (pairs,) scratch
    co_cell: np.ndarray  # (cells,)
    windows: np.ndarray  # for each separation to 4, eight lanes: which of the channels -3 to 4 it covers
    own_at: np.ndarray  # (cells,) into own
    own: np.ndarray  # for each co-cell separation: BLOCKED around the middle of 2 * width entries
    noise: np.ndarray  # (NOISE + width,)
    pace: np.ndarray  # (cells,) the share of the sweeps that visit each
    due: np.ndarray  # (cells,)
    tried: np.ndarray  # (cells,) visits
    moved: np.ndarray  # (cells,) moves
    row: np.ndarray
    barred: np.ndarray  # (WIDE,) all BLOCKED
    best: np.ndarray  # (2, most demand + 1, width + 1) scratch of `_redo_cell`
    chosen: np.ndarray  # (most demand,) likewise
    counters: np.ndarray
    rng: np.ndarray
    width: int


def new_bath(model: Model, rng: np.ndarray) -> Bath:
    """Its channels are the model's plus MARGIN. Before use it needs damage, channels, and `restamp`."""
    cells, width = len(model.allowed), padded(model.allowed.shape[1] + 2 * MARGIN - 4)
    mine, other = np.repeat(np.arange(cells), np.diff(model.arc_start)), model.arcs[:, OTHER]
    separations, harmful = model.arcs[:, SEPARATION : SEPARATION + 4], model.period_damage.any(axis=(1, 2))
    ruled = separations.any(axis=1) & (mine != other)
    pairs, pair = np.unique(
        np.minimum(mine, other)[ruled] * cells + np.maximum(mine, other)[ruled], return_inverse=True
    )
    blocked = np.full((cells, 2, width), BLOCKED, np.int32)
    blocked[:, :, MARGIN : MARGIN + model.allowed.shape[1] - 2] *= ~model.allowed[:, None, :-2]
    co_cell = ints(separations[mine == other, 0])
    kinds, kind = np.unique(co_cell, return_inverse=True)
    return Bath(
        channel=np.zeros(len(model.cell_of), np.int64),
        cell_of=model.cell_of,
        carrier_start=model.carrier_start,
        harm=aligned_zeros(cells * width + WIDE),
        fines=aligned_zeros(2 * cells * width + WIDE),
        blocked=blocked.ravel(),
        near_start=starts(np.bincount(mine[harmful], minlength=cells)),
        near=(other[harmful] * width).astype(np.int32),
        damage=aligned_zeros(4 * int(harmful.sum())),
        rule_start=starts(np.bincount(mine[ruled], minlength=cells)),
        rules=np.column_stack([other[ruled], separations[ruled], pair]).astype(np.int32, order="C"),
        prices=np.zeros(len(pairs)),
        broken=np.zeros(len(pairs), np.bool_),
        co_cell=co_cell,
        windows=(np.abs(np.arange(-3, 5)) < np.arange(5)[:, None]).astype(np.int32).ravel(),
        own_at=ints((2 * kind + 1) * width),
        own=(BLOCKED * (np.abs(np.arange(-width, width)) < kinds[:, None])).astype(np.int32).ravel(),
        noise=aligned_zeros(NOISE + width),
        pace=np.ones(cells),
        due=np.zeros(cells),
        tried=np.zeros(cells),
        moved=np.zeros(cells),
        row=aligned_zeros(width),
        barred=np.full(WIDE, BLOCKED, np.int32),
        best=np.zeros((2, np.diff(model.carrier_start).max() + 1, width + 1), np.int64),
        chosen=np.zeros(np.diff(model.carrier_start).max(), np.int64),
        counters=np.zeros(3, np.int64),
        rng=rng,
        width=width,
    )


@inlined
def _harm(bath: Bath, cell: int, old: int, new: int) -> None:
    """Channel 0 is in the margin, and stands for none."""
    harm, near, damage = bath.harm, bath.near, bath.damage
    for arc in range(np.uint64(bath.near_start[cell]), np.uint64(bath.near_start[cell + 1])):
        pattern, row = load4(damage, 4 * np.int64(arc)), near[arc] - 1
        if old:
            store(harm, row + old, minus(load4(harm, row + old), pattern))
        store(harm, row + new, plus(load4(harm, row + new), pattern))
    bath.counters[STEPS] += 2 * (bath.near_start[cell + 1] - bath.near_start[cell])


@inlined
def _fine(bath: Bath, carrier: int, channel: int, sign: int) -> None:
    cell, fines, rules, width = bath.cell_of[carrier], bath.fines, bath.rules, bath.width
    role = 1 + 2 * (carrier > bath.carrier_start[cell])
    for rule in range(np.uint64(bath.rule_start[cell]), np.uint64(bath.rule_start[cell + 1])):
        price = sign * int(bath.prices[np.uint64(rules[rule, 5])])
        for theirs in range(2):
            at, apart = (2 * rules[rule, 0] + theirs) * width + channel, rules[rule, np.uint64(role + theirs)]
            if apart <= 4:
                store(fines, at - 3, plus(load8(fines, at - 3), times(load8(bath.windows, 8 * apart), price)))
            else:
                for near in range(at - apart + 1, at + apart):
                    fines[near] += price
    for at in range(2 * cell * width, 2 * (cell + 1) * width, width):
        for block in range(0, width, WIDE):
            own = times(load(bath.own, bath.own_at[cell] - channel + block), sign)
            store(fines, at + block, plus(load(fines, at + block), own))
    bath.counters[STEPS] += 20 + 5 * (bath.rule_start[cell + 1] - bath.rule_start[cell])


@kernel
def restamp(bath: Bath, with_harm: bool) -> None:
    """Build the rows anew, after a change of the prices or of the damage."""
    for k in range(len(bath.blocked)):
        bath.fines[k] = bath.blocked[k]
    for k in range(len(bath.harm) * with_harm):
        bath.harm[k] = 0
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


@kernel
def sweep(bath: Bath, sweeps: int, whole_cells: int) -> None:
    """A large network goes block by block, so that the rows in use stay in the processor's cache."""
    cells = len(bath.co_cell)
    size = cells if cells <= 1000 else 250
    for low in range(0, cells, size):
        _sweep_block(bath, low, min(low + size, cells), sweeps, whole_cells)


@kernel
def _sweep_block(bath: Bath, low: int, high: int, sweeps: int, whole_cells: int) -> None:
    """Each cell in turn. One time in `whole_cells` it chooses all its channels at once, else carrier by carrier."""
    harm, fines, row, width = bath.harm, bath.fines, bath.row, bath.width
    for _ in range(sweeps):
        for cell in range(low, high):
            bath.due[cell] += bath.pace[cell]
            if bath.due[cell] < 1:
                continue
            bath.due[cell] -= 1
            bath.tried[cell] += 1
            first, end = bath.carrier_start[cell], bath.carrier_start[cell + 1]
            if below(bath.rng, whole_cells) == 0:
                _redo_cell(bath, cell)
                continue
            for carrier in range(np.uint64(first), np.uint64(end)):
                old, noise = bath.channel[carrier], below(bath.rng, NOISE)
                at, own = (2 * cell + (np.int64(carrier) > first)) * width, bath.own_at[cell] - old
                lowest = load(bath.barred, 0)
                for block in range(0, width, WIDE):
                    costs = plus(load(harm, cell * width + block), load(fines, at + block))
                    costs = plus(minus(costs, load(bath.own, own + block)), load(bath.noise, noise + block))
                    store(row, block, costs)
                    lowest = lower(lowest, costs)
                cheapest = least(lowest)
                if cheapest < min(row[np.uint64(old)], BLOCKED // 2):
                    new = 0
                    while find(load(row, new), cheapest) == WIDE:
                        new += WIDE
                    new += find(load(row, new), cheapest)
                    bath.moved[cell] += 1
                    _move(bath, np.int64(carrier), new)  # type: ignore[arg-type]
            bath.counters[STEPS] += (end - first) * (8 + width // 16)
        bath.counters[STEPS] += high - low


@kernel
def _redo_cell(bath: Bath, cell: int) -> None:
    """The cheapest set of channels under noise, by dynamic programming from the top channel down."""
    first, width, best = bath.carrier_start[cell], bath.width, bath.best
    demand, apart = bath.carrier_start[cell + 1] - first, bath.co_cell[cell]
    own, row, noise = bath.channel[first : first + demand], bath.row, below(bath.rng, NOISE)
    for block in range(0, width, WIDE):
        costs = plus(load(bath.harm, cell * width + block), load(bath.noise, noise + block))
        for channel in own:
            if channel:
                costs = minus(costs, load(bath.own, bath.own_at[cell] - channel + block))
        store(row, block, costs)
    bcch, tch = bath.fines[2 * cell * width :], bath.fines[(2 * cell + 1) * width :]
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
    chosen, k, needs_bcch, slot = bath.chosen, 0, 1, 1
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
    bath.counters[STEPS] += 30 + 3 * demand * width


@kernel
def _bar(cost: int) -> int:
    return cost if cost < BLOCKED // 2 else 1 << 40


@kernel
def reprice(bath: Bath, floor: float, rise: float, fall: float, ceiling: int) -> int:
    """Returns the number of pairs of cells that break a separation."""
    first, rules, count = bath.carrier_start, bath.rules, 0
    for cell in range(len(bath.co_cell)):
        for mine in range(first[cell], first[cell + 1]):
            role, here = np.int64(mine > first[cell]), bath.channel[mine]
            if bath.fines[(2 * cell + role) * bath.width + here] % BLOCKED:
                for rule in range(bath.rule_start[cell], bath.rule_start[cell + 1]):
                    other = rules[rule, 0]
                    for theirs in range(first[other], first[other + 1]):
                        if abs(bath.channel[theirs] - here) < rules[rule, 1 + 2 * role + (theirs > first[other])]:
                            bath.broken[rules[rule, 5]] = True
    for pair in range(len(bath.prices)):
        bath.prices[pair] = min(ceiling, max(floor, bath.prices[pair] * (rise if bath.broken[pair] else fall)))
        count, bath.broken[pair] = count + bath.broken[pair], False
    restamp(bath, np.bool_(False))  # type: ignore[arg-type]
    return count
