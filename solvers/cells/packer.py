"""Plans without interference for cells, with their budget: any such plan, then less spectrum."""

import numpy as np

from solvers.cells.model import Model
from solvers.cells.packing import HIGH, LOW, NONE, STEPS, WAITING, fit, new_packing, put
from solvers.cells.sequence import evolve, new_sequence
from solvers.rng import new_rng
from solvers.search import CHUNK, Search

STEPS_PER_WORK = 1e9
MOST_SEQUENCED = 150


class Packer:
    """For a model whose damage, if it has any, is ignored. `measure` is the best plan's span, top channel or order."""

    def __init__(self, model: Model, search: Search) -> None:
        self.model, self.search, self.objective = model, search, search.objective or "span"
        self.packing, self.rng = new_packing(model, new_rng(search.seed)), np.random.default_rng(search.seed)
        self.best, self.measure, self.least_measure = self.packing.channel.copy(), np.inf, 0

    @property
    def improvable(self) -> bool:
        return self.measure > self.least_measure and self.search.running

    def adopt(self, channels: np.ndarray) -> None:
        """Take over a plan, but for the carriers that do not fit."""
        model, packing = self.model, self.packing
        self.lift(packing.channel != channels)
        for carrier in np.flatnonzero(packing.channel != channels).tolist():
            cell, channel = model.cell_of[carrier], int(channels[carrier])
            role = (len(packing.in_the_way) - 1) * int(carrier > model.carrier_start[cell])
            if packing.open[cell, channel] and not packing.in_the_way[role, cell, channel]:
                put(model, packing, carrier, channel)
        packing.counters[STEPS] += 2000 * len(channels)

    def lift(self, marked: np.ndarray) -> None:
        for carrier in np.flatnonzero(marked & (self.packing.channel != NONE)).tolist():
            put(self.model, self.packing, carrier, NONE)

    def fit(self, work: float) -> bool:
        """Whether every carrier has a channel after at most so much work. If so, the plan is offered."""
        counters, part = self.packing.counters, self.search.part(1, most=work)
        while counters[WAITING] and part.running:
            fit(self.model, self.packing, int(counters[STEPS] + min(work, CHUNK) * STEPS_PER_WORK))
            self.search.spend((counters[STEPS] + 10_000) / STEPS_PER_WORK)
            counters[STEPS] = 0
        if not counters[WAITING]:
            self.offer(self.packing.channel)
        return not counters[WAITING]

    def offer(self, channels: np.ndarray) -> None:
        measure = measure_of(channels + self.model.base, self.objective)
        if measure <= self.measure:
            self.best, self.measure = channels.copy(), measure
            self.search.record(*((0, measure) if self.search.objective is None else (measure, None)))

    def narrow(self) -> None:
        """Rounds of growing length. Where it suits, each begins with a plan built from the bottom of the band."""
        allowed, work = self.model.allowed, 0.05
        first, last = np.flatnonzero(allowed.any(axis=0))[[0, -1]]
        uniform = bool(allowed[:, first : last + 1].all())
        sequenced = uniform and len(allowed) <= MOST_SEQUENCED and len(self.best) >= 4 * len(allowed)
        while self.improvable:
            self.adopt(self.best)
            self._squeeze(work, first, last, slide=not uniform)
            if sequenced and self.improvable:
                channels = first + self._sequence(self.search.part(1, most=min(work, 2e-3 * len(self.best))))
                if (
                    channels.max() <= last
                    and measure_of(channels + self.model.base, self.objective) < 1.03 * self.measure
                ):
                    self.offer(channels)
                    self.adopt(channels)
                    self._squeeze(min(work, 1e-3 * len(self.best)), first, last, slide=False)
                elif work > 0.5:
                    sequenced = measure_of(channels + self.model.base, self.objective) < 1.08 * self.measure
            work = min(1.3 * work, 1.0 if sequenced else 20.0)

    def _squeeze(self, work: float, first: int, last: int, slide: bool) -> None:
        """Take channels off an end of the plan in hand, for as long as the rest can absorb them."""
        counters, channels = self.packing.counters, self.packing.channel
        while self.improvable:
            low, high = int(channels.min()), int(channels.max())
            if self.objective == "largest":
                low = first
            elif slide:
                shift = self.rng.choice([0, 1, int(self.rng.integers(first - low, last - high + 2))])
                low, high = low + shift, high + shift
            counters[LOW], counters[HIGH] = low, high - 1
            self.lift((channels < low) | (channels >= high))
            if not self.fit(work):
                return

    def _sequence(self, search: Search) -> np.ndarray:
        sequence, size = new_sequence(self.model, self.packing.rng), self.rng.choice([0.5, 1.0, 2.0])
        work, carriers = len(self.best) * (15 + 1.2 * len(sequence.demand)) / STEPS_PER_WORK, len(self.best)
        children, kept, slack = int(1 + CHUNK / 4 / work), 0, self.rng.choice([0.5, 3.0])
        least, turns = np.inf, (sequence.cells[0], sequence.channels[0])
        while least == np.inf or (search.running and int(least) > self.least_measure):
            evolve(sequence, children, kept, slack * (1 - search.progress), size)
            search.spend(children * work)
            kept = int(max(0, search.progress - 0.6) / 0.4 * carriers)
            if sequence.costs[0] < least:
                least, turns = sequence.costs[0], (sequence.cells[0].copy(), sequence.channels[0].copy())
        return turns[1][np.argsort(turns[0], kind="stable")]

    def lower_order(self) -> None:
        """Close a little-used channel. After a failure, another may open in exchange."""
        packing, work, failed = self.packing, 0.002, False
        while self.improvable:
            self.adopt(packing.channel if failed and self.rng.random() < 0.8 else self._reopened_best())
            uses = np.bincount(packing.channel, minlength=packing.open.shape[1]) * self.rng.uniform(
                1, 2, packing.open.shape[1]
            )
            uses[NONE] = 0
            if failed:
                spare = np.flatnonzero(self.model.allowed[self.model.cell_of[packing.waiting[0]]] & (uses == 0))
                uses[self.rng.permutation(spare)[:1]] = np.inf
            kept = np.zeros(len(uses), np.bool_)
            kept[np.argsort(-uses, kind="stable")[: int(self.measure) - 1]] = True
            packing.open[:] = self.model.allowed & kept
            self.lift(~kept[packing.channel])
            failed = not self.fit(work)
            work *= 1.03 if failed else 1

    def _reopened_best(self) -> np.ndarray:
        self.packing.open[:] = self.model.allowed
        return self.best


def measure_of(channels: np.ndarray, objective: str) -> int:
    return (
        len(np.unique(channels))
        if objective == "order"
        else int(channels.max() - (objective == "span") * channels.min())
    )
