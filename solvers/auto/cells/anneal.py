"""Least interference for cells, by annealing with a price on each separation.

Low prices let carriers pass one another, so a price starts low and rises only while its separation is
broken. F2 and F3 are maxima: they enter as weights on the periods and cells that have lately been worst.
"""

from itertools import cycle

import numpy as np

from solvers.auto.cells import tuning
from solvers.auto.cells.bath import BLOCKED, MARGIN, new_bath
from solvers.auto.cells.heat import MOST_AT_ONCE, reprice, restamp, sweep
from solvers.auto.cells.tuning import LOOSE, TIGHT, Schedule
from solvers.compiled.rng import new_rng
from solvers.core.budget import CHUNK
from solvers.core.search import Search
from solvers.engines.cells.incumbent import CellIncumbent
from solvers.engines.cells.tally import assign, cost, new_cell_tally

STEPS_PER_WORK = 4.5e8
STEPS_A_LEVEL, STEPS_A_WEIGHING = 20_000, 60
"""What the work in Python counts: at each temperature, and for each arc when weights change."""


class Annealer:
    def __init__(self, best: CellIncumbent) -> None:
        flat, seed = best.flat, best.search.seed
        self.best, self.flat, self.rng = best, flat, np.random.default_rng(seed)
        self.bath, self.tally = new_bath(flat, new_rng(seed)), new_cell_tally(flat)
        self.noise = -self.rng.gumbel(size=tuning.NOISE_POOL * len(self.bath.noise)).clip(*tuning.NOISE_RANGE)
        self.harmful = np.flatnonzero(flat.period_damage.any(axis=(1, 2)))
        self.mine = np.repeat(np.arange(len(flat.allowed)), np.diff(flat.arc_start))[self.harmful]
        self.other, self.demand = flat.arcs.other[self.harmful], np.diff(flat.carrier_start)
        self.period_weight = np.full(flat.period_damage.shape[2], 1 / flat.period_damage.shape[2])
        self.cell_weight = np.zeros(len(flat.allowed))
        self.ceiling, self.scale = self._ranges()
        self.learned, self.strain, self.tight = np.zeros(len(self.bath.fines.prices)), 0.0, False
        self.bath.fines.prices[:] = self.ceiling
        self._weigh()
        sweep(self.bath, 1, 1)
        self._offer()
        damages = self.bath.harm.damage[self.bath.harm.damage > 0]
        least = (
            np.quantile(damages, tuning.LIGHT) / tuning.BELOW_LIGHT
            if len(damages)
            else self.ceiling / tuning.BELOW_PRICE
        )
        self.typical = max(cost(flat, self.tally) * self.scale / len(flat.cell_of), float(least))

    def explore(self) -> None:
        """Two short descents give an early plan, and tell which schedule suits the rest of the budget."""
        search, size = self.best.search, len(self.best.channels)
        for share, most in tuning.TRIALS:
            self._cool(search.part(share, most * size), LOOSE)
        self.tight = self.best.rank[0] > 0 or self.strain > tuning.STRAINED

    def finish(self) -> None:
        """Past a length that depends on the size, several descents do better than one."""
        search, size = self.best.search, len(self.best.channels)
        longest = size * (tuning.LONGEST_TIGHT if self.tight else tuning.LONGEST_LOOSE * size)
        schedule, heats = TIGHT if self.tight else LOOSE, cycle(tuning.HEATS)
        while self.best.improvable:
            descents = max(1, round(search.left / max(longest, tuning.SHORTEST)))
            self._cool(search.part(1 / descents), schedule._replace(hot=schedule.hot * next(heats)))

    def _ranges(self) -> tuple[int, float]:
        """The highest price, and the scale of damage, with which any row stays below half of BLOCKED."""
        rules, co_cell = self.bath.fines.separations, self.bath.co_cell.apart

        def most_within(cells: np.ndarray, apart: np.ndarray | int) -> np.ndarray:
            fit = 1 + (2 * np.maximum(apart, 1) - 2) // np.maximum(co_cell[cells], 1)
            return np.where(co_cell[cells] > 0, np.minimum(self.demand[cells], fit), self.demand[cells]).astype(float)

        ruled = np.repeat(np.arange(len(co_cell)), np.diff(self.bath.fines.start))
        clashes = np.bincount(ruled, most_within(rules.other, rules.apart.max(axis=(1, 2), initial=1)), 1).max()
        ceiling = int(tuning.FINES_SHARE * BLOCKED / max(1, clashes))
        damage = self.flat.arcs.both[self.harmful].max(axis=1, initial=0)
        worst = np.bincount(self.mine, damage * most_within(self.other, 2), 1).max()
        scale = min(
            tuning.HARM_SHARE * BLOCKED / max(worst, 1), ceiling / tuning.PRICE_OVER_DAMAGE / damage.max(initial=1)
        )
        return ceiling, scale / (3 if self.flat.robust else 1)  # F2 and F3 each add at most as much as F1

    def _cool(self, search: Search, schedule: Schedule) -> None:
        """One descent, which takes all of `search`."""
        bath, prices, hot = self.bath, self.bath.fines.prices, schedule.hot * self.typical
        blocks = 1 + len(self.demand) // MOST_AT_ONCE
        chunk, floor = min(CHUNK * blocks, search.left / tuning.LEVELS) * STEPS_PER_WORK, schedule.least_price * hot
        prices[:] = tuning.LEARNED * self.learned
        reprice(bath, floor, 1.0, 1.0, self.ceiling)
        sweeps, progress, weighed, temperature, often_broken, urgency = 1, 0.0, 0.0, hot, 1.0, 1.0
        while search.running and self.best.improvable:
            progress, step = search.progress, search.progress - progress
            last_fall = min(1, tuning.LAST_SHARE + tuning.LAST_FALL * (1 - progress))
            temperature = hot * (schedule.cold / schedule.hot) ** progress * last_fall
            steps = self._sweep(temperature, sweeps, schedule.whole_cells)
            sweeps = max(1, min(2 * sweeps, int(sweeps * chunk / steps)))
            self._set_pace()

            rise = min(tuning.MOST_RISE, 1 + schedule.rise * step * urgency)
            fall = max(tuning.MOST_FALL, 1 - schedule.fall * step)
            broken = reprice(bath, floor, float(rise), fall, self.ceiling)
            often_broken += tuning.BROKEN_MEMORY * ((broken > 0) - often_broken)
            stuck = often_broken > tuning.STUCK and progress > tuning.URGENT_FROM
            urgency = max(1, urgency * (1 + tuning.URGENCY_RATE * step * (1 if stuck else -1)))

            if self.flat.robust and progress > weighed + tuning.REWEIGH_EVERY:
                weighed = progress
                self._follow_the_worst()
            elif not broken and (progress > tuning.OFFER_FROM or schedule is TIGHT):
                self._offer()
            self._charge(search)
        self.learned, self.strain = prices.copy(), prices.sum() / max(1, floor * len(prices))
        self._quench(temperature)
        self._charge(search)

    def _set_pace(self) -> None:
        pace = self.bath.pace
        pace.share[:] = 1 / (1 + tuning.RESTLESS * pace.moved / (1 + pace.tried) / np.maximum(1, self.demand))
        pace.moved[:], pace.tried[:] = tuning.PACE_MEMORY * pace.moved, tuning.PACE_MEMORY * pace.tried

    def _charge(self, search: Search) -> None:
        search.spend((self.bath.counters.steps + STEPS_A_LEVEL + len(self.bath.fines.rows) // 2) / STEPS_PER_WORK)
        self.bath.counters.steps = 0

    def _sweep(self, temperature: float, sweeps: int, whole_cells: int) -> int:
        """Returns the steps."""
        bath, before = self.bath, self.bath.counters.steps
        at = self.rng.integers(len(self.noise) - len(bath.noise))
        bath.noise[:] = min(temperature, tuning.NOISE_SHARE * BLOCKED) * self.noise[at : at + len(bath.noise)]
        sweep(bath, sweeps, whole_cells)
        return int(bath.counters.steps - before + 1)

    def _quench(self, temperature: float) -> None:
        """A few cold sweeps, so that even an interrupted descent leaves a good plan."""
        self.bath.pace.share[:] = 1
        for step in range(tuning.QUENCH_SWEEPS):
            self._sweep(temperature * 0.5 ** (step + 1), 1, tuning.QUENCH_WHOLE_CELLS)
            broken = reprice(self.bath, 1.0, float(tuning.MOST_RISE), 1.0, self.ceiling)
            if not broken and step + 1 >= tuning.LEAST_QUENCH_SWEEPS:
                break
        self._offer()

    def _offer(self) -> None:
        self.offer(self.bath.channel - MARGIN)

    def offer(self, channels: np.ndarray) -> None:
        flat = self.flat
        moved = int(np.count_nonzero(channels != self.tally.channel))
        self.bath.counters.steps += 3 * moved * len(flat.arcs) * len(channels) // len(flat.allowed) ** 2
        assign(flat, self.tally, channels)
        self.best.offer(channels, self.tally.totals.broken, cost(flat, self.tally))

    def _follow_the_worst(self) -> None:
        self._offer()
        for weight, sums in ((self.period_weight, self.tally.by_period), (self.cell_weight, self.tally.by_cell)):
            near_worst = np.maximum(sums / max(1, sums.max()) - tuning.NEAR_WORST, 0)
            weight += tuning.WEIGHT_STEP * (near_worst / max(near_worst.sum(), 1e-9) - weight)
        self._weigh()

    def _weigh(self) -> None:
        flat = self.flat
        damage = flat.arcs.both[self.harmful].astype(float)
        if flat.robust:
            mine = flat.arcs.mine[self.harmful]
            damage += self.cell_weight[self.mine, None] * mine + self.cell_weight[self.other, None] * (damage - mine)
            for period in np.flatnonzero(self.period_weight > tuning.LEAST_PERIOD_WEIGHT):
                damage += self.period_weight[period] * flat.period_damage[self.harmful, :, period]
        self.bath.harm.damage.reshape(-1, 4)[:, :3] = np.ceil(self.scale * damage[:, [1, 0, 1]])
        self.bath.counters.steps += STEPS_A_WEIGHING * len(damage)
        restamp(self.bath, True)
