"""Least interference for cells, by annealing with a price on each separation.

Low prices let carriers pass one another, so a price starts low and rises only while its separation is
broken. F2 and F3 are maxima: they enter as weights on the periods and cells that have lately been worst.
"""

from itertools import cycle
from typing import NamedTuple

import numpy as np

from solvers.cells.heat import BLOCKED, MARGIN, STEPS, new_bath, reprice, restamp, sweep
from solvers.cells.incumbent import Incumbent
from solvers.cells.model import BOTH, MINE, OTHER
from solvers.cells.state import BROKEN, assign, cost, new_state
from solvers.rng import new_rng
from solvers.search import CHUNK, Search

STEPS_PER_WORK = 4.5e8
LEVELS = 300
RESTLESS = 40
"""A cell that moves at every visit gets this many times fewer visits. Its moves cost much and gain little."""


class Schedule(NamedTuple):
    """Temperatures are in units of a greedy plan's cost for one carrier."""

    hot: float
    cold: float
    least_price: float  # in units of the first temperature
    rise: float  # of the logarithm of a broken separation's price, over a whole descent
    fall: float  # of a kept one's
    whole_cells: int  # one visit in so many redoes the whole cell


LOOSE = Schedule(0.9, 0.12, 3, 30, 1, 200)
TIGHT = Schedule(2.0, 0.4, 10, 100, 10, 20)
"""For networks in which keeping the separations is the hard part."""


