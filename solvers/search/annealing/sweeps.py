"""Heat-bath moves: a variable takes the option of the least cost plus noise.

With Gumbel noise that is a draw from the Boltzmann distribution.
"""

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE
from solvers.search.evaluator import CostTally, move
from solvers.search.gibbs import NOISE, Bath, draw, first_at, held
from solvers.search.group_move import redo_group

MOST_AT_ONCE, BLOCK = 1000, 250
"""Groups. A larger network goes block by block, so that the rows in use stay in the processor's cache."""


@compiled
def energy(tally: CostTally, bath: Bath, most: int) -> int:
    """The cost of the plan in hand as the rows have it, if no variable counts for more than `most`."""
    twice = 0
    for variable in range(len(tally.choice)):
        twice += min(held(tally, bath, variable), most)
    tally.effort.steps += 4 * len(tally.choice)
    return twice // 2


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
                redo_group(tally, bath, groups[k])
                continue
            for variable in range(np.uint64(tally.first[group]), np.uint64(tally.end[group])):
                old, noise = tally.choice[variable], below(bath.rng, NOISE)
                cheapest = draw(tally, bath, variable, old, noise)
                if cheapest < row[np.uint64(old)]:
                    new = first_at(row, cheapest)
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
