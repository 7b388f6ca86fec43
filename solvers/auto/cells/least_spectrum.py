"""Plans without interference for cells, with their budget: any such plan, then less spectrum."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.auto.costs.narrowing import MOST_CHANNELS, extending, narrowing
from solvers.compiled.rng import new_rng
from solvers.exact.bounds.cliques import widest_clique
from solvers.model.budget import CHUNK
from solvers.model.objectives import SPAN, Aim
from solvers.model.search import Search
from solvers.search.flat_cells import FlatCells, separations
from solvers.search.from_cells import CellCosts
from solvers.search.packing.ejection import NONE, fit, new_packing, put
from solvers.search.packing.sequences import PARENT, evolve, new_sequence, steps_a_turn
from solvers.search.threads import take_turns

STEPS_PER_WORK = 1e9
STEPS_AN_ADOPTION, STEPS_A_CALL = 2000, 10_000
"""What the work in Python counts: for each carrier of a plan that is taken over, and for each chunk."""

# Narrowing the band.
FIRST_ROUND, ROUND_GROWTH = 0.05, 1.3
"""The work that one channel less may take. It grows slowly, because many short tries beat a few long ones."""
LONGEST_ROUND, LONGEST_SEQUENCED_ROUND = 20.0, 1.0
"""Where sequences help, rounds stay short, since each brings a new sequence."""
MOST_GUIDED_DEMAND = 8
"""The mean demand up to which guided search is worth its turns."""
OPENING = 3.0
"""The work for which packing waits where a core is extended, since it would only hold that search up."""
CLIQUE_SHARE, MOST_CLIQUE_WORK = 0.03, 0.03

# Sequences.
MOST_SEQUENCED, LEAST_DEMAND = 150, 4
"""Cells, and their mean demand. A sequence costs cells x carriers, and finds patterns only where demand repeats."""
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

# Fewer channels.
FIRST_CLOSING, CLOSING_GROWTH = 0.002, 1.03
"""The work for one choice of channels. It grows very slowly, because the choice matters more than the search."""
CARRY_ON = 0.8
"""The chance to go on from a failed attempt, which is near a plan, instead of from the best plan."""


class SpectrumSearch:
    """Any damage in `flat` is ignored. `measure` is the best plan's span, top channel or order."""

    def __init__(self, flat: FlatCells, search: Search) -> None:
        self.flat, self.search = flat, search
        self.objective = search.pursued if search.pursued.of_spectrum else SPAN
        self.packing, self.rng = new_packing(flat, new_rng(search.seed)), np.random.default_rng(search.seed)
        self.best, self.measure, self.least_measure = self.packing.channel.copy(), np.inf, 0
        self.prove: Callable[[float], float] = lambda measure: 0
        """Gives proofs their turn, and returns the bound."""

    def _goes_on(self) -> bool:
        if self.improvable:
            self.least_measure = int(self.prove(self.measure))
        return self.improvable

    @property
    def improvable(self) -> bool:
        return self.measure > self.least_measure and self.search.running

    def adopt(self, channels: np.ndarray) -> None:
        """Take over a plan, but for the carriers that do not fit."""
        flat, packing = self.flat, self.packing
        self.lift(packing.channel != channels)
        for carrier in np.flatnonzero(packing.channel != channels).tolist():
            cell, channel = flat.cell_of[carrier], int(channels[carrier])
            role = (len(packing.in_the_way) - 1) * int(carrier > flat.carrier_start[cell])
            if packing.open[cell, channel] and not packing.in_the_way[role, cell, channel]:
                put(flat, packing, carrier, channel)
        packing.counters.steps += STEPS_AN_ADOPTION * len(channels)

    def lift(self, marked: np.ndarray) -> None:
        for carrier in np.flatnonzero(marked & (self.packing.channel != NONE)).tolist():
            put(self.flat, self.packing, carrier, NONE)

    def fit(self, work: float) -> bool:
        """Whether every carrier has a channel after at most so much work. If so, the plan is offered."""
        counters, part = self.packing.counters, self.search.part(1, most=work)
        while counters.waiting and part.running:
            fit(self.flat, self.packing, int(counters.steps + min(work, CHUNK) * STEPS_PER_WORK))
            self.search.spend((counters.steps + STEPS_A_CALL) / STEPS_PER_WORK)
            counters.steps = 0
        if not counters.waiting:
            self.offer(self.packing.channel)
        return not counters.waiting

    def offer(self, channels: np.ndarray) -> None:
        measure = self._measure_of(channels)
        if measure <= self.measure:
            self.best, self.measure = channels.copy(), measure
            self.search.record(*((0, measure) if self.search.pursued.then_span else (measure, None)))

    def _measure_of(self, channels: np.ndarray) -> int:
        assert self.objective.of_spectrum
        return self.objective.of_spectrum(channels + self.flat.base)

    def narrow(self, lower: Callable[[], CellCosts]) -> None:
        """With small demands, packing takes turns with searches on the cost network, which `lower` builds."""
        cells, width = self.flat.allowed.shape
        suits = self.improvable and len(self.best) <= MOST_GUIDED_DEMAND * cells and width <= MOST_CHANNELS
        arms = self._on_costs(lower()) if suits else []
        opening = self.search.spent + OPENING
        ended = len(arms) > 1 and self._take_turns(arms, lambda: self.search.spent < opening and self._goes_on())
        if ended or self._take_turns([*arms, self._rounds()], self._goes_on):
            self.least_measure = int(self.measure)

    def _take_turns(self, arms: list[Iterator[None]], going: Callable[[], bool]) -> bool:
        return take_turns(arms, self.search, lambda: self.measure, going)

    def _on_costs(self, lowered: CellCosts) -> list[Iterator[None]]:
        """Guided search, after solve-and-extend if all cells share one band and some have several carriers."""

        def best() -> np.ndarray:
            return lowered.choice_of(self.best)

        def offer(choice: np.ndarray) -> None:
            self.offer(lowered.channels_of(choice))

        arms = [narrowing(lowered.network, best, offer, self.search)]
        if len(self.best) > len(self.flat.allowed) and (lowered.network.own < np.inf).all():
            core = widest_clique(separations(self.flat), self.search.part(CLIQUE_SHARE, most=MOST_CLIQUE_WORK))
            arms.insert(0, extending(lowered.network, core[lowered.carrier], best, offer, self.search))
        return arms

    def _rounds(self) -> Iterator[None]:
        """Rounds of growing length. Where it suits, each begins with a plan built from the bottom of the band."""
        allowed, work = self.flat.allowed, FIRST_ROUND
        first, last = np.flatnonzero(allowed.any(axis=0))[[0, -1]]
        uniform = bool(allowed[:, first : last + 1].all())
        sequenced = uniform and len(allowed) <= MOST_SEQUENCED and len(self.best) >= LEAST_DEMAND * len(allowed)
        while True:
            self.adopt(self.best)
            self._squeeze(work, first, last, slide=not uniform)
            if sequenced and self.improvable:
                channels = first + self._sequence(self.search.part(1, most=min(work, SEQUENCE_WORK * len(self.best))))
                if channels.max() <= last and self._measure_of(channels) < WORTH_SQUEEZING * self.measure:
                    self.offer(channels)
                    self.adopt(channels)
                    self._squeeze(min(work, SQUEEZE_WORK * len(self.best)), first, last, slide=False)
                elif work > FAIR_TRIAL:
                    sequenced = self._measure_of(channels) < HOPELESS * self.measure
            work = min(ROUND_GROWTH * work, LONGEST_SEQUENCED_ROUND if sequenced else LONGEST_ROUND)
            yield

    def _squeeze(self, work: float, first: int, last: int, slide: bool) -> None:
        """Take channels off an end of the plan in hand, for as long as the rest can absorb them."""
        counters, channels = self.packing.counters, self.packing.channel
        while self.improvable:
            low, high = int(channels.min()), int(channels.max())
            if self.objective.aim is Aim.TOP:
                low = first
            elif slide:
                shift = self.rng.choice([0, 1, int(self.rng.integers(first - low, last - high + 2))])
                low, high = low + shift, high + shift
            counters.low, counters.high = low, high - 1
            self.lift((channels < low) | (channels >= high))
            if not self.fit(work):
                return

    def _sequence(self, search: Search) -> np.ndarray:
        sequence, size = new_sequence(self.flat, self.packing.rng), self.rng.choice(STEP_SIZES)
        work, carriers = len(self.best) * steps_a_turn(sequence) / STEPS_PER_WORK, len(self.best)
        children, kept, slack = int(1 + CHUNK / 4 / work), 0, self.rng.choice(SLACKS)
        least, turns = np.inf, (sequence.cells[PARENT], sequence.channels[PARENT])
        while least == np.inf or (search.running and int(least) > self.least_measure):
            evolve(sequence, children, kept, slack * (1 - search.progress), size)
            search.spend(children * work)
            kept = int(max(0, search.progress - FREEZE_FROM) / FREEZE_OVER * carriers)
            if sequence.parent.cost < least:
                least, turns = sequence.parent.cost, (sequence.cells[PARENT].copy(), sequence.channels[PARENT].copy())
        return turns[1][np.argsort(turns[0], kind="stable")]

    def use_fewer_channels(self) -> None:
        """Close a little-used channel. After a failure, another may open in exchange."""
        packing, work, failed = self.packing, FIRST_CLOSING, False
        while self._goes_on():
            self.adopt(packing.channel if failed and self.rng.random() < CARRY_ON else self._reopened_best())
            width = packing.open.shape[1]
            uses = np.bincount(packing.channel, minlength=width) * self.rng.uniform(
                1, 2, width
            )  # noise varies the choice
            uses[NONE] = 0
            if failed:
                spare = np.flatnonzero(self.flat.allowed[self.flat.cell_of[packing.waiting[0]]] & (uses == 0))
                uses[self.rng.permutation(spare)[:1]] = np.inf
            kept = np.zeros(len(uses), np.bool_)
            kept[np.argsort(-uses, kind="stable")[: int(self.measure) - 1]] = True
            packing.open[:] = self.flat.allowed & kept
            self.lift(~kept[packing.channel])
            failed = not self.fit(work)
            work *= CLOSING_GROWTH if failed else 1

    def _reopened_best(self) -> np.ndarray:
        self.packing.open[:] = self.flat.allowed
        return self.best
