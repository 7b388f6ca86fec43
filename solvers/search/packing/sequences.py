"""Least span for few cells with large demands: filling the band from the bottom, by a rule that evolves.

The next carrier goes to the cell whose first free channel, less its urgency, is lowest. Urgency is
linear in the demand that is left, and its coefficients are varied by a (1 + 1) evolution strategy.
This finds the long periodic patterns that moving single carriers rarely reaches.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below, uniform
from solvers.compiled.structs import Struct
from solvers.search.flat_cells import FlatCells

DONE = 1e9
PARENT, CHILD = range(2)
CONSTANT, SLOPE, FIRST_CHANNEL = range(3)
"""A cell's three genes. A mutation draws one by its number."""


class Fitness(Struct):
    cost: float


class Sequence(NamedTuple):
    gap: np.ndarray  # (cells, cells) the widest separation of any roles; very low where there is none
    demand: np.ndarray
    rules: np.ndarray  # (2, 3, cells): the parent's and the child's; the constant, the slope, the first channel
    cells: np.ndarray  # (2, carriers): whose turn it is
    channels: np.ndarray  # (2, carriers): from 0, in the same order
    parent: Fitness
    free_from: np.ndarray  # (cells,) scratch
    urgency: np.ndarray  # (cells,) scratch
    left: np.ndarray  # (cells,) scratch
    last: np.ndarray  # (cells,) scratch
    rng: np.ndarray


def new_sequence(flat: FlatCells, rng: np.ndarray) -> Sequence:
    cells, carriers = len(flat.allowed), len(flat.cell_of)
    gap = np.full((cells, cells), -DONE, np.float32)
    widest = flat.arcs.separation.max(axis=(1, 2))
    gap[np.repeat(np.arange(cells), np.diff(flat.arc_start)), flat.arcs.other] = np.where(widest, widest, -DONE)
    demand = np.diff(flat.carrier_start)
    rules = np.zeros((2, 3, cells), np.float32)
    load = np.maximum(gap, 0) @ demand
    rules[:, SLOPE] = 3 * demand / demand.max() * load / max(1, load.max())
    turns = np.zeros((2, 2, carriers), np.int64)
    free_from, urgency, left, last = np.zeros((4, cells), np.float32)
    return Sequence(
        gap, demand, rules, turns[0], turns[1], Fitness.new(cost=np.inf), free_from, urgency, left, last, rng
    )


def steps_a_turn(sequence: Sequence) -> float:
    """The work of placing one carrier, which looks at every cell."""
    return 15 + 1.2 * len(sequence.demand)


@compiled
def _build(sequence: Sequence, kept: int) -> float:
    """The child: the parent's first turns, then its own rule. Returns the span, plus less than 1 for near misses."""
    free_from, urgency, left, rule = sequence.free_from, sequence.urgency, sequence.left, sequence.rules[CHILD]
    for cell in range(len(left)):
        free_from[cell], left[cell], sequence.last[cell] = (
            max(0, int(rule[FIRST_CHANNEL, cell])),
            sequence.demand[cell],
            0,
        )
        urgency[cell] = rule[CONSTANT, cell] + rule[SLOPE, cell] if left[cell] else -DONE
    for turn in range(sequence.cells.shape[1]):
        cell, lowest = sequence.cells[PARENT, turn], np.float32(DONE)
        for other in range(len(left) if turn >= kept else 0):
            key = free_from[other] - urgency[other]
            cell, lowest = (other, key) if key < lowest else (cell, lowest)
        channel, gap = free_from[cell], sequence.gap[cell]
        for other in range(len(left)):
            free_from[other] = max(free_from[other], channel + gap[other])
        left[cell] -= 1
        urgency[cell] = (
            rule[CONSTANT, cell] + rule[SLOPE, cell] * left[cell] / sequence.demand[cell] if left[cell] else -DONE
        )
        sequence.cells[CHILD, turn], sequence.channels[CHILD, turn], sequence.last[cell] = cell, channel, channel
    span, near = 0.0, 0.0
    for cell in range(len(left)):
        span = max(span, sequence.last[cell])
    for cell in range(len(left)):
        near += 1 / (1 + span - sequence.last[cell])
    return span + near / (1 + len(left))


@compiled
def evolve(sequence: Sequence, children: int, kept: int, slack: float, size: float) -> None:
    """A child replaces its parent if it is worse by less than a draw up to `slack`."""
    rules, rng, cells = sequence.rules, sequence.rng, len(sequence.demand)
    for _ in range(children):
        for cell in range(cells):
            for k in range(3):
                rules[CHILD, k, cell] = rules[PARENT, k, cell]
        for _ in range(1 + below(rng, 3)):
            k, cell = below(rng, 5) // 2, below(rng, cells)
            step = size * (2 * uniform(rng) - 1) * uniform(rng)
            rules[CHILD, k, cell] = (
                rules[CHILD, k, cell] + step if k != FIRST_CHANNEL else below(rng, 2) * below(rng, 10)
            )
        cost = _build(sequence, kept)
        if cost <= sequence.parent.cost + slack * uniform(rng) ** 3:
            sequence.parent.cost = cost
            for cell in range(cells):
                for k in range(3):
                    rules[PARENT, k, cell] = rules[CHILD, k, cell]
            for turn in range(sequence.cells.shape[1]):
                sequence.cells[PARENT, turn], sequence.channels[PARENT, turn] = (
                    sequence.cells[CHILD, turn],
                    sequence.channels[CHILD, turn],
                )
