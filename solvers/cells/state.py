"""Incremental F1, F2 and F3. Sums are kept by period and by cell, so the two maxima stay exact."""

from typing import NamedTuple

import numpy as np

from solvers.cells.model import BOTH, MINE, OTHER, SEPARATION, Model
from solvers.jit import kernel

FREE = -(1 << 40)
"""The channel of a lifted carrier: far from every other."""

# Entries of State.totals.
BROKEN, F1 = range(2)


class State(NamedTuple):
    """One plan. The fields are views of `whole`, so a plan is copied in one loop."""

    whole: np.ndarray
    channel: np.ndarray  # (carriers,)
    harm: np.ndarray  # (carriers,) the damage that each takes part in
    clashes: np.ndarray  # (carriers,) the separations that each breaks
    by_period: np.ndarray  # (periods,)
    by_cell: np.ndarray  # (cells,) damage suffered
    totals: np.ndarray


def new_state(model: Model) -> State:
    carriers = len(model.cell_of)
    sizes = [carriers, carriers, carriers, model.period_damage.shape[2], len(model.allowed), 2]
    whole = np.zeros(sum(sizes), np.int64)
    whole[:carriers] = FREE
    return State(whole, *np.split(whole, np.cumsum(sizes)[:-1]))


@kernel
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@kernel
def largest(values: np.ndarray) -> int:
    most = 0
    for k in range(len(values)):
        most = max(most, values[k])
    return most


@kernel
def cost(model: Model, state: State) -> int:
    return state.totals[F1] + (largest(state.by_period) + largest(state.by_cell) if model.robust else 0)


@kernel
def fitness(model: Model, state: State, omega: float) -> float:
    """Equation 7."""
    return omega * state.totals[BROKEN] + cost(model, state)


@kernel
def move(model: Model, state: State, carrier: int, channel: int) -> None:
    """Put a carrier on a channel, or lift it with FREE."""
    old = state.channel[carrier]
    state.channel[carrier] = FREE
    for sign, here in ((-1, old), (1, channel)):
        if here != FREE:
            _apply(model, state, carrier, here, sign)
    state.channel[carrier] = channel


@kernel
def _apply(model: Model, state: State, carrier: int, here: int, sign: int) -> None:
    arcs, first, channels = model.arcs, model.carrier_start, state.channel
    cell = model.cell_of[carrier]
    role = SEPARATION + 2 * (carrier > first[cell])
    harm = clashes = 0
    for arc in range(np.uint64(model.arc_start[cell]), np.uint64(model.arc_start[cell + 1])):
        other = np.uint64(arcs[arc, OTHER])
        reach = max(arcs[arc, role], arcs[arc, role + 1], 2)
        for theirs in range(np.uint64(first[other]), np.uint64(first[other + np.uint64(1)])):
            apart = abs(channels[theirs] - here)
            if apart >= reach:
                continue
            if apart < arcs[arc, role + (np.int64(theirs) > first[other])]:
                clashes += sign
                state.clashes[theirs] += sign
            if apart < 2:
                both, mine = sign * arcs[arc, BOTH + apart], sign * arcs[arc, MINE + apart]
                harm += both
                state.harm[theirs] += both
                state.by_cell[cell] += mine
                state.by_cell[other] += both - mine
                for period in range(len(state.by_period)):
                    state.by_period[period] += sign * model.period_damage[arc, apart, period]
    state.harm[carrier] += harm
    state.clashes[carrier] += clashes
    state.totals[F1] += harm
    state.totals[BROKEN] += clashes


@kernel
def assign(model: Model, state: State, channels: np.ndarray) -> None:
    for carrier in range(len(channels)):
        if state.channel[carrier] != channels[carrier]:
            move(model, state, carrier, channels[carrier])


@kernel
def cost_on(model: Model, state: State, carrier: int, channel: int, periods: np.ndarray, worst_cell: int) -> int:
    """The cost if a lifted carrier took `channel`. `worst_cell` is F3 without it; `periods` is scratch."""
    arcs, first, channels = model.arcs, model.carrier_start, state.channel
    cell = model.cell_of[carrier]
    copy(state.by_period, periods)
    total, own = state.totals[F1], state.by_cell[cell]
    for arc in range(np.uint64(model.arc_start[cell]), np.uint64(model.arc_start[cell + 1])):
        other = np.uint64(arcs[arc, OTHER])
        suffered = state.by_cell[other]
        for theirs in range(np.uint64(first[other]), np.uint64(first[other + np.uint64(1)])):
            apart = abs(channels[theirs] - channel)
            if apart < 2:
                total += arcs[arc, BOTH + apart]
                own += arcs[arc, MINE + apart]
                suffered += arcs[arc, BOTH + apart] - arcs[arc, MINE + apart]
                for period in range(len(periods)):
                    periods[period] += model.period_damage[arc, apart, period]
        worst_cell = max(worst_cell, suffered)
    return total + (largest(periods) + max(worst_cell, own) if model.robust else 0)
