"""What each option of a variable costs beside the plan of a tally, with any noise that a search adds."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE, aligned_zeros, find, least, load, lower, minus, plus, store
from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import ints
from solvers.search.adjacency import Patterns, Wiring
from solvers.search.evaluator import FREE, CostTally, move, row_of
from solvers.search.network import CostNetwork, set_groups, set_sizes

NOISE = 4096
FAR = 1 << 50


class Pace(Struct):
    """How often a group is visited."""

    share: float  # of the sweeps
    due: float
    tried: float  # visits
    moved: float  # moves


class Bath(NamedTuple):
    pace: Rows  # (groups,) of Pace
    mask_at: np.ndarray  # (variables,) the middle of its mask
    masks: np.ndarray  # by distance, both ways: what a variable adds to its own two rows
    apart: np.ndarray  # (groups,) from this distance its variables cost each other nothing; 0 if it never moves whole
    noise: np.ndarray  # (NOISE + width,)
    row: np.ndarray  # (2, width) scratch
    best: np.ndarray  # scratch for redoing a group
    chosen: np.ndarray  # likewise
    rng: np.ndarray


def new_bath(network: CostNetwork, wiring: Wiring, patterns: Patterns, rng: np.ndarray) -> Bath:
    width, groups, edges = wiring.width, network.groups, network.edges
    group_of = set_groups(network)
    inner = np.flatnonzero(group_of[edges.one] == group_of[edges.other])
    apart = np.zeros(groups, np.int64)
    np.maximum.at(apart, group_of[edges.one[inner]], edges.reach[inner])
    members, roles = set_sizes(network), np.bincount(group_of[groups:])
    smallest = np.minimum.reduceat(members[groups:], np.cumsum(roles) - roles)
    apart *= (roles == 1) | ((roles == 2) & (smallest == 1))

    reach, loops = int(edges.reach[inner].max(initial=1)), inner[edges.one[inner] == edges.other[inner]]
    arcs, own = wiring.arcs[wiring.arcs_of[loops, 0]], np.zeros((len(members), reach), np.int32)
    distance = np.minimum(np.arange(reach), arcs.lanes[:, None] // 2)
    own[edges.one[loops]] = patterns.windows[(arcs.at + arcs.lanes // 2 - 1)[:, None] + distance]
    kinds, kind = np.unique(own[groups:] + own[group_of[groups:]], axis=0, return_inverse=True)
    masks = np.pad(kinds, ((0, 0), (0, width + 2 - reach)))[:, np.abs(np.arange(-width, width + 2))]
    most = int((members[:groups] * (apart > 0)).max())
    return Bath(
        pace=Pace.rows(groups, share=1),
        mask_at=ints(kind.ravel() * masks.shape[1] + width)[network.sets_of[:, 1] - groups],
        masks=masks.ravel(),
        apart=apart,
        noise=aligned_zeros(NOISE + width),
        row=aligned_zeros(2 * width),
        best=np.zeros((2, most + 1, width + 1), np.int64),
        chosen=np.zeros(most, np.int64),
        rng=rng,
    )


@inlined
def draw(tally: CostTally, bath: Bath, variable: int, old: int, noise: int) -> int:
    """Fill `bath.row` with each option's cost and noise. Returns the least."""
    rows, shared, own = tally.rows, row_of(tally, variable, 0), row_of(tally, variable, 1)
    mask, block = bath.mask_at[variable] - old, 0
    lowest = plus(plus(load(rows, shared), load(rows, own)), minus(load(bath.noise, noise), load(bath.masks, mask)))
    store(bath.row, 0, lowest)
    for block in range(WIDE, tally.width, WIDE):
        costs = plus(load(rows, shared + block), load(rows, own + block))
        costs = plus(costs, minus(load(bath.noise, noise + block), load(bath.masks, mask + block)))
        store(bath.row, block, costs)
        lowest = lower(lowest, costs)
    return least(lowest)


@inlined
def first_at(row: np.ndarray, value: int) -> int:
    at = 0
    while find(load(row, at), value) == WIDE:
        at += WIDE
    return at + find(load(row, at), value)


@compiled
def place_rest(tally: CostTally, bath: Bath, order: np.ndarray) -> None:
    """Give each free variable, in this order, the option of the least cost plus noise."""
    for variable in order:
        if tally.choice[variable] == FREE:
            shared, own, noise = row_of(tally, variable, 0), row_of(tally, variable, 1), below(bath.rng, NOISE)
            pick, cheapest = 0, FAR
            for k in range(tally.width):
                cost = np.int64(tally.rows[shared + k]) + tally.rows[own + k] + bath.noise[noise + k]
                pick, cheapest = (k, cost) if cost < cheapest else (pick, cheapest)
            move(tally, variable, pick)
            tally.effort.steps += 10 + tally.width


@inlined
def held(tally: CostTally, bath: Bath, variable: int) -> int:
    """What a variable's option costs."""
    option = tally.choice[variable]
    both = tally.rows[row_of(tally, variable, 0) + option] + tally.rows[row_of(tally, variable, 1) + option]
    return both - bath.masks[bath.mask_at[variable]]
