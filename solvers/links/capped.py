"""Least interference with at most so many changes to an old plan.

Annealing that never passes the cap and never breaks a hard rule. A toll on changes rises while the
cap is reached and falls otherwise, so that the least useful changes keep making room for better ones.
"""

import math

import numpy as np

from solvers.jit import kernel
from solvers.links.incumbent import Incumbent
from solvers.links.model import Model
from solvers.links.state import COST, STEPS, State, adopt, conflicting_unit, place, price
from solvers.rng import below, uniform


def anneal_within(best: Incumbent, changes: np.ndarray, cap: int) -> None:
    """From the incumbent, which is feasible and within the cap. `changes` counts them by option."""
    model, state, work = best.model, best.state, 0.02
    units, toll = np.arange(len(best.choice)), np.array([float(best.cost) / 100])
    while best.improvable:
        adopt(model, state, best.choice)
        record, part = np.append(best.choice, best.cost), best.search.part(1, most=work)
        hot = best.cost / max(1, int(np.count_nonzero(state.table[state.choice]))) * 2.0 ** -below(state.rng, 4)
        while part.running and best.improvable:
            temperature = hot * 0.01**part.progress
            _sample(model, state, units, changes, cap, toll, record, temperature, int(state.totals[STEPS] + work * 2e7))
            best.offer(record[:-1], record[-1])
        work = min(2 * work, 0.3 + 1e-3 * len(units))


@kernel
def _sample(
    model: Model,
    state: State,
    units: np.ndarray,
    changes: np.ndarray,
    cap: int,
    toll: np.ndarray,
    record: np.ndarray,
    temperature: float,
    pause: int,
) -> None:
    made = 0
    for option in state.choice:
        made += changes[option]
    while state.totals[STEPS] < pause and record[-1] > model.unavoidable:
        unit = (
            conflicting_unit(model, state, units)
            if below(state.rng, 2) and state.totals[COST] > model.unavoidable
            else below(state.rng, len(units))
        )
        first, count = model.option_start[unit], price(model, state, unit)
        made -= changes[state.choice[unit]]
        pick, least = state.choice[unit], np.inf
        for k in range(count):
            energy = state.row[k] + toll[0] * changes[first + k]
            if (
                state.row[k] >> model.shift == 0
                and made + changes[first + k] <= cap
                and energy - 3 * temperature < least
            ):
                energy += temperature * math.log(-math.log(1e-12 + uniform(state.rng)))
                pick, least = (first + k, energy) if energy < least else (pick, least)
        place(model, state, unit, pick)
        made += changes[pick]
        toll[0] = min(
            float(record[-1]), max(temperature / 100, toll[0] * (1 + (1 if made >= cap else -1) / (5 * len(units))))
        )
        state.totals[STEPS] += 100 + 8 * count
        if state.totals[COST] < record[-1]:
            record[-1] = state.totals[COST]
            for k in units:
                record[k] = state.choice[k]
