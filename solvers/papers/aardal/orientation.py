"""The two-stage heuristic of Borndörfer et al. (Aardal et al. 2003, Sections 3.6.2 and 5.8.2).

An orientation says which of each two neighbours has the higher frequency. One stage finds the best plan for an
orientation, and the other turns edges.

In the first stage, all variables of a set may take their next frequency at once, and the best set is a minimum cut.
Where no set gains, upwards or downwards, the plan is the best of its orientation, provided that costs fall convexly
with distance and that the bands have no holes. That is the condition under which the survey's linear programme has
whole solutions. A pair that is not convex is charged too much for drawing closer, so a shift never loses.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below
from solvers.model.errors import require
from solvers.papers.aardal.costs.moves import (
    OUTSIDE,
    Walk,
    arcs_of,
    ends_of,
    gain_of,
    gather,
    improve,
    interaction,
    keep,
)
from solvers.papers.aardal.costs.pursuit import for_every_objective
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.adjacency import BLOCKED
from solvers.search.evaluator import along, move
from solvers.search.gibbs import draw, held

MOST_FREE = 2000
TURNS = 3
"""Up to so many variables turn an edge before their region is solved again."""
NEVER = 1 << 45
UNSEEN = -1


@dataclass(frozen=True)
class OrientationParameters:
    free: int = 30
    """So many variables around a turned edge are solved again, and the others keep their frequencies."""

    def __post_init__(self) -> None:
        require(2 <= self.free <= MOST_FREE, f"free must be from 2 to {MOST_FREE}, not {self.free}")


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


@for_every_objective
def orientation(state: SearchState, parameters: OrientationParameters) -> None:
    shifts = new_shifts(state, parameters.free)
    before = np.zeros_like(shifts.free)
    while state.running:
        alternate(state.walk, shifts, before, state.pause)


@compiled
def alternate(walk: Walk, shifts: Shifts, before: np.ndarray, pause: int) -> None:
    """Turn edges that pay, solve around them, and turn whatever else then gains. What has lost is undone."""
    evaluator, cost = walk.evaluator, keep(walk)
    while evaluator.effort.steps < pause and cost:
        centre = below(walk.sampler.rng, len(walk.best))
        evaluator.effort.steps += 5
        if not held(evaluator, walk.sampler, centre):
            continue
        free, gained = shifts.free[: gather(walk, shifts.free, shifts.place, centre)], 0
        for a, variable in enumerate(free):
            before[a] = evaluator.choice[variable]
        for turn in range(1 + below(walk.sampler.rng, TURNS)):
            gained += _turn(walk, shifts.keys, free[below(walk.sampler.rng, len(free))] if turn else centre)
        turned = 1
        while turned:
            gained, turned = gained + solve_oriented(walk, shifts, len(free)), 0
            for variable in free[::-1]:
                turned += improve(walk, variable)
            gained += turned
        for a, variable in enumerate(free):
            shifts.place[variable] = OUTSIDE
            if gained < 0 and evaluator.choice[variable] != before[a]:
                move(evaluator, variable, before[a])
        cost = keep(walk) if gained > 0 else cost


@compiled
def _turn(walk: Walk, keys: np.ndarray, variable: int) -> int:
    """Put a variable on the other side of a neighbour, one with which it pays if it can. Returns the gain."""
    evaluator, rng, old, role = walk.evaluator, walk.sampler.rng, walk.evaluator.choice[variable], walk.role[variable]
    pivot, seen = keys[role, below(rng, keys.shape[1])], 0
    for member in evaluator.sets_of[variable]:
        for arc in arcs_of(evaluator, member):
            for other in ends_of(evaluator, arc):
                if other != variable and along(evaluator, member, arc, old, evaluator.choice[other]):
                    seen += 1
                    pivot = keys[walk.role[other], evaluator.choice[other]] if below(rng, seen) == 0 else pivot
                evaluator.effort.steps += 3
    side = np.sign(pivot - keys[role, old]) or 2 * below(rng, 2) - 1
    draw(evaluator, walk.sampler, variable, old, 0)
    new, cheapest, offset = old, BLOCKED, below(rng, keys.shape[1])
    for k in range(keys.shape[1]):
        option = (k + offset) % keys.shape[1]
        if (keys[role, option] - pivot) * side > 0 and walk.sampler.row[option] < cheapest:
            new, cheapest = option, walk.sampler.row[option]
    gain = gain_of(walk, variable, new)
    evaluator.effort.steps += 3 * keys.shape[1]
    move(evaluator, variable, new)
    return gain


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
                gained += gain_of(walk, variable, new)
                move(evaluator, variable, new)
        up ^= idle > 0
    return gained


@compiled
def _pose(walk: Walk, shifts: Shifts, free: np.ndarray, up: int) -> None:
    evaluator, choice, role = walk.evaluator, walk.evaluator.choice, walk.role
    next_, keys = shifts.next[up], shifts.keys
    shifts.room[: len(free), : len(free)] = 0
    for a, variable in enumerate(free):
        old, new = choice[variable], next_[role[variable], choice[variable]]
        shifts.gain[a] = gain_of(walk, variable, new) if new != old else -NEVER
        for member in evaluator.sets_of[variable]:
            for arc in arcs_of(evaluator, member):
                for other in ends_of(evaluator, arc):
                    b = shifts.place[other]
                    evaluator.effort.steps += 2
                    if b < 0 or b == a or (shifts.height[a] < shifts.height[b]) != up:
                        continue  # the one that follows the other speaks for the pair
                    here, there = choice[other], next_[role[other], choice[other]]
                    together = interaction(evaluator, member, arc, old, new, here, there)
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
