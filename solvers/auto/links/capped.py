"""Least interference with at most so many changes to an old plan, by annealing.

A toll on changes rises while the cap is reached and falls otherwise, so that the least useful changes keep making
room for better ones. Every second descent may also pass the cap and break hard rules for a while, at prices that
adapt. Only so can one change take the place of another that the plan needs.
"""

from collections.abc import Callable
from itertools import count

import numpy as np

from solvers.auto.links.sampling import Cells, Prices, sample
from solvers.compiled.rng import below
from solvers.model.budget import CHUNK
from solvers.model.search import Search
from solvers.papers.common.flat_links import FlatLinks, frequencies_of, least_cost
from solvers.papers.common.incumbent import STEPS_PER_WORK
from solvers.papers.common.link_state import NEVER, Best, LinkTally, Totals, adopt
from solvers.papers.mabed import state as cell_tally

FIRST_WORK, LEVELS = 0.01, 30
"""Of the first descent. Each pair of descents has twice the work of the last, up to a limit that the size sets."""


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
    kept, prices = Best(tally.choice.copy(), Totals.new()), Prices.new(knee=NEVER)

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
            sample(flat, tally, cells, units, changes, cap, prices, kept, hot * 0.01**part.progress, pause)
            search.spend((tally.effort.steps - before + 20_000) / STEPS_PER_WORK)
        work = min((1 + loose) * work, 0.3 + 1e-3 * len(units))
    return kept.choice, int(kept.totals.cost)
