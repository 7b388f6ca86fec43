"""Least interference with at most so many changes to an old plan.

Annealing that never passes the cap and never breaks a hard rule. A toll on changes rises while the
cap is reached and falls otherwise, so that the least useful changes keep making room for better ones.
"""

import math

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below, uniform
from solvers.compiled.structs import Struct
from solvers.engines.links.flat import FlatLinks
from solvers.engines.links.incumbent import LinkIncumbent
from solvers.engines.links.tally import Best, LinkTally, Totals, adopt, conflicting_unit, keep_if_better, place, price


class _Toll(Struct):
    price: float  # of one change


def anneal_within(best: LinkIncumbent, changes: np.ndarray, cap: int) -> None:
    """From the incumbent, which is feasible and within the cap. `changes` counts them by option."""
    flat, tally, work = best.flat, best.tally, 0.02
    units, toll = np.arange(len(best.choice)), _Toll.new(price=float(best.cost) / 100)
    while best.improvable:
        adopt(flat, tally, best.choice)
        kept, part = Best(best.choice.copy(), Totals.new(cost=best.cost)), best.search.part(1, most=work)
        hot = best.cost / max(1, int(np.count_nonzero(tally.table[tally.choice]))) * 2.0 ** -below(tally.rng, 4)
        while part.running and best.improvable:
            temperature = hot * 0.01**part.progress
            _sample(flat, tally, units, changes, cap, toll, kept, temperature, int(tally.effort.steps + work * 2e7))
            best.offer(kept.choice, kept.totals.cost)
        work = min(2 * work, 0.3 + 1e-3 * len(units))


@compiled
def _sample(
    flat: FlatLinks,
    tally: LinkTally,
    units: np.ndarray,
    changes: np.ndarray,
    cap: int,
    toll: _Toll,
    kept: Best,
    temperature: float,
    pause: int,
) -> None:
    made = 0
    for option in tally.choice:
        made += changes[option]
    while tally.effort.steps < pause and kept.totals.cost > flat.unavoidable:
        unit = (
            conflicting_unit(flat, tally, units)
            if below(tally.rng, 2) and tally.totals.cost > flat.unavoidable
            else below(tally.rng, len(units))
        )
        first, count = flat.option_start[unit], price(flat, tally, unit)
        made -= changes[tally.choice[unit]]
        pick, least = tally.choice[unit], np.inf
        for k in range(count):
            energy = tally.row[k] + toll.price * changes[first + k]
            if (
                tally.row[k] >> flat.shift == 0
                and made + changes[first + k] <= cap
                and energy - 3 * temperature < least
            ):
                energy += temperature * math.log(-math.log(1e-12 + uniform(tally.rng)))
                pick, least = (first + k, energy) if energy < least else (pick, least)
        place(flat, tally, unit, pick)
        made += changes[pick]
        toll.price = min(
            float(kept.totals.cost),
            max(temperature / 100, toll.price * (1 + (1 if made >= cap else -1) / (5 * len(units)))),
        )
        tally.effort.steps += 100 + 8 * count
        keep_if_better(tally, kept)
