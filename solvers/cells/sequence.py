"""Least span for few cells with large demands: filling the band from the bottom, by a rule that evolves.

The next carrier goes to the cell whose first free channel, less its urgency, is lowest. Urgency is
linear in the demand that is left, and its coefficients are varied by a (1 + 1) evolution strategy.
This finds the long periodic patterns that moving single carriers rarely reaches.
"""

from typing import NamedTuple

import numpy as np

from solvers.cells.model import BOTH, OTHER, SEPARATION, Model
from solvers.jit import kernel
from solvers.rng import below, uniform

DONE = 1e9


class Sequence(NamedTuple):
    gap: np.ndarray  # (cells, cells) the widest separation of any roles; very low where there is none
    demand: np.ndarray
    rules: np.ndarray  # (2, 3, cells): the parent's and the child's; the constant, the slope, the first channel
    cells: np.ndarray  # (2, carriers): whose turn it is
    channels: np.ndarray  # (2, carriers): from 0, in the same order
    costs: np.ndarray  # (1,) the parent's
    free_from: np.ndarray  # (cells,) scratch
    urgency: np.ndarray  # (cells,) scratch
    left: np.ndarray  # (cells,) scratch
    last: np.ndarray  # (cells,) scratch
    rng: np.ndarray


def new_sequence(model: Model, rng: np.ndarray) -> Sequence:
    cells, carriers = len(model.allowed), len(model.cell_of)
    gap = np.full((cells, cells), -DONE, np.float32)
    widest = model.arcs[:, SEPARATION:BOTH].max(axis=1)
    gap[np.repeat(np.arange(cells), np.diff(model.arc_start)), model.arcs[:, OTHER]] = np.where(widest, widest, -DONE)
    demand = np.diff(model.carrier_start)
    rules = np.zeros((2, 3, cells), np.float32)
    load = np.maximum(gap, 0) @ demand
    rules[:, 1] = 3 * demand / demand.max() * load / max(1, load.max())
    turns = np.zeros((2, 2, carriers), np.int64)
    free_from, urgency, left, last = np.zeros((4, cells), np.float32)
    return Sequence(gap, demand, rules, turns[0], turns[1], np.full(1, np.inf), free_from, urgency, left, last, rng)


@kernel
def _build(sequence: Sequence, kept: int) -> float:
    """The child: the parent's first turns, then its own rule. Returns the span, plus less than 1 for near misses."""
    free_from, urgency, left, rule = sequence.free_from, sequence.urgency, sequence.left, sequence.rules[1]
    for cell in range(len(left)):
        free_from[cell], left[cell], sequence.last[cell] = max(0, int(rule[2, cell])), sequence.demand[cell], 0
        urgency[cell] = rule[0, cell] + rule[1, cell] if left[cell] else -DONE
    for turn in range(sequence.cells.shape[1]):
        cell, lowest = sequence.cells[0, turn], np.float32(DONE)
        for other in range(len(left) if turn >= kept else 0):
            key = free_from[other] - urgency[other]
            cell, lowest = (other, key) if key < lowest else (cell, lowest)
        channel, gap = free_from[cell], sequence.gap[cell]
        for other in range(len(left)):
            free_from[other] = max(free_from[other], channel + gap[other])
        left[cell] -= 1
        urgency[cell] = rule[0, cell] + rule[1, cell] * left[cell] / sequence.demand[cell] if left[cell] else -DONE
        sequence.cells[1, turn], sequence.channels[1, turn], sequence.last[cell] = cell, channel, channel
    span, near = 0.0, 0.0
    for cell in range(len(left)):
        span = max(span, sequence.last[cell])
    for cell in range(len(left)):
        near += 1 / (1 + span - sequence.last[cell])
    return span + near / (1 + len(left))


@kernel
def evolve(sequence: Sequence, children: int, kept: int, slack: float, size: float) -> None:
    """A child replaces its parent if it is worse by less than a draw up to `slack`."""
    rules, rng, cells = sequence.rules, sequence.rng, len(sequence.demand)
    for _ in range(children):
        for cell in range(cells):
            for k in range(3):
                rules[1, k, cell] = rules[0, k, cell]
        for _ in range(1 + below(rng, 3)):
            k, cell = below(rng, 5) // 2, below(rng, cells)
            step = size * (2 * uniform(rng) - 1) * uniform(rng)
            rules[1, k, cell] = rules[1, k, cell] + step if k < 2 else below(rng, 2) * below(rng, 10)
        cost = _build(sequence, kept)
        if cost <= sequence.costs[0] + slack * uniform(rng) ** 3:
            sequence.costs[0] = cost
            for cell in range(cells):
                for k in range(3):
                    rules[0, k, cell] = rules[1, k, cell]
            for turn in range(sequence.cells.shape[1]):
                sequence.cells[0, turn], sequence.channels[0, turn] = (
                    sequence.cells[1, turn],
                    sequence.channels[1, turn],
                )
