"""The best frequencies for some variables, while each pair of neighbours keeps its order.

All variables of a set may take their next frequency at once, and the best set is a minimum cut. Where no set gains,
upwards or downwards, the plan is the best of its orientation, provided that costs fall convexly with distance and
that the bands have no holes. That is the condition under which the survey's linear programme has whole solutions.
A pair that is not convex is charged too much for drawing closer, so a shift never loses.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.papers.aardal.costs.moves import OUTSIDE, Walk, cost_of
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.evaluator import along, move
from solvers.search.gibbs import held

NEVER = 1 << 45
UNSEEN = -1


class Shifts(NamedTuple):
    keys: np.ndarray  # (roles, width) by which options are higher or lower
    next: np.ndarray  # (2, roles, width) the option below, and that above; at the end of the band, the same
    place: np.ndarray  # (all variables,) among the free ones, or OUTSIDE
    free: np.ndarray  # the variables that may shift. Of two on one frequency, the later is the higher
    height: np.ndarray  # of each of those when the orientation was fixed
    gain: np.ndarray  # of its shift
    room: np.ndarray  # (free, free) what is lost if the first shifts and the second does not
    came_from: np.ndarray
    queue: np.ndarray


def new_shifts(state: SearchState, most: int) -> Shifts:
    keys, most = state.keys, min(most, state.size)
    order, rank = np.lexsort((keys, state.network.own == np.inf)), np.arange(keys.shape[1])
    next_ = np.empty((2, *keys.shape), np.int64)
    for own, step in zip(next_, (-1, 1), strict=True):
        beside = np.take_along_axis(order, (rank + step).clip(0, state.counts[:, None] - 1), axis=1)
        np.put_along_axis(own, order, beside, axis=1)
    scratch = (np.zeros(shape, np.int64) for shape in (most, most, most, (most, most), most, most))
    state.evaluator.effort.steps += 50_000 + 40 * keys.size
    return Shifts(keys, next_, np.full(state.size, OUTSIDE), *scratch)


@compiled
def solve_oriented(walk: Walk, shifts: Shifts, count: int) -> int:
    """For the first `count` free variables. Returns the gain."""
    evaluator, free, gained, idle, up = walk.evaluator, shifts.free[:count], 0, 0, 0
    for a, variable in enumerate(free):
        shifts.height[a] = shifts.keys[walk.role[variable], evaluator.choice[variable]] * count + a
    while idle < 2:
        _pose(walk, shifts, free, up % 2)
        evaluator.effort.steps += _cut(shifts, count)
        idle += 1
        for a, variable in enumerate(free):
            if shifts.came_from[a] != UNSEEN:
                new, idle = shifts.next[up, walk.role[variable], evaluator.choice[variable]], 0
                gained += held(evaluator, walk.sampler, variable) - cost_of(walk, variable, new)
                move(evaluator, variable, new)
        up ^= idle > 0
    return gained


@compiled
def _pose(walk: Walk, shifts: Shifts, free: np.ndarray, up: int) -> None:
    evaluator, choice, next_, keys, role = (
        walk.evaluator,
        walk.evaluator.choice,
        shifts.next[up],
        shifts.keys,
        walk.role,
    )
    for a, variable in enumerate(free):
        old, new = choice[variable], next_[role[variable], choice[variable]]
        shifts.gain[a] = (
            held(evaluator, walk.sampler, variable) - cost_of(walk, variable, new) if new != old else -NEVER
        )
        for b in range(len(free)):
            shifts.room[a, b] = 0
    for a, variable in enumerate(free):
        old, new = choice[variable], next_[role[variable], choice[variable]]
        for member in evaluator.sets_of[variable]:
            for arc in range(evaluator.sections[member].narrow, evaluator.sections[member].end):
                for other in range(
                    evaluator.first[evaluator.arcs[arc].other], evaluator.end[evaluator.arcs[arc].other]
                ):
                    b = shifts.place[other]
                    evaluator.effort.steps += 2
                    if b < 0 or b == a or (shifts.height[a] < shifts.height[b]) != up:
                        continue  # the one that follows the other speaks for the pair
                    here, there = choice[other], next_[role[other], choice[other]]
                    together = along(evaluator, member, arc, new, here) + along(evaluator, member, arc, old, there)
                    together -= along(evaluator, member, arc, new, there) + along(evaluator, member, arc, old, here)
                    passes = (keys[role[variable], new] - keys[role[other], here]) * (2 * up - 1) > 0
                    shifts.room[a, b] += NEVER if passes else max(together, 0)
                    shifts.gain[a] += together
                    evaluator.effort.steps += 10
    evaluator.effort.steps += len(free) * (15 + len(free) // 4)


@compiled
def _cut(shifts: Shifts, count: int) -> int:
    """Gains flow to losses along shortest paths. What the gains that are left can reach is the best set to shift."""
    gain, room, came_from, queue, steps = shifts.gain, shifts.room, shifts.came_from, shifts.queue, 0
    while True:
        head = tail = 0
        for a in range(count):
            came_from[a], queue[tail] = a if gain[a] > 0 else UNSEEN, a
            tail += gain[a] > 0
        flowed = False
        while head < tail:
            end, head = queue[head], head + 1
            if gain[end] < 0:
                a, flow = end, -gain[end]
                while came_from[a] != a:
                    a, flow = came_from[a], min(flow, room[came_from[a], a])
                flow, a, flowed = min(flow, gain[a]), end, True
                while came_from[a] != a:
                    room[came_from[a], a] -= flow
                    room[a, came_from[a]] += flow
                    a = came_from[a]
                gain[a], gain[end] = gain[a] - flow, gain[end] + flow
                continue
            for b in range(count):
                if room[end, b] > 0 and came_from[b] == UNSEEN:
                    came_from[b], queue[tail], tail = end, b, tail + 1
        steps += (2 + head) * count // 2
        if not flowed:
            return steps
