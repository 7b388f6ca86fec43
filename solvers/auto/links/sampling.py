"""Heat-bath moves on the links themselves, with prices for hard rules and for changes to an old plan."""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below, uniform
from solvers.compiled.structs import Struct
from solvers.papers.common.flat_links import FlatLinks
from solvers.papers.common.link_state import FREE, Best, LinkTally, conflicting_unit, place, price
from solvers.papers.mabed import state as cell_tally
from solvers.papers.mabed.state import CellTally
from solvers.search.flat_cells import FlatCells

PRICE_STEP, LOWEST_PRICE = 0.2, 0.01
"""A price changes by about this share in a sweep, and stays above this share of the temperature."""


class Cells(NamedTuple):
    """The cells whose carriers the links are. Their cost decides which plan is best."""

    flat: FlatCells
    tally: CellTally


class Prices(Struct):
    change: float  # of each
    excess: float  # of one past the cap
    broken: float  # of a hard rule
    knee: int
    heavy: float  # of each whole `knee` in a cost, so that very heavy weights are no walls


@compiled
def sample(
    flat: FlatLinks,
    tally: LinkTally,
    cells: Cells | None,
    units: np.ndarray,
    changes: np.ndarray,
    cap: int,
    prices: Prices,
    kept: Best,
    temperature: float,
    pause: int,
) -> None:
    """Until the pause. Only `units` move, and `kept` gets their best plan that is feasible and within the cap."""
    made, step, lowest = 0, PRICE_STEP / len(units), LOWEST_PRICE * temperature
    for option in tally.choice:
        made += changes[option]
    while tally.effort.steps < pause:
        troubled = below(tally.rng, 2) and tally.totals.cost > flat.unavoidable
        unit = conflicting_unit(flat, tally, units) if troubled else FREE
        unit = units[below(tally.rng, len(units))] if unit == FREE else unit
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
            for member in units:
                kept.choice[member] = tally.choice[member]
        prices.change = min(
            max(lowest, prices.change * (1 + step if made >= cap else 1 - step)), temperature / LOWEST_PRICE
        )
        if prices.broken < np.inf:
            prices.excess = min(max(lowest, prices.excess * (1 + step if made > cap else 1 - step)), 1e30)
            prices.broken = min(max(lowest, prices.broken * (1 + step if broken else 1 - step)), 1e30)


@inlined
def _draw(
    flat: FlatLinks, tally: LinkTally, unit: int, changes: np.ndarray, room: int, prices: Prices, temperature: float
) -> int:
    """An option by the heat bath. `room` is the number of changes that the cap leaves for this unit."""
    first, options, soft = flat.option_start[unit], price(flat, tally, unit), (1 << flat.shift) - 1
    pick, least = tally.choice[unit], np.inf
    for k in range(options):
        broken, excess = tally.row[k] >> flat.shift, changes[first + k] - room
        heavy = (tally.row[k] & soft) // prices.knee if tally.row[k] & soft >= prices.knee else 0
        energy = (tally.row[k] & soft) - heavy * prices.knee + heavy * prices.heavy + prices.change * changes[first + k]
        energy += (prices.broken * broken if broken else 0.0) + (prices.excess * excess if excess > 0 else 0.0)
        if energy - 3 * temperature < least:
            energy += temperature * math.log(-math.log(1e-12 + uniform(tally.rng)))
            pick, least = (first + k, energy) if energy < least else (pick, least)
    tally.effort.steps += 100 + 8 * options
    return pick
