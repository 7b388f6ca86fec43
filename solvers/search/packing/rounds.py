"""A narrower band for cells with large demands, in rounds of growing length.

Each round takes channels off an end of the best plan, and ejection chains find room for their carriers. Where it
suits, a plan is also built from the bottom of the band by a sequence.
"""

from collections.abc import Iterator

import numpy as np

from solvers.compiled.rng import new_rng
from solvers.model.budget import CHUNK
from solvers.model.objectives import Aim
from solvers.model.search import Search
from solvers.search.flat_cells import FlatCells
from solvers.search.incumbent import Incumbent
from solvers.search.lowering import Lowering
from solvers.search.packing.ejection import NONE, fit, new_packing, put
from solvers.search.packing.sequences import PARENT, evolve, new_sequence, steps_a_turn

STEPS_PER_WORK = 1e9
STEPS_AN_ADOPTION, STEPS_A_CALL = 2000, 10_000
"""What the work in Python counts: for each carrier of a plan that is taken over, and for each chunk."""

FIRST_ROUND, ROUND_GROWTH = 0.05, 1.3
"""The work that one channel less may take. It grows slowly, because many short tries beat a few long ones."""
LONGEST_ROUND, LONGEST_SEQUENCED_ROUND = 20.0, 1.0
"""Where sequences help, rounds stay short, since each brings a new sequence."""
MOST_SEQUENCED = 150
"""Cells. A sequence costs cells x carriers."""
SEQUENCE_WORK, SQUEEZE_WORK = 2e-3, 1e-3
"""For each carrier: the most work for evolving one sequence, and for each channel that is then taken off it."""
WORTH_SQUEEZING = 1.03
"""A sequence within this factor of the best plan may pass it when squeezed."""
FAIR_TRIAL, HOPELESS = 0.5, 1.08
"""If rounds of this work still leave a sequence this factor behind, sequences do not suit the network."""
STEP_SIZES, SLACKS = (0.5, 1.0, 2.0), (0.5, 3.0)
"""Each sequence draws the size of its mutations and the channels by which a child may be worse; none suits all."""
FREEZE_FROM, FREEZE_OVER = 0.6, 0.4
"""In this last part of its work, ever more of a sequence's beginning is kept, so that its end gets polished."""


def packing_rounds(best: Incumbent, lowering: Lowering, flat: FlatCells) -> Iterator[None]:
    """`flat` is strict."""
    packer, work = _Packer(best, lowering, flat), FIRST_ROUND
    sequenced, carriers = packer.uniform and len(flat.allowed) <= MOST_SEQUENCED, len(flat.cell_of)
    while True:
        packer.squeeze(lowering.plan_of(best.choice) - flat.base, work)
        if sequenced and best.improvable:
            channels = packer.first + packer.sequence(best.search.part(1, most=min(work, SEQUENCE_WORK * carriers)))
            measure = packer.offer(channels) if channels.max() <= packer.last else np.inf
            if measure < WORTH_SQUEEZING * best.rank.cost:
                packer.squeeze(channels, min(work, SQUEEZE_WORK * carriers))
            elif work > FAIR_TRIAL:
                sequenced = measure < HOPELESS * best.rank.cost
        work = min(ROUND_GROWTH * work, LONGEST_SEQUENCED_ROUND if sequenced else LONGEST_ROUND)
        yield


class _Packer:
    """Its channels are those of the flat arrays."""

    def __init__(self, best: Incumbent, lowering: Lowering, flat: FlatCells) -> None:
        self.best, self.lowering, self.flat, self.search = best, lowering, flat, best.search
        self.packing, self.rng = new_packing(flat, new_rng(self.search.seed)), np.random.default_rng(self.search.seed)
        self.first, self.last = np.flatnonzero(flat.allowed[flat.cell_of].any(axis=0))[[0, -1]]
        self.uniform = bool(flat.allowed[:, self.first : self.last + 1].all())

    def offer(self, channels: np.ndarray) -> float:
        choice = np.empty_like(channels)
        choice[self.lowering.variable_of] = channels - self.first
        return self.best.offer(choice).cost

    def squeeze(self, plan: np.ndarray, work: float) -> None:
        """Take channels off an end of a plan, for as long as the rest can absorb them with so much work each."""
        counters, channels = self.packing.counters, self.packing.channel
        self._adopt(plan)
        while self.best.improvable:
            low, high = int(plan.min()), int(plan.max())
            if self.search.pursued.aim is Aim.TOP:
                low = self.first
            elif not self.uniform:
                shift = self.rng.choice([0, 1, int(self.rng.integers(self.first - low, self.last - high + 2))])
                low, high = low + shift, high + shift
            counters.low, counters.high, plan = low, high - 1, channels
            self._lift((channels < low) | (channels >= high))
            if not self._fit(self.search.part(1, most=work)):
                return
            self.offer(channels)

    def _adopt(self, channels: np.ndarray) -> None:
        """But for the carriers that do not fit."""
        flat, packing = self.flat, self.packing
        self._lift(packing.channel != channels)
        for carrier in np.flatnonzero(packing.channel != channels).tolist():
            cell, channel = flat.cell_of[carrier], int(channels[carrier])
            role = (len(packing.in_the_way) - 1) * int(carrier > flat.carrier_start[cell])
            if not packing.in_the_way[role, cell, channel]:
                put(flat, packing, carrier, channel)
        packing.counters.steps += STEPS_AN_ADOPTION * len(channels)

    def _lift(self, marked: np.ndarray) -> None:
        for carrier in np.flatnonzero(marked & (self.packing.channel != NONE)).tolist():
            put(self.flat, self.packing, carrier, NONE)

    def _fit(self, search: Search) -> bool:
        """Whether every carrier has found a channel."""
        counters = self.packing.counters
        while counters.waiting and search.running:
            fit(self.flat, self.packing, int(counters.steps + min(search.work or CHUNK, CHUNK) * STEPS_PER_WORK))
            search.spend((counters.steps + STEPS_A_CALL) / STEPS_PER_WORK)
            counters.steps = 0
        return not counters.waiting

    def sequence(self, search: Search) -> np.ndarray:
        sequence, size = new_sequence(self.flat, self.packing.rng), self.rng.choice(STEP_SIZES)
        work, carriers = len(self.flat.cell_of) * steps_a_turn(sequence) / STEPS_PER_WORK, len(self.flat.cell_of)
        children, kept, slack = int(1 + CHUNK / 4 / work), 0, self.rng.choice(SLACKS)
        least, turns = np.inf, (sequence.cells[PARENT], sequence.channels[PARENT])
        while least == np.inf or (search.running and int(least) > self.best.goal.bound):
            evolve(sequence, children, kept, slack * (1 - search.progress), size)
            search.spend(children * work)
            kept = int(max(0, search.progress - FREEZE_FROM) / FREEZE_OVER * carriers)
            if sequence.parent.cost < least:
                least, turns = sequence.parent.cost, (sequence.cells[PARENT].copy(), sequence.channels[PARENT].copy())
        return turns[1][np.argsort(turns[0], kind="stable")]
