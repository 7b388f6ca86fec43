"""One descent from a high temperature to a low one, by one thread or by several that share out the network."""

from collections.abc import Callable, Iterable, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from solvers.auto.costs.heat import MOST_AT_ONCE
from solvers.auto.costs.heater import STEPS_A_CALL, Heater, Schedule
from solvers.auto.costs.model import STEPS_PER_WORK, Model
from solvers.core.budget import CHUNK
from solvers.core.search import Map, Search

LEVELS = 300
"""A descent has so many temperatures if it can, so that even a short one cools smoothly."""
LAST_FALL, LAST_SHARE = 12, 0.1
"""In about the last twelfth of a descent the temperature falls to this share, so that it ends in a local optimum."""
SHARED_CHUNKS = 2
"""Threads hear of each other's moves after so many chunks of work. Each time, all wait for the slowest."""

MOST_RISE, MOST_FALL = 2.0, 0.5
"""The factors by which a price may change at one level, however long that level took."""
LOW_MEMORY, STUCK = 0.1, 0.9
"""The weight of the last level in the share of levels with a price too low, and the share that means stuck."""
URGENT_FROM, URGENCY_RATE = 0.4, 15
"""A descent that is stuck after this progress makes its prices rise ever faster, to be feasible before it is cold."""
LEARNED = 0.5
"""A descent starts with this share of the last one's prices: it knows the hard pairs, but may still pass them."""

Look = Callable[[np.ndarray, float, bool], Model | None]
"""Hears of the plan at each level, the progress, and whether the plan pays its true costs. It returns the model
with which to go on, or None to stop."""


class Crew(NamedTuple):
    """`ways` are gone through in turn, one a level. Each gives every heater its groups."""

    heaters: Sequence[Heater]
    ways: Iterable[Sequence[np.ndarray]]
    map: Map

    @classmethod
    def of(cls, heater: Heater) -> "Crew":
        return cls([heater], [[heater.groups]], map)


def cool(crew: Crew, model: Model, schedule: Schedule, start: np.ndarray | None, search: Search, look: Look) -> np.ndarray:
    """It takes all of `search`, and leaves its plan with the first heater.

    Returns a row for each level: its temperature and its turnover.
    """
    heaters, (hot, cold, floor) = crew.heaters, schedule[:3]
    for heater in heaters:
        heater.prepare(model, schedule)
        heater.lower_prices(LEARNED)
    plan = (heaters[0].choice if start is None else start).copy()
    most = CHUNK * (1 + model.network.groups // MOST_AT_ONCE) * (SHARED_CHUNKS if len(heaters) > 1 else 1)
    steps = max(min(most, search.left / LEVELS) * STEPS_PER_WORK, 5 * STEPS_A_CALL)
    progress, temperature, rise, fall, often_low, urgency = 0.0, hot, 1.0, 1.0, 1.0, 1.0

    def level(job: tuple[Heater, np.ndarray]) -> tuple[int, float]:
        heater, groups = job
        heater.prepare(model, schedule)
        heater.adopt(plan)
        return heater.reprice(floor, rise, fall), heater.sweep(groups, temperature, steps, schedule.whole_groups)

    readings = []
    for way in cycle(crew.ways):
        temperature = hot * (cold / hot) ** progress * min(1, LAST_SHARE + LAST_FALL * (1 - progress))
        lows, rises = zip(*crew.map(level, zip(heaters, way, strict=True)), strict=True)
        readings.append((temperature, sum(rises) / (heaters[0].energy(temperature) + temperature)))
        going = look(plan, progress, not lows[0])
        plan = _merged(plan, heaters)
        search.spend(max(heater.work_done() for heater in heaters))
        if going is None or not search.running:
            break
        model, progress, step = going, search.progress, search.progress - progress
        often_low += LOW_MEMORY * ((lows[0] > 0) - often_low)
        stuck = often_low > STUCK and progress > URGENT_FROM
        urgency = max(1, urgency * (1 + URGENCY_RATE * step * (1 if stuck else -1)))
        rise, fall = min(MOST_RISE, 1 + schedule.rise * step * urgency), max(MOST_FALL, 1 - schedule.fall * step)
    heaters[0].adopt(plan)
    heaters[0].quench(temperature, floor)
    search.spend(heaters[0].work_done())
    return np.array(readings)


def _merged(plan: np.ndarray, heaters: Sequence[Heater]) -> np.ndarray:
    """No two have moved the same variable."""
    return plan + sum(heater.choice - plan for heater in heaters)
