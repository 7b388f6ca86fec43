"""The fewest changes to an old plan, in a network that only forbids.

Some variables are sent back to their old options, and constraint weighting mends what that breaks, under a light toll
on leaving them. The result is kept unless it has more changes.
"""

import numpy as np

from solvers.model.search import Search
from solvers.search.weighting.search import ConstraintWeighting
from solvers.search.weighting.steps import settle

TOLL = 24
"""On a typical change. A broken term starts at 32, so that a toll alone never keeps one broken."""
KEPT_WEIGHT = 0.5
"""Of the search's extra weights, from one attempt to the next."""
PATIENCE, WORK_AN_ATTEMPT = 0.002, 1e-4
"""The work for an attempt is the first, times the root of the number sent back."""


def usual_toll(weighting: ConstraintWeighting) -> float:
    kept = weighting.network.old.kept
    return TOLL / float(np.median(kept)) if len(kept) else 0


def send_back(weighting: ConstraintWeighting, choice: np.ndarray, search: Search, least: int) -> np.ndarray:
    """From a feasible choice to one with no more changes. It records their number, and ends at the bound `least`."""
    old, rng, counters = weighting.network.old, weighting.rng, weighting.weights.counters
    home = old.home()
    most, kept = old.kept_by(home), old.kept_by(choice)
    search.record(old.total - int(kept.sum()))
    while old.total - kept.sum() > max(least, old.total - most.sum()) and search.running:
        away, start = np.flatnonzero(kept < most), choice.copy()
        sent = rng.permutation(away)[: int(len(away) ** rng.random() + 0.5)]
        start[sent], counters.toll = home[sent], usual_toll(weighting)
        weighting.fade(KEPT_WEIGHT)
        weighting.start_from(start)
        search.spend(WORK_AN_ATTEMPT)
        if weighting.mend(search.part(1, most=PATIENCE * len(sent) ** 0.5)):
            counters.toll = 1e-9  # so that only those return that break nothing
            settle(weighting.evaluator, weighting.weights, np.flatnonzero(old.kept_by(weighting.choice) < most), True)
            if (now := old.kept_by(weighting.choice)).sum() >= kept.sum():
                choice, kept = weighting.choice.copy(), now
                search.record(old.total - int(kept.sum()))
    return choice
