"""Guided local search, after Tsang and Voudouris (Aardal et al. 2003, Section 5.2)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE, least, load, lower, plus, raised, store, times
from solvers.model.errors import require
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.costs.features import Features, forget, new_features, penalise, shift
from solvers.papers.aardal.costs.moves import Walk, any_at, keep
from solvers.papers.aardal.costs.pursuit import Network, pursue
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.evaluator import row_of
from solvers.search.gibbs import draw

STEPS_PER_WORK = 2.9e8
MOST_ADDED = 2**27
"""By penalties to one option, so that no row overflows."""

SPREAD = 8
"""No one strength suits every network, so each time that penalties are forgotten it is drawn within this factor."""


@dataclass(frozen=True)
class GuidedParameters:
    strength: float = 2.0
    """What one penalty adds, as a multiple of what a variable typically pays in the best plan."""
    memory: float = 50.0
    """All penalties are forgotten after so many for each variable."""

    def __post_init__(self) -> None:
        require(self.strength > 0 and self.memory > 0, "strength and memory must be above 0")


def guided(network: Network, search: Search, parameters: GuidedParameters) -> Found:
    return pursue(network, search, partial(_guide, parameters))


def _guide(parameters: GuidedParameters, state: SearchState) -> None:
    state.steps_per_work = STEPS_PER_WORK
    features, most = new_features(state), parameters.memory * state.size
    while state.running:
        worth = int(
            np.clip(
                parameters.strength * SPREAD ** state.rng.uniform(-1, 1) * state.typical_cost() + 0.5, 1, MOST_ADDED
            )
        )
        forget(features)
        while features.counts.penalties < most and state.running:
            advance(state.walk, features, worth, most, state.pause)


@compiled
def advance(walk: Walk, features: Features, worth: int, most: float, pause: int) -> None:
    """Fast local search on the costs plus `worth` for each penalty. Each local minimum earns new penalties."""
    evaluator, counts = walk.evaluator, features.counts
    while evaluator.effort.steps < pause and counts.penalties < most and walk.record.cost:
        if not counts.awake:
            _penalise_the_worst(walk, features)
            continue
        at = below(walk.sampler.rng, counts.awake)
        variable = features.awake[at]
        counts.awake -= 1
        features.awake[at], features.is_awake[variable] = features.awake[counts.awake], False
        cheapest = _price(walk, features, variable, worth)
        if cheapest < walk.sampler.row[evaluator.choice[variable]]:
            shift(walk, features, variable, any_at(walk.sampler.row, evaluator.width, cheapest, walk.sampler.rng))
            if counts.cost < walk.record.cost:
                keep(walk)


@compiled
def _price(walk: Walk, features: Features, variable: int, worth: int) -> int:
    """Fill the sampler's row with each option's cost and penalties. Returns the least."""
    evaluator, marks, row, old = walk.evaluator, features.marks, walk.sampler.row, walk.evaluator.choice[variable]
    draw(evaluator, walk.sampler, variable, old, 0)
    shared, own, width = row_of(marks, variable, 0), row_of(marks, variable, 1), evaluator.width
    for block in range(0, width, WIDE):
        store(row, width + block, plus(load(marks.rows, shared + block), load(marks.rows, own + block)))
    for member in evaluator.sets_of[variable]:
        if features.loop[member] >= 0:  # it is in its own rows
            arc = marks.arcs[features.loop[member]]
            low = old - arc.length // 2 + 1
            for option in range(max(0, low), min(width, low + arc.length)):
                row[width + option] -= features.each[arc.edge].penalty * marks.windows[arc.at + option - low]
    zeros = load(walk.sampler.noise, 0)
    cap, lowest = raised(zeros, MOST_ADDED // worth), raised(zeros, 2**31 - 1)
    for block in range(0, width, WIDE):
        costs = plus(load(row, block), times(lower(load(row, width + block), cap), worth))
        store(row, block, costs)
        lowest = lower(lowest, costs)
    evaluator.effort.steps += 25 + width // 4
    return least(lowest)


@compiled
def _penalise_the_worst(walk: Walk, features: Features) -> None:
    """The features of the greatest utility, which is their cost over one more than their penalty."""
    shown, greatest = features.shown[: features.counts.shown], 0.0
    for number in shown:
        greatest = max(greatest, features.each[number].paid / (1 + features.each[number].penalty))
    for number in shown:
        if features.each[number].paid / (1 + features.each[number].penalty) == greatest:
            penalise(walk, features, number)
    walk.evaluator.effort.steps += 10 + 2 * len(shown)
