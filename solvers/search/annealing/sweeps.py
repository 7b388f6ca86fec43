"""Sweeps of the Gibbs sampler over all variables."""

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE
from solvers.search.evaluator import Evaluator, kept_by, move
from solvers.search.gibbs import NOISE, GibbsSampler, draw, first_at, held
from solvers.search.group_move import move_group

MOST_AT_ONCE, BLOCK = 1000, 250
"""Groups. A larger network goes block by block, so that the rows in use stay in the processor's cache."""


@compiled
def energy(evaluator: Evaluator, sampler: GibbsSampler, most: int) -> int:
    """The cost of the plan in hand as the rows have it, if no variable counts for more than `most`."""
    twice = 0
    for variable in range(len(evaluator.choice)):
        twice += min(held(evaluator, sampler, variable), most)
    evaluator.effort.steps += 4 * len(evaluator.choice)
    return twice // 2


def sweep(evaluator: Evaluator, sampler: GibbsSampler, groups: np.ndarray, steps: int, whole_groups: int) -> float:
    """Sweeps for about so many steps, and at least one. Returns how much cost the moves of a sweep put on."""
    apart = sampler.apart if len(sampler.chosen) else None
    if len(groups) <= MOST_AT_ONCE:
        return _sweep_block(evaluator, sampler, apart, groups, steps, whole_groups)
    blocks = (groups[low : low + BLOCK] for low in range(0, len(groups), BLOCK))
    return sum(
        _sweep_block(evaluator, sampler, apart, block, steps * len(block) // len(groups), whole_groups)
        for block in blocks
    )


@compiled
def _sweep_block(
    evaluator: Evaluator,
    sampler: GibbsSampler,
    apart: np.ndarray | None,
    groups: np.ndarray,
    steps: int,
    whole_groups: int,
) -> float:
    """Each group in turn. One time in `whole_groups` it chooses all its options at once, else one by one.

    `apart` is the sampler's, or None if no group moves as a whole, which spares compiling that move.
    """
    pause = evaluator.effort.steps + steps
    row, rise, sweeps, has_toll = sampler.row, 0.0, 0, sampler.changes.toll != 0
    while sweeps == 0 or evaluator.effort.steps < pause:
        visits = 0
        for k in range(len(groups)):
            group = np.uint64(groups[k])
            pace = sampler.pace[group]
            pace.due += pace.share
            if pace.due < 1:
                continue
            pace.due -= 1
            pace.tried += 1
            if apart is not None:  # noqa: SIM102 (Numba drops a branch only if it tests None alone)
                if apart[group] and below(sampler.rng, whole_groups) == 0:
                    move_group(evaluator, sampler, groups[k])
                    continue
            for variable in range(np.uint64(evaluator.first[group]), np.uint64(evaluator.end[group])):
                visits += 8 + evaluator.length[variable] // WIDE
                old, noise = evaluator.choice[variable], below(sampler.rng, NOISE)
                cheapest = draw(evaluator, sampler, variable, old, noise)
                if has_toll:
                    cheapest = _with_tolls(sampler, np.int64(variable), cheapest)  # type: ignore[arg-type]
                if cheapest < row[np.uint64(old)]:
                    new = first_at(row, cheapest)
                    if has_toll and not _is_within_the_cap(sampler, np.int64(variable), old, new):  # type: ignore[arg-type]
                        continue
                    change = cheapest - sampler.noise[noise + new] - row[old] + sampler.noise[noise + old]
                    rise += max(change, 0) / pace.share
                    pace.moved += 1
                    move(evaluator, np.int64(variable), new)  # type: ignore[arg-type]
        evaluator.effort.steps += len(groups) + visits
        sweeps += 1
    return rise / sweeps


@inlined
def _with_tolls(sampler: GibbsSampler, variable: int, cheapest: int) -> int:
    """The options that keep something of the old plan get cheaper. Returns the least cost."""
    old, row = sampler.old, sampler.row
    for entry in range(old.start[variable], old.start[variable + 1]):
        row[old.option[entry]] -= int(min(sampler.changes.toll * old.kept[entry], sampler.changes.most))
        cheapest = min(cheapest, row[old.option[entry]])
    return cheapest


@inlined
def _is_within_the_cap(sampler: GibbsSampler, variable: int, old: int, new: int) -> bool:
    """If so, the move is counted."""
    more, changes = kept_by(sampler.old, variable, old) - kept_by(sampler.old, variable, new), sampler.changes
    if more > 0 and changes.made + more > changes.cap:
        return False
    changes.made += more
    return True


@compiled
def set_pace(evaluator: Evaluator, sampler: GibbsSampler, groups: np.ndarray, restless: float, memory: float) -> None:
    for group in groups:
        pace = sampler.pace[group]
        pace.share = 1 / (
            1 + restless * pace.moved / (1 + pace.tried) / (evaluator.end[group] - evaluator.first[group])
        )
        pace.moved, pace.tried = memory * pace.moved, memory * pace.tried
