"""The numbers that steer the annealing of cells, each with what it is for.

The schedules were set by trial on four COST 259 networks.
"""

from typing import NamedTuple

# One descent.
LEVELS = 300
"""A descent has at least so many temperatures, so that even a short one cools smoothly."""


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

LAST_FALL, LAST_SHARE = 12, 0.1
"""In about the last twelfth of a descent the temperature falls to this share, so that it ends in a local optimum."""
OFFER_FROM = 0.96
"""The progress from which plans are scored. That is slow, and a plan from a warm bath is rarely the best."""
PACE_MEMORY = 0.8
"""The share of the counts of visits and moves that each level keeps, so that the pace follows the temperature."""
NOISE_RANGE = (-3, 14)
"""Gumbel noise is cut to this range, beyond which lies a chance of a millionth, so that rows cannot overflow."""
NOISE_POOL = 8
"""Each level takes its noise from a pool so many times as long, because drawing anew would cost more than a sweep."""
LIGHT, BELOW_LIGHT, BELOW_PRICE = 0.1, 10, 100
"""Even if the greedy plan costs nothing, temperatures must not be zero. Their unit is at least this quantile of the
damages over the second number, or without any damage the highest price over the third."""
QUENCH_SWEEPS, LEAST_QUENCH_SWEEPS, QUENCH_WHOLE_CELLS = 20, 4, 3
"""Cold sweeps that end a descent, with one visit in so many for a whole cell. They stop once nothing is broken."""

# The prices of separations.
MOST_RISE, MOST_FALL = 2, 0.5
"""The factors by which a price may change at one level, however long that level took."""
BROKEN_MEMORY, STUCK = 0.1, 0.9
"""The weight of the last level in the share of levels with something broken, and the share that means stuck."""
URGENT_FROM, URGENCY_RATE = 0.4, 15
"""A descent that is stuck after this progress makes its prices rise ever faster, to be feasible before it is cold."""
LEARNED = 0.5
"""A descent starts with this share of the last one's prices: it knows the hard pairs, but may still pass them."""

# The division of the budget.
TRIALS = ((0.03, 5e-4), (0.08, 2e-3))
"""Two short descents, each with a share of the budget and a most of work a carrier. The first gives an early plan."""
STRAINED = 1.5
"""Where prices end at more than so many times their floor on average, the network is tight."""
LONGEST_TIGHT, LONGEST_LOOSE = 0.015, 2e-4
"""The work of one descent, for each carrier or each squared carrier. Beyond it, several descents do better."""
SHORTEST = 0.01
"""The least work of a descent, so that on a tiny network the calls do not cost more than the search."""
HEATS = (1, 1, 3, 1, 1, 10)
"""Factors on the first temperature of the descents in turn, in case a greedy plan's cost misjudges it."""

# F2 and F3.
REWEIGH_EVERY = 0.04
"""The progress between two changes of the weights on periods and cells, each of which rebuilds all rows."""
NEAR_WORST = 0.9
"""Periods and cells above this share of the worst are weighted too, since any of them could be the worst next."""
WEIGHT_STEP = 0.2
"""The weights move this far towards their new values, which keeps them from swinging between two periods."""
LEAST_PERIOD_WEIGHT = 0.01
"""A lighter period is left out, to save a pass over all damage."""

# The range of int32.
FINES_SHARE, HARM_SHARE, NOISE_SHARE = 0.4, 1 / 32, 1 / 256
"""The most of BLOCKED that a row's fines, its damage and the temperature may reach. Together they stay below half."""
PRICE_OVER_DAMAGE = 8
"""The highest price is at least so many times any one damage, so that a separation can always be enforced."""
