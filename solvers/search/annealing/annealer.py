"""One thread's heat bath, with its plan and its prices. Temperatures and prices are in the network's own costs."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.rng import new_rng
from solvers.search.annealing.penalties import MOST_PAIRS, Prices, new_prices, reprice
from solvers.search.annealing.sweeps import energy, set_pace, sweep
from solvers.search.evaluator import FREE, CostTally, adopt, new_cost_tally
from solvers.search.gibbs import Bath, new_bath, place_rest
from solvers.search.prepared import STEPS_PER_WORK, Model, power_below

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
PRICED = 1.3
"""Times the least price. A lighter edge always has its true cost."""
WHOLE_GROUPS = 100
"""One visit in so many redoes the whole group."""
QUENCH_SWEEPS, LEAST_QUENCH_SWEEPS, QUENCH_WHOLE_GROUPS = 30, 4, 3
"""Cold sweeps that end a descent, with one visit in so many for a whole group. They stop once all prices are true."""
STEPS_A_CALL = 20_000
"""What the work in Python counts."""


class Schedule(NamedTuple):
    hot: float
    cold: float
    floor: float  # the least price


class Heater:
    """It has no tally before `prepare`."""

    tally: CostTally
    bath: Bath
    _prices: Prices

    def __init__(self, model: Model, seed: int) -> None:
        self.model, self.rng, self.state = model, np.random.default_rng(seed), new_rng(seed)
        self._noise = -self.rng.gumbel(size=NOISE_POOL + model.wiring.width).clip(*NOISE_RANGE).astype(np.float32)
        self.groups, self.choice = np.arange(model.network.groups), np.full(model.size, FREE)
        self._learned = np.zeros(len(model.network.edges))
        self.scale = self._floor = 0.0
        self._steps = 8 * NOISE_POOL

    def prepare(self, model: Model, schedule: Schedule) -> None:
        """Scale the costs so that the temperatures are in range. `model` may have other costs than the last."""
        scale = min(COLD_UNITS / schedule.cold, HOT_SHARE * model.wiring.ceiling / schedule.hot)
        fits = scale / 8 < self.scale < 2 * scale and self._floor / 1.5 < schedule.floor < 1.5 * self._floor
        if model is not self.model or not fits:
            self.model, self._floor = model, schedule.floor
            self._build(power_below(scale))

    def _build(self, scale: float) -> None:
        network, wiring, patterns = self.model.network, self.model.wiring, self.model.patterns(scale)
        bath = new_bath(network, wiring, patterns, self.state)
        if self.scale:
            self._steps += self.tally.effort.steps
            self._learned[self._prices.edges.edge] = self._prices.edges.price / self.scale
            bath.pace[:] = self.bath.pace
        self.bath, self.tally, self.scale = bath, new_cost_tally(network, wiring, patterns), scale
        self._prices = new_prices(network, wiring, patterns, min(PRICED * self._floor * scale, wiring.ceiling - 1))
        self._prices.edges.price[:] = self._learned[self._prices.edges.edge] * scale
        adopt(self.tally, self.choice)
        place_rest(self.tally, self.bath, self.rng.permutation(self.model.size))
        self.choice = self.tally.choice
        self.reprice(self._floor)
        self._steps += self.model.steps_a_scale + 100_000 + 30 * len(network.edges)

    def adopt(self, choice: np.ndarray) -> None:
        adopt(self.tally, choice)

    def follow(self, other: "Heater") -> None:
        """Take over its plan, and its prices if they are for the same edges."""
        self.adopt(other.choice)
        if np.array_equal(self._prices.edges.edge, other._prices.edges.edge):
            self._prices.edges.price[:] = other._prices.edges.price * (self.scale / other.scale)
            self.reprice(0)

    def sweep(self, temperature: float, steps: float, whole_groups: int = WHOLE_GROUPS) -> float:
        """Returns how much cost the moves of one sweep put on."""
        bath, at = self.bath, self.rng.integers(len(self._noise) - len(self.bath.noise))
        bath.noise[:] = np.float32(temperature * self.scale) * self._noise[at : at + len(bath.noise)]
        rise = sweep(self.tally, bath, self.groups, int(steps), whole_groups)
        set_pace(self.tally, bath, self.groups, RESTLESS, PACE_MEMORY)
        return rise / self.scale

    def energy(self, temperature: float) -> float:
        return energy(self.tally, self.bath, int(FROZEN * temperature * self.scale)) / self.scale

    def reprice(self, floor: float, rise: float = 0) -> int:
        """Returns the number of edges that get off more cheaply than they should."""
        return reprice(self.tally, self.bath, self._prices, max(1.0, floor * self.scale), float(rise))

    def lower_prices(self, share: float, floor: float) -> None:
        self._prices.edges.price[:] *= share
        self.reprice(floor)

    def quench(self, temperature: float, floor: float) -> None:
        """A few cold sweeps, so that even an interrupted descent leaves a good plan."""
        learned = self._prices.edges.price.copy()
        for step in range(QUENCH_SWEEPS):
            self.bath.pace.share[:] = 1
            self.sweep(temperature * 0.5 ** (step + 1), 0, QUENCH_WHOLE_GROUPS)
            if not self.reprice(floor, MOST_PAIRS) and step + 1 >= LEAST_QUENCH_SWEEPS:
                break
        self._prices.edges.price[:] = learned

    def work_done(self) -> float:
        """Since the last call."""
        steps, self._steps, self.tally.effort.steps = self._steps + self.tally.effort.steps, 0, 0
        return (steps + STEPS_A_CALL) / STEPS_PER_WORK
