"""Least interference with at most so many changes to an old plan, by annealing.

A toll on changes rises while the cap is reached and falls otherwise, so that the least useful changes keep making
room for better ones. Every second descent may also pass the cap and break hard rules for a while, at prices that
adapt. Only so can one change take the place of another that the plan needs.
"""

import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below, uniform
from solvers.compiled.structs import Struct
from solvers.core.budget import CHUNK
from solvers.core.search import Search
from solvers.engines.cells import tally as cell_tally
from solvers.engines.cells.flat import FlatCells
from solvers.engines.cells.tally import CellTally
from solvers.engines.links.flat import FlatLinks, frequencies_of, least_cost
from solvers.engines.links.incumbent import STEPS_PER_WORK
from solvers.engines.links.tally import Best, LinkTally, Totals, adopt, conflicting_unit, place, price

FIRST_WORK, LEVELS = 0.01, 30
"""Of the first descent. Each pair of descents has twice the work of the last, up to a limit that the size sets."""
PRICE_STEP, LOWEST_PRICE = 0.2, 0.01
"""A price changes by about this share in a sweep, and stays above this share of the temperature."""


class Cells(NamedTuple):
    """The cells whose carriers the links are. Their cost decides which plan is best."""

    flat: FlatCells
    tally: CellTally


class _Prices(Struct):
    change: float  # of each
    excess: float  # of one past the cap
    broken: float  # of a hard rule


def anneal_within(
    flat: FlatLinks,
    tally: LinkTally,
    changes: np.ndarray,
    cap: int,
    search: Search,
    cells: Cells | None = None,
    reweigh: Callable[[], None] | None = None,
) -> tuple[np.ndarray, int]:
    """From the tally's plan, which is feasible and within the cap. `changes` counts them by option.

    Before each descent, with both tallies on the best plan, `reweigh` may change the soft weights.
    Returns the best choice and its cost.
    """
    units, work, least = np.arange(len(tally.choice)), FIRST_WORK, 0 if cells else least_cost(flat)
    kept, prices = Best(tally.choice.copy(), Totals.new()), _Prices.new()

    def going(part: Search) -> bool:
        search.record(kept.totals.cost / cells.flat.per_damage if cells else int(kept.totals.cost))
        return kept.totals.cost > least and part.running

    for descent in count():
        adopt(flat, tally, kept.choice)
        if cells:
            cell_tally.assign(cells.flat, cells.tally, frequencies_of(flat, kept.choice) - cells.flat.base)
        kept.totals.cost = cell_tally.cost(*cells) if cells else tally.totals.cost
        if not going(search):
            break
        if reweigh:
            reweigh()
        part, loose = search.part(1, most=work), descent % 2 == 1
        paid = tally.table[tally.choice]
        usual = np.median(paid[paid > 0]) / 2 if paid.any() else max(1, tally.totals.cost)
        hot = usual * 2.0 ** (loose - below(tally.rng, 4))
        prices.excess, prices.broken = (hot, hot) if loose else (np.inf, np.inf)
        while going(part):
            before = tally.effort.steps
            pause = int(before + min(CHUNK, work / LEVELS) * STEPS_PER_WORK)
            _sample(flat, tally, cells, units, changes, cap, prices, kept, hot * 0.01**part.progress, pause)
            search.spend((tally.effort.steps - before + 20_000) / STEPS_PER_WORK)
        work = min((1 + loose) * work, 0.3 + 1e-3 * len(units))
    return kept.choice, int(kept.totals.cost)


@compiled
def _sample(
    flat: FlatLinks,
    tally: LinkTally,
    cells: Cells | None,
    units: np.ndarray,
    changes: np.ndarray,
    cap: int,
    prices: _Prices,
    kept: Best,
    temperature: float,
    pause: int,
) -> None:
    made, step, lowest = 0, PRICE_STEP / len(units), LOWEST_PRICE * temperature
    for option in tally.choice:
        made += changes[option]
    while tally.effort.steps < pause:
        troubled = below(tally.rng, 2) and tally.totals.cost > flat.unavoidable
        unit = conflicting_unit(flat, tally, units) if troubled else below(tally.rng, len(units))
        old = tally.choice[unit]
        new = _draw(flat, tally, unit, changes, cap - made + changes[old], prices, temperature)
        place(flat, tally, unit, new)
        made, cost, broken = made + changes[new] - changes[old], tally.totals.cost, tally.totals.cost >> flat.shift
        if cells is not None:
            if new != old:
                carrier = flat.members[flat.member_start[unit]]
                cell_tally.move(cells.flat, cells.tally, carrier, tally.frequency[carrier] - cells.flat.base)
                tally.effort.steps += 4 * (flat.links[carrier + 1].first_arc - flat.links[carrier].first_arc)
            cost = cell_tally.cost(cells.flat, cells.tally) if new != old else kept.totals.cost
        if made <= cap and not broken and cost < kept.totals.cost:
            kept.totals.cost = cost
            for member in range(len(units)):
                kept.choice[member] = tally.choice[member]
        prices.change = min(
            max(lowest, prices.change * (1 + step if made >= cap else 1 - step)), temperature / LOWEST_PRICE
        )
        if prices.broken < np.inf:
            prices.excess = min(max(lowest, prices.excess * (1 + step if made > cap else 1 - step)), 1e30)
            prices.broken = min(max(lowest, prices.broken * (1 + step if broken else 1 - step)), 1e30)


@inlined
def _draw(
    flat: FlatLinks, tally: LinkTally, unit: int, changes: np.ndarray, room: int, prices: _Prices, temperature: float
) -> int:
    """An option by the heat bath. `room` is the number of changes that the cap leaves for this unit."""
    first, options, soft = flat.option_start[unit], price(flat, tally, unit), (1 << flat.shift) - 1
    pick, least = tally.choice[unit], np.inf
    for k in range(options):
        broken, excess = tally.row[k] >> flat.shift, changes[first + k] - room
        energy = (tally.row[k] & soft) + prices.change * changes[first + k]
        energy += (prices.broken * broken if broken else 0.0) + (prices.excess * excess if excess > 0 else 0.0)
        if energy - 3 * temperature < least:
            energy += temperature * math.log(-math.log(1e-12 + uniform(tally.rng)))
            pick, least = (first + k, energy) if energy < least else (pick, least)
    tally.effort.steps += 100 + 8 * options
    return pick
