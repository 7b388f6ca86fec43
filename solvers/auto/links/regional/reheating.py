"""One region of the best plan after another is warmed and cooled."""

import numpy as np

from solvers.auto.links.regional.region import units_around
from solvers.auto.links.sampling import Prices, sample
from solvers.model.search import Search
from solvers.papers.common.flat_links import knee_of, soft_weights
from solvers.papers.common.incumbent import LinkIncumbent
from solvers.papers.common.link_state import FREE, Best, Totals, adopt, conflicting_unit

SIZES = (3, 6, 12, 24, 48)
"""Of a region, in units."""
HOT, COLD = (0.5, 4), 0.2
"""A descent starts in this range, times one of the weights, and ends at so many times the lightest."""
HEAVY = (2, 12)
"""Times the first temperature: the price of a weight past the knee. A hard rule's begins at twice that."""
LEVELS, SWEEPS = 12, (3, 20)
"""The temperatures of a descent, and the range of sweeps at each."""
WARM_LEVELS = 4
"""After these, a plan that is only as good as the best replaces it, so that the search drifts."""


def reheat(best: LinkIncumbent, search: Search, rng: np.random.Generator) -> None:
    flat, tally, weights = best.flat, best.tally, soft_weights(best.flat)
    units, unchanged = np.arange(len(tally.choice)), np.zeros(len(flat.options.own), np.int64)
    prices = Prices.new(knee=knee_of(flat), excess=np.inf)
    light, options = weights[weights < prices.knee], np.diff(flat.option_start)

    def between(low: float, high: float) -> float:
        return low * (high / low) ** rng.random()

    while search.running and best.improvable:
        adopt(flat, tally, best.choice)
        if (troubled := conflicting_unit(flat, tally, units)) == FREE:
            return
        region = np.flatnonzero(units_around(flat, troubled, rng.choice(SIZES))[0])
        hot, steps = rng.choice(light) * between(*HOT), between(*SWEEPS) * (150 + 10 * options[region]).sum()
        prices.heavy = hot * between(*HEAVY)
        prices.broken = 2 * prices.heavy
        kept = Best(best.choice.copy(), Totals.new(cost=best.cost))
        for level, temperature in enumerate(np.geomspace(hot, COLD * light.min(), LEVELS).tolist()):
            kept.totals.cost += level == WARM_LEVELS and kept.totals.cost == best.cost
            last = int(tally.effort.steps + steps)
            while tally.effort.steps < last and search.running:
                sample(flat, tally, None, region, unchanged, 1, prices, kept, temperature, min(last, best.next_pause()))
                best.charge()
        tally.effort.steps += 100_000 + 4 * len(units) * (LEVELS + len(region))
        best.offer(kept.choice, min(best.cost, kept.totals.cost))
        if kept.totals.cost == best.cost:
            best.choice = kept.choice
