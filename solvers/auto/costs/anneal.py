"""Descents of the heat bath, from a high temperature to a low one. Temperatures are in the network's own costs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.auto.costs.heat import MOST_AT_ONCE, energy, new_bath, place_rest, sweep
from solvers.auto.costs.model import STEPS_PER_WORK, Model, power_below
from solvers.auto.costs.prices import new_prices, reprice
from solvers.compiled.rng import new_rng
from solvers.core.budget import CHUNK
from solvers.core.search import Search
from solvers.engines.costs.network import CostNetwork
from solvers.engines.costs.tally import FREE, adopt, new_cost_tally
from solvers.engines.costs.wiring import patterns_of

LEVELS = 300
"""A descent has so many temperatures if it can, so that even a short one cools smoothly."""
STEPS_A_LEVEL = 20_000
"""What the work in Python counts."""
LAST_FALL, LAST_SHARE = 12, 0.1
"""In about the last twelfth of a descent the temperature falls to this share, so that it ends in a local optimum."""
QUENCH_SWEEPS, LEAST_QUENCH_SWEEPS, QUENCH_WHOLE_GROUPS = 30, 4, 3
"""Cold sweeps that end a descent, with one visit in so many for a whole group. They stop once all prices are true."""
RESTLESS, PACE_MEMORY = 40, 0.8
"""A group that moves at every visit gets so many times fewer visits, since its moves cost much and gain little.
Each level keeps this share of the counts, so that the pace follows the temperature."""
NOISE_RANGE, NOISE_POOL = (-3, 14), 2**17
"""Gumbel noise is cut to this range, so that rows cannot overflow, and drawn only once, which saves much time."""
COLD_UNITS, HOT_SHARE = 512, 1 / 128
"""Costs are scaled so that the last temperature is so many whole units, unless the first then passes this share
of the ceiling."""
FROZEN = 100
"""Temperatures. What a variable costs beyond that is frozen in, and no part of the energy that turns over."""

PRICED = 30
"""Times the floor. A lighter edge has its true cost at once."""
MOST_RISE, MOST_FALL = 2.0, 0.5
"""The factors by which a price may change at one level, however long that level took."""
BROKEN_MEMORY, STUCK = 0.1, 0.9
"""The weight of the last level in the share of levels with a price too low, and the share that means stuck."""
URGENT_FROM, URGENCY_RATE = 0.4, 15
"""A descent that is stuck after this progress makes its prices rise ever faster, to be feasible before it is cold."""
LEARNED = 0.5
"""A descent starts with this share of the last one's prices: it knows the hard pairs, but may still pass them."""


class Schedule(NamedTuple):
    hot: float
    cold: float
    floor: float  # the least price
    rise: float  # of the logarithm of a price that is paid, over a whole descent
    fall: float  # of one that is not
    whole_groups: int  # one visit in so many redoes the whole group


