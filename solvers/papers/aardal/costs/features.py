"""The features of guided local search: what each costs now, and its penalty.

A feature is an edge that costs something, or a role that is not on its cheapest option. They are numbered in that
order. Their penalties have rows of their own, beside those of the true costs.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.structs import Rows, Struct
from solvers.papers.aardal.costs.moves import Walk
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.adjacency import Patterns, loop_arcs
from solvers.search.evaluator import Evaluator, along, move, new_evaluator, update, update_edge


class Feature(Struct):
    paid: int
    penalty: int
    place: int  # in `Features.shown`, while it is paid


class Counts(Struct):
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
    counts: Counts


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
        Counts.new(),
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
        for number in range(evaluator.sections[member].narrow, evaluator.sections[member].end):
            arc = evaluator.arcs[number]
            more, penalty = 0, features.each[arc.edge].penalty
            if penalty:
                update(features.marks, member, number, old, -penalty)
                update(features.marks, member, number, new, penalty)
                evaluator.effort.steps += 6 + arc.length // 4
            for other in range(evaluator.first[arc.other], evaluator.end[arc.other]):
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
