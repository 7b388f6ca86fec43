"""Guided local search, after Tsang and Voudouris (Aardal et al. 2003, Section 5.2).

A feature is an edge that costs something, or a role that is not on its cheapest option. They are numbered in that
order. Their penalties have rows of their own, beside those of the true costs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE, least, load, lower, plus, raised, store, times
from solvers.compiled.structs import Rows, Struct
from solvers.model.errors import require
from solvers.papers.aardal.costs.moves import Walk, any_at, arcs_of, ends_of, keep
from solvers.papers.aardal.costs.pursuit import for_every_objective
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.adjacency import Patterns, loop_arcs
from solvers.search.evaluator import Evaluator, along, move, new_evaluator, row_of, update, update_edge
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


class Feature(Struct):
    paid: int
    penalty: int
    place: int  # in `Features.shown`, while it is paid


class FeatureCounts(Struct):
    shown: int
    awake: int
    penalties: int
    cost: int


class Features(NamedTuple):
    marks: Evaluator  # its patterns are 1 wherever a feature shows, so its rows count penalties
    each: Rows  # of Feature
    shown: np.ndarray  # those that are paid
    awake: np.ndarray  # the variables that have yet to be looked at
    is_awake: np.ndarray
    one: np.ndarray  # (edges,) the set
    arcs_of: np.ndarray
    loop: np.ndarray  # (sets,) the arc to itself, or -1
    counts: FeatureCounts


@for_every_objective
def guided(state: SearchState, parameters: GuidedParameters) -> None:
    state.steps_per_work = STEPS_PER_WORK
    features, most = new_features(state), parameters.memory * state.size
    while state.running:
        strength = parameters.strength * SPREAD ** state.rng.uniform(-1, 1)
        worth = int(np.clip(strength * state.typical_cost() + 0.5, 1, MOST_ADDED))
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


def new_features(state: SearchState) -> Features:
    network, adjacency, patterns = state.network, state.prepared.adjacency, state.patterns
    ones = Patterns(0 * patterns.own, np.sign(patterns.windows), np.sign(patterns.tables), patterns.weights, 1)
    count = len(network.edges) + len(network.own)
    features = Features(
        new_evaluator(network, adjacency, ones)._replace(choice=state.choice, effort=state.evaluator.effort),
        Feature.rows(count),
        np.zeros(count, np.int64),
        np.zeros(state.size, np.int64),
        np.zeros(state.size, np.bool_),
        network.edges.one.copy(),
        adjacency.arcs_of,
        loop_arcs(network, adjacency),
        FeatureCounts.new(),
    )
    _count(state.walk, features)
    state.evaluator.effort.steps += 50_000 + adjacency.tables + 5 * state.prepared.pairs
    return features


@inlined
def _pay(features: Features, number: int, more: int) -> None:
    feature, counts = features.each[number], features.counts
    if more and not feature.paid:
        feature.place, features.shown[counts.shown] = counts.shown, number
        counts.shown += 1
    feature.paid += more
    counts.cost += more
    if more and not feature.paid:
        counts.shown -= 1
        features.shown[feature.place] = last = features.shown[counts.shown]
        features.each[last].place = feature.place


@inlined
def _wake(features: Features, variable: int) -> None:
    if not features.is_awake[variable]:
        features.is_awake[variable], features.awake[features.counts.awake] = True, variable
        features.counts.awake += 1


@compiled
def _count(walk: Walk, features: Features) -> None:
    evaluator = walk.evaluator
    for edge, one in enumerate(features.one):
        arc = features.arcs_of[edge, 0]
        other = evaluator.arcs[arc].other
        for a in range(evaluator.first[one], evaluator.end[one]):
            for b in range(a + 1 if one == other else evaluator.first[other], evaluator.end[other]):
                _pay(features, edge, along(evaluator, one, arc, evaluator.choice[a], evaluator.choice[b]))
    for variable, role in enumerate(walk.role):
        _pay(features, len(features.one) + role, walk.own[role, evaluator.choice[variable]])


@compiled
def shift(walk: Walk, features: Features, variable: int, new: int) -> None:
    """Move a variable, and wake those with which it has or had a cost."""
    evaluator, old, role = walk.evaluator, walk.evaluator.choice[variable], walk.role[variable]
    _pay(features, len(features.one) + role, walk.own[role, new] - walk.own[role, old])
    for member in evaluator.sets_of[variable]:
        for number in arcs_of(evaluator, member):
            arc = evaluator.arcs[number]
            more, penalty = 0, features.each[arc.edge].penalty
            if penalty:
                update(features.marks, member, number, old, -penalty)
                update(features.marks, member, number, new, penalty)
                evaluator.effort.steps += 6 + arc.length // 4
            for other in ends_of(evaluator, number):
                before = along(evaluator, member, number, old, evaluator.choice[other])
                after = along(evaluator, member, number, new, evaluator.choice[other])
                if (before or after) and other != variable:
                    more += after - before
                    _wake(features, other)
            _pay(features, np.int64(arc.edge), np.int64(more))  # type: ignore[arg-type]
            evaluator.effort.steps += 3 + 2 * (evaluator.end[arc.other] - evaluator.first[arc.other])
    move(evaluator, variable, new)


@compiled
def penalise(walk: Walk, features: Features, number: int) -> None:
    """One more penalty on a feature. Its variables wake."""
    marks, role = features.marks, number - len(features.one)
    features.each[number].penalty += 1
    features.counts.penalties += 1
    if role < 0:
        (there, back), one = features.arcs_of[number], features.one[number]
        update_edge(marks, one, there, back, 1)
        other = marks.arcs[there].other + 0
    else:
        one = other = len(walk.sampler.apart) + role
        for option in range(marks.width):
            marks.rows[marks.margin + one * marks.stride + option] += walk.own[role, option] > 0
    for member in (one, other):
        for variable in range(marks.first[member], marks.end[member]):
            _wake(features, variable)


def forget(features: Features) -> None:
    """All penalties go, and all variables wake."""
    features.marks.rows[:] = features.each.penalty[:] = features.counts.penalties = 0
    features.awake[:], features.is_awake[:] = np.arange(len(features.awake)), True
    features.counts.awake = len(features.awake)