class Annealer:
    """One thread's heat bath. It keeps its plan and its prices from one descent to the next."""

    def __init__(self, model: Model, seed: int) -> None:
        self.model, self.network, self.rng = model, model.network, np.random.default_rng(seed)
        self._state, self._groups = new_rng(seed), np.arange(model.network.groups)
        self._noise = -self.rng.gumbel(size=NOISE_POOL + model.wiring.width).clip(*NOISE_RANGE).astype(np.float32)
        self._members = (model.network.end - model.network.first)[: len(self._groups)]
        self.choice, self._learned = np.full(model.size, FREE), np.zeros(len(model.network.edges))
        self.scale = self._floor = self.strain = 0.0
        self._steps = 0

    def _build(self, scale: float, floor: float) -> None:
        network, wiring = self.network, self.model.wiring
        if self.scale:
            self._steps += self.tally.effort.steps
            self._learned[self._prices.edges.edge] = self._prices.edges.price / self.scale
        own = network is self.model.network
        patterns = self.model.patterns(scale) if own else patterns_of(network, wiring, scale)
        bath = new_bath(network, wiring, patterns, self._state)
        self.bath = bath._replace(pace=self.bath.pace) if self.scale else bath
        self.tally, self.scale, self._floor = new_cost_tally(network, wiring, patterns), scale, floor
        self._prices = new_prices(network, wiring, patterns, min(PRICED * floor * scale, wiring.ceiling - 1))
        self._prices.edges.price[:] = self._learned[self._prices.edges.edge] * scale
        adopt(self.tally, self.choice)
        place_rest(self.tally, self.bath, self.rng.permutation(self.model.size))
        self.choice = self.tally.choice
        self.reprice(floor, 1, 1)
        self._steps += self.model.steps_a_scale + 100_000 + 30 * len(network.edges)

    def prepare(self, schedule: Schedule) -> None:
        """Scale the costs so that the temperatures are in range, and choose the edges that get a price."""
        scale = min(COLD_UNITS / schedule.cold, HOT_SHARE * self.model.wiring.ceiling / schedule.hot)
        if not (scale / 8 < self.scale < 2 * scale and 0.2 * self._floor < schedule.floor < 5 * self._floor):
            self._build(power_below(scale), schedule.floor)

    def reweigh(self, network: CostNetwork) -> None:
        """Go on with other costs on the same edges."""
        self.network = network
        self._build(self.scale, self._floor)

    def start_from(self, choice: np.ndarray, schedule: Schedule) -> None:
        self.prepare(schedule)
        adopt(self.tally, choice)

    def sweep(self, temperature: float, sweeps: int, whole_groups: int) -> int:
        """Returns the steps."""
        bath, before = self.bath, self.tally.effort.steps
        at = self.rng.integers(len(self._noise) - len(bath.noise))
        bath.noise[:] = np.float32(temperature * self.scale) * self._noise[at : at + len(bath.noise)]
        sweep(self.tally, bath, self._groups, sweeps, whole_groups)
        return int(self.tally.effort.steps - before + 1)

    def _turnover(self, temperature: float, sweeps: int) -> float:
        """The share of the plan's cost that the moves of a sweep have put on, and so also taken off."""
        rise, self.bath.climbs.rise = self.bath.climbs.rise, 0
        held = energy(self.tally, self.bath, int(FROZEN * temperature * self.scale))
        return float(rise / sweeps / (held + temperature * self.scale))

    def reprice(self, floor: float, rise: float, fall: float) -> int:
        return reprice(self.tally, self.bath, self._prices, max(1.0, floor * self.scale), float(rise), float(fall))

    def charge(self, search: Search) -> None:
        search.spend((self._steps + self.tally.effort.steps + STEPS_A_LEVEL) / STEPS_PER_WORK)
        self._steps = self.tally.effort.steps = 0

    def cool(self, search: Search, schedule: Schedule, look: Callable[[float, bool], bool]) -> np.ndarray:
        """One descent from the plan in hand, which takes all of `search`.

        `look` hears of each level: the progress, and whether all that the plan pays is at its true cost. It
        returns whether to go on. The result has a row for each level: its temperature and its turnover.
        """
        hot, cold, floor = schedule.hot, schedule.cold, schedule.floor
        self.prepare(schedule)
        self.bath.climbs.rise, readings = 0, []
        self._prices.edges.price[:] *= LEARNED
        self.reprice(floor, 1, 1)
        blocks = 1 + len(self._groups) // MOST_AT_ONCE
        chunk = max(min(CHUNK * blocks, search.left / LEVELS) * STEPS_PER_WORK, 5 * STEPS_A_LEVEL)
        sweeps, progress, temperature, often_low, urgency, going = 1, 0.0, hot, 1.0, 1.0, True
        while going and search.running:
            progress, step = search.progress, search.progress - progress
            temperature = hot * (cold / hot) ** progress * min(1, LAST_SHARE + LAST_FALL * (1 - progress))
            steps = self.sweep(temperature, sweeps, schedule.whole_groups)
            readings.append((temperature, self._turnover(temperature, sweeps)))
            sweeps = max(1, min(4 * sweeps, int(sweeps * chunk / steps)))
            self._set_pace()
            rise, fall = min(MOST_RISE, 1 + schedule.rise * step * urgency), max(MOST_FALL, 1 - schedule.fall * step)
            low = self.reprice(floor, rise, fall)
            often_low += BROKEN_MEMORY * ((low > 0) - often_low)
            stuck = often_low > STUCK and progress > URGENT_FROM
            urgency = max(1, urgency * (1 + URGENCY_RATE * step * (1 if stuck else -1)))
            going = look(progress, not low)
            self.charge(search)
        prices = self._prices.edges.price
        self.strain = float(prices.sum() / max(1, floor * self.scale * len(prices)))
        self.quench(temperature, floor)
        self.charge(search)
        return np.reshape(readings, (-1, 2))

    def _set_pace(self) -> None:
        pace = self.bath.pace
        pace.share[:] = 1 / (1 + RESTLESS * pace.moved / (1 + pace.tried) / self._members)
        pace.moved[:], pace.tried[:] = PACE_MEMORY * pace.moved, PACE_MEMORY * pace.tried

    def quench(self, temperature: float, floor: float) -> None:
        """A few cold sweeps, so that even an interrupted descent leaves a good plan."""
        self.bath.pace.share[:], learned = 1, self._prices.edges.price.copy()
        for step in range(QUENCH_SWEEPS):
            self.sweep(temperature * 0.5 ** (step + 1), 1, QUENCH_WHOLE_GROUPS)
            if not self.reprice(floor, MOST_RISE, 1) and step + 1 >= LEAST_QUENCH_SWEEPS:
                break
        self._prices.edges.price[:] = learned
