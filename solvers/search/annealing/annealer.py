"""One thread's Gibbs sampler, with its plan and its penalties. Temperatures are in the network's own costs."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.rng import new_rng
from solvers.search.annealing.penalties import MOST_PAIRS, AdaptivePenalties, adapt, new_penalties
from solvers.search.annealing.sweeps import energy, set_pace, sweep
from solvers.search.evaluator import FREE, Evaluator, adopt, new_evaluator
from solvers.search.gibbs import GibbsSampler, new_sampler, place_rest
from solvers.search.network import term_count
from solvers.search.prepared import STEPS_PER_WORK, Prepared, power_below

COLD_UNITS, HOT_SHARE = 512, 1 / 128
"""Costs are scaled so that the last temperature is so many whole units, unless the first then passes this share
of the ceiling."""
NOISE_RANGE, NOISE_POOL = (-3, 14), 2**17
"""Gumbel noise is cut to this range, so that rows cannot overflow, and drawn only once, which saves much time."""
RESTLESS, PACE_MEMORY = 10.0, 0.8
"""A group that moves at every visit gets so many times fewer visits, since its moves cost much and gain little.
Each level keeps this share of the counts, so that the pace follows the temperature."""
FROZEN = 100
"""Temperatures. What a variable costs beyond that is frozen in, and no part of the energy that turns over."""
PENALISED = 1.3
"""Times the least penalty. A lighter term always has its true cost."""
WHOLE_GROUPS = 100
"""One visit in so many redoes the whole group."""
QUENCH_SWEEPS, LEAST_QUENCH_SWEEPS, QUENCH_WHOLE_GROUPS = 30, 4, 3
"""Cold sweeps that end a run, with one visit in so many for a whole group. They stop once all penalties are true."""
CONSTRAINED_STEPS_PER_WORK = 2.8e8
STEPS_A_CALL = 20_000
"""What the work in Python counts."""


class Cooling(NamedTuple):
    hot: float
    cold: float
    floor: float  # the least penalty


class Annealer:
    """It has no evaluator before `prepare`."""

    evaluator: Evaluator
    sampler: GibbsSampler
    _penalties: AdaptivePenalties

    def __init__(self, prepared: Prepared, seed: int) -> None:
        self.prepared, self.rng, self.state = prepared, np.random.default_rng(seed), new_rng(seed)
        self._noise = -self.rng.gumbel(size=NOISE_POOL + prepared.adjacency.width).clip(*NOISE_RANGE).astype(np.float32)
        self.groups, self.choice = np.arange(prepared.network.groups), np.full(prepared.size, FREE)
        self._learned = np.zeros(term_count(prepared.network))
        self.scale = self._floor = 0.0
        self.steps_per_work = STEPS_PER_WORK if prepared.network.constraints is None else CONSTRAINED_STEPS_PER_WORK
        self._steps = 8 * NOISE_POOL

    def prepare(self, prepared: Prepared, cooling: Cooling) -> None:
        """Scale the costs so that the temperatures are in range. `prepared` may have other costs than the last."""
        scale = min(COLD_UNITS / cooling.cold, HOT_SHARE * prepared.adjacency.ceiling / cooling.hot)
        fits = scale / 8 < self.scale < 2 * scale and self._floor / 1.5 < cooling.floor < 1.5 * self._floor
        if prepared is not self.prepared or not fits:
            self.prepared, self._floor = prepared, cooling.floor
            self._build(power_below(scale))

    def _build(self, scale: float) -> None:
        network, adjacency, patterns = self.prepared.network, self.prepared.adjacency, self.prepared.patterns(scale)
        sampler = new_sampler(network, adjacency, patterns, self.state)
        if self.scale:
            self._steps += self.evaluator.effort.steps
            self._learned[self._penalties.each.term] = self._penalties.each.value / self.scale
            sampler.pace[:] = self.sampler.pace
        self.sampler, self.evaluator, self.scale = sampler, new_evaluator(network, adjacency, patterns), scale
        self._penalties = new_penalties(
            network, adjacency, patterns, min(PENALISED * self._floor * scale, adjacency.ceiling - 1)
        )
        self._penalties.each.value[:] = self._learned[self._penalties.each.term] * scale
        adopt(self.evaluator, self.choice)
        if (self.choice == FREE).any():
            place_rest(self.evaluator, self.sampler, self.rng.permutation(self.prepared.size))
        self.choice = self.evaluator.choice
        self.adapt_penalties(self._floor)
        self._steps += self.prepared.steps_a_scale + 100_000 + 30 * len(network.edges)

    def adopt(self, choice: np.ndarray) -> None:
        adopt(self.evaluator, choice)

    def follow(self, other: "Annealer") -> None:
        """Take over its plan, and its penalties if they are for the same terms."""
        self.adopt(other.choice)
        if np.array_equal(self._penalties.each.term, other._penalties.each.term):
            self._penalties.each.value[:] = other._penalties.each.value * (self.scale / other.scale)
            self.adapt_penalties(0)

    def sweep(self, temperature: float, steps: float, whole_groups: int = WHOLE_GROUPS) -> float:
        """Returns how much cost the moves of one sweep put on."""
        sampler, at = self.sampler, self.rng.integers(len(self._noise) - len(self.sampler.noise))
        sampler.noise[:] = np.float32(temperature * self.scale) * self._noise[at : at + len(sampler.noise)]
        rise = sweep(self.evaluator, sampler, self.groups, int(steps), whole_groups)
        set_pace(self.evaluator, sampler, self.groups, RESTLESS, PACE_MEMORY)
        return rise / self.scale

    def energy(self, temperature: float) -> float:
        return energy(self.evaluator, self.sampler, int(FROZEN * temperature * self.scale)) / self.scale

    def adapt_penalties(self, floor: float, rise: float = 0) -> int:
        """Returns the number of terms that get off more cheaply than they should."""
        return adapt(
            self.evaluator,
            self.evaluator.breaches,
            self.sampler,
            self._penalties,
            max(1.0, floor * self.scale),
            float(rise),
        )

    def lower_penalties(self, share: float, floor: float) -> None:
        self._penalties.each.value[:] *= share
        self.adapt_penalties(floor)

    def quench(self, temperature: float, floor: float) -> None:
        """A few cold sweeps, so that even an interrupted run leaves a good plan."""
        learned = self._penalties.each.value.copy()
        for step in range(QUENCH_SWEEPS):
            self.sampler.pace.share[:] = 1
            self.sweep(temperature * 0.5 ** (step + 1), 0, QUENCH_WHOLE_GROUPS)
            if not self.adapt_penalties(floor, MOST_PAIRS) and step + 1 >= LEAST_QUENCH_SWEEPS:
                break
        self._penalties.each.value[:] = learned

    def work_done(self) -> float:
        """Since the last call."""
        steps, self._steps, self.evaluator.effort.steps = self._steps + self.evaluator.effort.steps, 0, 0
        return (steps + STEPS_A_CALL) / self.steps_per_work
