"""The two-stage heuristic of Borndörfer et al. (Aardal et al. 2003, Sections 3.6.2 and 5.8.2).

An orientation says which of each two neighbours has the higher frequency. One stage finds the best plan for an
orientation, and the other turns edges.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below
from solvers.model.errors import require
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.costs.moves import OUTSIDE, Walk, cost_of, gather, improve, keep
from solvers.papers.aardal.costs.pursuit import Network, pursue
from solvers.papers.aardal.costs.shifting import Shifts, new_shifts, solve_oriented
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.adjacency import BLOCKED
from solvers.search.evaluator import along, move
from solvers.search.gibbs import draw, held

MOST_FREE = 2000
TURNS = 3
"""Up to so many variables turn an edge before their region is solved again."""


@dataclass(frozen=True)
class OrientationParameters:
    free: int = 30
    """So many variables around a turned edge are solved again, and the others keep their frequencies."""

    def __post_init__(self) -> None:
        require(2 <= self.free <= MOST_FREE, f"free must be from 2 to {MOST_FREE}, not {self.free}")


def orientation(network: Network, search: Search, parameters: OrientationParameters) -> Found:
    return pursue(network, search, partial(_alternate, parameters))


def _alternate(parameters: OrientationParameters, state: SearchState) -> None:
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
        for arc in range(evaluator.sections[member].narrow, evaluator.sections[member].end):
            for other in range(evaluator.first[evaluator.arcs[arc].other], evaluator.end[evaluator.arcs[arc].other]):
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
    gain = held(evaluator, walk.sampler, variable) - cost_of(walk, variable, new)
    evaluator.effort.steps += 3 * keys.shape[1]
    move(evaluator, variable, new)
    return gain
