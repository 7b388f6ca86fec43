"""The Gibbs sampler: a variable takes the option of the least cost plus noise.

With Gumbel noise that is a draw from the Boltzmann distribution, and without noise a step of descent.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE, aligned_zeros, find, least, load, lower, minus, plus, store
from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import ints
from solvers.search.adjacency import Adjacency, Patterns
from solvers.search.evaluator import FREE, Evaluator, add_constraints, move, paid_to_constraints, row_of
from solvers.search.network import CostNetwork, OldPlan, set_groups, set_sizes

NOISE = 4096
FAR = 1 << 50


class Pace(Struct):
    """How often a group is visited."""

    share: float  # of the sweeps
    due: float
    tried: float  # visits
    moved: float  # moves


class Changes(Struct):
    """To the old plan, by what it costs to leave it."""

    made: int
    cap: int  # no move leads past it
    toll: float  # on each
    most: int  # that a variable pays in tolls, which is less than for a broken rule


class GibbsSampler(NamedTuple):
    pace: Rows  # (groups,) of Pace
    mask_at: np.ndarray  # (variables,) the middle of its mask
    masks: np.ndarray  # by distance, both ways: what a variable adds to its own two rows
    apart: np.ndarray  # (groups,) from this distance its variables cost each other nothing; 0 if it never moves whole
    noise: np.ndarray  # (NOISE + width,)
    row: np.ndarray  # (2, width) scratch
    best: np.ndarray  # scratch for redoing a group
    chosen: np.ndarray  # likewise
    old: OldPlan
    changes: Changes
    rng: np.ndarray


def new_sampler(network: CostNetwork, adjacency: Adjacency, patterns: Patterns, rng: np.ndarray) -> GibbsSampler:
    width, groups, edges = adjacency.width, network.groups, network.edges
    group_of = set_groups(network)
    inner = np.flatnonzero(group_of[edges.one] == group_of[edges.other])
    apart = np.zeros(groups, np.int64)
    np.maximum.at(apart, group_of[edges.one[inner]], edges.reach[inner])
    members, roles = set_sizes(network), np.bincount(group_of[groups:])
    smallest = np.minimum.reduceat(members[groups:], np.cumsum(roles) - roles)
    apart *= ((roles == 1) | ((roles == 2) & (smallest == 1))) & (not network.old.total)

    reach, loops = int(edges.reach[inner].max(initial=1)), inner[edges.one[inner] == edges.other[inner]]
    arcs, own = adjacency.arcs[adjacency.arcs_of[loops, 0]], np.zeros((len(members), reach), np.int32)
    distance = np.minimum(np.arange(reach), arcs.length[:, None] // 2)
    own[edges.one[loops]] = patterns.windows[(arcs.at + arcs.length // 2 - 1)[:, None] + distance]
    kinds, kind = np.unique(own[groups:] + own[group_of[groups:]], axis=0, return_inverse=True)
    masks = np.pad(kinds, ((0, 0), (0, width + 2 - reach)))[:, np.abs(np.arange(-width, width + 2))]
    most = int((members[:groups] * (apart > 0)).max())
    return GibbsSampler(
        pace=Pace.rows(groups, share=1),
        mask_at=ints(kind.ravel() * masks.shape[1] + width)[network.sets_of[:, 1] - groups],
        masks=masks.ravel(),
        apart=apart,
        noise=aligned_zeros(NOISE + width),
        row=aligned_zeros(2 * width),
        best=np.zeros((2, most + 1, width + 1), np.int64),
        chosen=np.zeros(most, np.int64),
        old=network.old,
        changes=Changes.new(most=adjacency.ceiling * 3 // 4),
        rng=rng,
    )


@inlined
def draw(evaluator: Evaluator, sampler: GibbsSampler, variable: int, old: int, noise: int) -> int:
    """Fill `sampler.row` with each option's cost and noise. Returns the least."""
    rows, shared, own = evaluator.rows, row_of(evaluator, variable, 0), row_of(evaluator, variable, 1)
    mask, block, length = sampler.mask_at[variable] - old, 0, evaluator.length[variable]
    lowest = plus(
        plus(load(rows, shared), load(rows, own)), minus(load(sampler.noise, noise), load(sampler.masks, mask))
    )
    store(sampler.row, 0, lowest)
    for block in range(WIDE, length, WIDE):
        costs = plus(load(rows, shared + block), load(rows, own + block))
        costs = plus(costs, minus(load(sampler.noise, noise + block), load(sampler.masks, mask + block)))
        store(sampler.row, block, costs)
        lowest = lower(lowest, costs)
    if add_constraints(evaluator.breaches, evaluator.effort, variable, sampler.row, 0, length):
        lowest = load(sampler.row, 0)
        for block in range(WIDE, length, WIDE):
            lowest = lower(lowest, load(sampler.row, block))
    return least(lowest)


@inlined
def first_at(row: np.ndarray, value: int) -> int:
    at = 0
    while find(load(row, at), value) == WIDE:
        at += WIDE
    return at + find(load(row, at), value)


@compiled
def place_rest(evaluator: Evaluator, sampler: GibbsSampler, order: np.ndarray) -> None:
    """Give each free variable, in this order, the option of the least cost plus noise."""
    for variable in order:
        if evaluator.choice[variable] == FREE:
            shared, own, noise = (
                row_of(evaluator, variable, 0),
                row_of(evaluator, variable, 1),
                below(sampler.rng, NOISE),
            )
            row, length, pick = sampler.row, evaluator.length[variable], 0
            for k in range(length):
                row[k] = evaluator.rows[shared + k] + evaluator.rows[own + k] + sampler.noise[noise + k]
            add_constraints(evaluator.breaches, evaluator.effort, variable, row, 0, length)
            for k in range(length):
                pick = k if row[k] < row[pick] else pick
            move(evaluator, variable, pick)
            evaluator.effort.steps += 10 + length


@inlined
def held(evaluator: Evaluator, sampler: GibbsSampler, variable: int) -> int:
    """What a variable's option costs."""
    option = evaluator.choice[variable]
    both = (
        evaluator.rows[row_of(evaluator, variable, 0) + option]
        + evaluator.rows[row_of(evaluator, variable, 1) + option]
    )
    return both - sampler.masks[sampler.mask_at[variable]] + paid_to_constraints(evaluator.breaches, variable)