class Annealer:
    def __init__(self, best: Incumbent) -> None:
        model, seed = best.model, best.search.seed
        self.best, self.model, self.rng = best, model, np.random.default_rng(seed)
        self.bath, self.state = new_bath(model, new_rng(seed)), new_state(model)
        self.noise = -self.rng.gumbel(size=8 * len(self.bath.noise)).clip(-3, 14)
        self.harmful = np.flatnonzero(model.period_damage.any(axis=(1, 2)))
        self.mine = np.repeat(np.arange(len(model.allowed)), np.diff(model.arc_start))[self.harmful]
        self.other, self.demand = model.arcs[self.harmful, OTHER], np.diff(model.carrier_start)
        self.period_weight = np.full(model.period_damage.shape[2], 1 / model.period_damage.shape[2])
        self.cell_weight = np.zeros(len(model.allowed))
        self.ceiling, self.scale = self._ranges()
        self.learned, self.strain, self.tight = np.zeros(len(self.bath.prices)), 0.0, False
        self.bath.prices[:] = self.ceiling
        self._weigh()
        sweep(self.bath, 1, 1)
        self._offer()
        damages = self.bath.damage[self.bath.damage > 0]
        least = np.quantile(damages, 0.1) / 10 if len(damages) else self.ceiling / 100
        self.unit = max(cost(model, self.state) * self.scale / len(model.cell_of), float(least))

    def explore(self) -> None:
        """Two short descents give an early plan, and tell which schedule suits the rest of the budget."""
        search, size = self.best.search, len(self.best.channels)
        for share, most in ((0.03, 5e-4), (0.08, 2e-3)):
            self._cool(search.part(share, most * size), LOOSE)
        self.tight = self.best.rank[0] > 0 or self.strain > 1.5

    def finish(self) -> None:
        """Past a length that depends on the size, several descents do better than one."""
        search, size = self.best.search, len(self.best.channels)
        longest = size * (0.015 if self.tight else 2e-4 * size)
        schedule, heats = TIGHT if self.tight else LOOSE, cycle((1, 1, 3, 1, 1, 10))
        while self.best.improvable:
            descents = max(1, round(search.left / max(longest, 0.01)))
            self._cool(search.part(1 / descents), schedule._replace(hot=schedule.hot * next(heats)))

    def _ranges(self) -> tuple[int, float]:
        """The highest price, and the scale of damage, with which any row stays below half of BLOCKED."""
        rules, co_cell = self.bath.rules, self.bath.co_cell

        def most_within(cells: np.ndarray, apart: np.ndarray | int) -> np.ndarray:
            fit = 1 + (2 * np.maximum(apart, 1) - 2) // np.maximum(co_cell[cells], 1)
            return np.where(co_cell[cells] > 0, np.minimum(self.demand[cells], fit), self.demand[cells]).astype(float)

        ruled = np.repeat(np.arange(len(co_cell)), np.diff(self.bath.rule_start))
        clashes = np.bincount(ruled, most_within(rules[:, 0], rules[:, 1:5].max(axis=1, initial=1)), 1).max()
        ceiling = int(0.4 * BLOCKED / max(1, clashes))
        damage = self.model.arcs[self.harmful, BOTH:MINE].max(axis=1, initial=0)
        worst = np.bincount(self.mine, damage * most_within(self.other, 2), 1).max()
        scale = min(BLOCKED / 32 / max(worst, 1), ceiling / 8 / damage.max(initial=1))
        return ceiling, scale / (3 if self.model.robust else 1)

    def _cool(self, search: Search, schedule: Schedule) -> None:
        """One descent, which takes all of `search`."""
        bath, hot = self.bath, schedule.hot * self.unit
        chunk, floor = (
            min(CHUNK * (1 + len(self.demand) // 1000), search.left / LEVELS) * STEPS_PER_WORK,
            schedule.least_price * hot,
        )
        bath.prices[:] = self.learned / 2
        reprice(bath, floor, 1.0, 1.0, self.ceiling)
        sweeps, progress, weighed, temperature, often_broken, urgency = 1, 0.0, 0.0, hot, 1.0, 1.0
        while search.running and self.best.improvable:
            progress, step = search.progress, search.progress - progress
            temperature = hot * (schedule.cold / schedule.hot) ** progress * min(1, 0.1 + 12 * (1 - progress))
            sweeps = max(
                1, min(2 * sweeps, int(sweeps * chunk / self._sweep(temperature, sweeps, schedule.whole_cells)))
            )
            bath.pace[:] = 1 / (1 + RESTLESS * bath.moved / (1 + bath.tried) / np.maximum(1, self.demand))
            bath.moved[:], bath.tried[:] = 0.8 * bath.moved, 0.8 * bath.tried
            rise, fall = min(2, 1 + schedule.rise * step * urgency), max(0.5, 1 - schedule.fall * step)
            broken = reprice(bath, floor, float(rise), fall, self.ceiling)
            often_broken += 0.1 * ((broken > 0) - often_broken)
            urgency = max(1, urgency * (1 + 15 * step * (1 if often_broken > 0.9 and progress > 0.4 else -1)))
            if self.model.robust and progress > weighed + 0.04:
                weighed = progress
                self._follow_the_worst()
            elif not broken and (progress > 0.96 or schedule is TIGHT):
                self._offer()
            self._charge(search)
        self.learned, self.strain = bath.prices.copy(), bath.prices.sum() / max(1, floor * len(bath.prices))
        self._quench(temperature)
        self._charge(search)

    def _charge(self, search: Search) -> None:
        search.spend((self.bath.counters[STEPS] + 20_000 + len(self.bath.fines) // 2) / STEPS_PER_WORK)
        self.bath.counters[STEPS] = 0

    def _sweep(self, temperature: float, sweeps: int, whole_cells: int) -> int:
        """Returns the steps."""
        bath, before = self.bath, self.bath.counters[STEPS]
        at = self.rng.integers(len(self.noise) - len(bath.noise))
        bath.noise[:] = min(temperature, BLOCKED / 256) * self.noise[at : at + len(bath.noise)]
        sweep(bath, sweeps, whole_cells)
        return int(bath.counters[STEPS] - before + 1)

    def _quench(self, temperature: float) -> None:
        """A few cold sweeps, so that even an interrupted descent leaves a good plan."""
        self.bath.pace[:] = 1
        for step in range(20):
            self._sweep(temperature * 0.5 ** (step + 1), 1, 3)
            if not reprice(self.bath, 1.0, 2.0, 1.0, self.ceiling) and step > 2:
                break
        self._offer()

    def _offer(self) -> None:
        self.offer(self.bath.channel - MARGIN)

    def offer(self, channels: np.ndarray) -> None:
        model = self.model
        moved = np.count_nonzero(channels != self.state.channel)
        self.bath.counters[STEPS] += 3 * moved * len(model.arcs) * len(channels) // len(model.allowed) ** 2
        assign(model, self.state, channels)
        self.best.offer(channels, self.state.totals[BROKEN], cost(model, self.state))

    def _follow_the_worst(self) -> None:
        self._offer()
        for weight, sums in ((self.period_weight, self.state.by_period), (self.cell_weight, self.state.by_cell)):
            near_worst = np.maximum(sums / max(1, sums.max()) - 0.9, 0)
            weight += 0.2 * (near_worst / max(near_worst.sum(), 1e-9) - weight)
        self._weigh()

    def _weigh(self) -> None:
        model = self.model
        damage = model.arcs[self.harmful, BOTH:MINE].astype(float)
        if model.robust:
            mine = model.arcs[self.harmful, MINE:]
            damage += self.cell_weight[self.mine, None] * mine + self.cell_weight[self.other, None] * (damage - mine)
            for period in np.flatnonzero(self.period_weight > 0.01):
                damage += self.period_weight[period] * model.period_damage[self.harmful, :, period]
        self.bath.damage.reshape(-1, 4)[:, :3] = np.ceil(self.scale * damage[:, [1, 0, 1]])
        self.bath.counters[STEPS] += 60 * len(damage)
        restamp(self.bath, True)
