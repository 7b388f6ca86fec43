"""Adaptive penalties in place of costs that are well above the temperature, whether they forbid or are just large.

A low penalty lets variables pass one another. So it starts low, and rises only while it is being paid, at most to
the true cost. Edges with a table, and those within a group, always have their true cost.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.structs import Rows, Struct
from solvers.search.adjacency import Adjacency, Patterns
from solvers.search.breaches import Breaches
from solvers.search.evaluator import Evaluator, update_edge
from solvers.search.gibbs import GibbsSampler, held
from solvers.search.network import TABLE, CostNetwork, set_groups, set_sizes

MOST_RISE = 2.0
"""The largest factor on a penalty at one time."""
MOST_PAIRS = 16
"""Noise alone makes an edge pay more often the more pairs of variables it joins. So its rise is divided by their
number, up to this."""
WORTH_APPLYING = 0.05
"""A penalty reaches the evaluator once it has changed by this share."""


class Penalty(Struct):
    term: int  # an edge or a constraint
    one: int  # an edge's set
    arc: int
    back: int
    most: int  # the term's highest true cost
    share: float  # of a rise
    value: float
    applied: int
    paid: int


class AdaptivePenalties(NamedTuple):
    each: Rows  # of Penalty
    of_arc: np.ndarray  # (arcs,) into each, or -1
    true: np.ndarray  # the windows


def new_penalties(network: CostNetwork, adjacency: Adjacency, patterns: Patterns, least: float) -> AdaptivePenalties:
    """For the terms that can cost more than `least`."""
    edges, group_of, of_arc = network.edges, set_groups(network), np.full(len(adjacency.arcs), -1, np.int32)
    if network.constraints is not None:
        most = patterns.weights[chosen := np.flatnonzero(patterns.weights > least)]
        return AdaptivePenalties(
            Penalty.rows(len(most), term=chosen, most=most, applied=most, share=1), of_arc, patterns.windows
        )
    arcs = adjacency.arcs[adjacency.arcs_of[:, 0]]
    bounds = np.column_stack([arcs.at, arcs.at + arcs.length]) * (edges.reach != TABLE)[:, None]
    rising = np.argsort(bounds[:, 0], kind="stable")
    most = np.zeros(len(edges), np.int64)
    most[rising] = np.maximum.reduceat(np.append(patterns.windows, 0), bounds[rising].ravel())[::2]
    chosen = np.flatnonzero((most > least) & (edges.reach != TABLE) & (group_of[edges.one] != group_of[edges.other]))
    of_arc[adjacency.arcs_of[chosen]] = np.arange(len(chosen))[:, None]
    (arc, back), members, most = adjacency.arcs_of[chosen].T, set_sizes(network), most[chosen]
    share = 1 / np.minimum(MOST_PAIRS, members[edges.one[chosen]] * members[edges.other[chosen]])
    rows = Penalty.rows(
        len(chosen), term=chosen, one=edges.one[chosen], arc=arc, back=back, most=most, applied=most, share=share
    )
    return AdaptivePenalties(rows, of_arc, patterns.windows)


@compiled
def adapt(
    evaluator: Evaluator,
    breaches: Breaches | None,
    sampler: GibbsSampler,
    penalties: AdaptivePenalties,
    floor: float,
    rise: float,
) -> int:
    """Paid penalties rise by the share `rise`. Returns the number of terms that pay less than their true cost."""
    if breaches is None:
        for variable in range(len(evaluator.choice) if len(penalties.each) else 0):
            if held(evaluator, sampler, variable) >= int(floor * (1 - WORTH_APPLYING)):
                _mark_paid(evaluator, penalties, variable)
    count = 0
    for own in penalties.each:
        if breaches is not None:
            own.paid = breaches.broken[own.term]
        own.value = min(own.most, max(floor, own.value * min(MOST_RISE, 1 + rise * own.share * own.paid)))
        count += own.paid and own.applied < own.most
        own.paid, value = 0, int(own.value)
        if abs(value - own.applied) > WORTH_APPLYING * own.applied or own.applied < value == own.most:
            own.applied = value
            if breaches is None:
                _apply(evaluator, penalties, own)
            else:
                breaches.weight[own.term] = value
    evaluator.effort.steps += 3 * len(penalties.each) + 3 * len(evaluator.choice)
    return count


@inlined
def _apply(evaluator: Evaluator, penalties: AdaptivePenalties, penalty: Penalty) -> None:
    there, windows = evaluator.arcs[penalty.arc], evaluator.windows
    for sign in (-1, 1):
        update_edge(evaluator, penalty.one, penalty.arc, penalty.back, sign)
        for k in range(there.length):
            windows[there.at + k] = windows[there.back + k] = min(penalty.applied, penalties.true[there.at + k])


@inlined
def _mark_paid(evaluator: Evaluator, penalties: AdaptivePenalties, variable: int) -> None:
    here = evaluator.choice[variable]
    for which in range(2):
        section = evaluator.sections[evaluator.sets_of[variable, which]]
        for number in range(section.narrow, section.table):
            if penalties.of_arc[number] >= 0:
                arc, own = evaluator.arcs[number], penalties.each[penalties.of_arc[number]]
                for there in evaluator.choice[evaluator.first[arc.other] : evaluator.end[arc.other]]:
                    if abs(here - there) < arc.length // 2:
                        own.paid |= penalties.true[arc.at + arc.length // 2 - 1 + here - there] >= own.applied
                evaluator.effort.steps += 8
        evaluator.effort.steps += section.table - section.narrow
