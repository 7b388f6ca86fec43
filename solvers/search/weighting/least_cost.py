"""Least cost by constraint weighting, in a network with constraints.

With a short memory the search follows the true costs closely, which suits many light violations. With a long one the
weights build up until links change their order in the band, which gaps nearly as wide as the band call for.
"""

from collections.abc import Callable

import numpy as np

from solvers.model.search import Search
from solvers.search.constraints import FREE
from solvers.search.incumbent import Incumbent
from solvers.search.regions import REGION, regions_in_turn
from solvers.search.weighting.search import ConstraintWeighting

SHORT_MEMORY, TROUBLED_A_RAISE = 10, 8
"""Raises between two fadings, and one more for so many troubled variables, over which the raises are spread."""
FIRM_MEMORY = 100
"""In place of the short one, since the terms of a firm search take more raises to give way."""
LONG_MEMORY, RAISES_A_TROUBLED = 2000, 20
"""At least, and for each troubled variable."""
PATIENT_SHARE = 0.85
"""Of a patient search, for the long memory. That finds a valley but seldom its floor, so a firm search goes on."""
FIRST_ROUND, ROUND_A_VARIABLE, GROWTH = 0.01, 3e-4, 1.5
QUICK_TRAILING, PATIENT_TRAILING = 0.05, 0.15
"""The share of a round's work for the way that has gained less. The long memory needs more to show what it can do."""
RATE_MEMORY = 0.3
"""The long memory gains seldom and much, so this share of its gain for its work still counts a round later."""
REGION_WORK = 0.25
"""For a first try. With less, a long memory has no time to act."""
FROM_THE_BEST = 0.2
"""Of patient searches. The others start anew, to reach plans that the best one does not lead to."""
LOOK_SHARE = 0.05
"""Of the work, at most, for scoring the best plan."""


def in_rounds(best: Incumbent, after_each: Callable[[], object]) -> None:
    """The two memories take turns, each round longer than the last. The one that has gained more gets most of it."""
    search, size = best.search, len(best.choice)
    rng = np.random.default_rng(search.seed)
    weighting = ConstraintWeighting(best.goal.network, search.seed, memory=SHORT_MEMORY)
    regions = regions_in_turn(best, rng, REGION_WORK, _anew)

    def quick(work: float) -> None:
        _lower(best, weighting, search.part(1, most=work), best.choice, patient=False)

    def patient(work: float) -> None:
        """A large network is cut up, since under a long memory some part of it would always be in upheaval."""
        if size <= 2 * REGION:
            return _patiently(best, weighting, search.part(1, most=work))
        until = search.spent + work
        while search.spent < until and best.improvable:
            next(regions)

    work, rates = FIRST_ROUND + ROUND_A_VARIABLE * size, {quick: 0.0, patient: 0.0}
    trailing = {quick: QUICK_TRAILING, patient: PATIENT_TRAILING}
    while best.improvable:
        shares = {way: 1 if rate == max(rates.values()) else trailing[way] for way, rate in rates.items()}
        for way, share in shares.items():
            before, began = best.rank.cost, search.spent
            if way is quick or size <= 2 * REGION or work * PATIENT_TRAILING > REGION_WORK / 4:
                way(work * share)
                rate = (before - best.rank.cost) / (search.spent - began + 1e-9)
                rates[way] = rate + RATE_MEMORY * rates[way] * (way is patient)
        after_each()
        work *= GROWTH


def _anew(region: Incumbent) -> None:
    _patiently(region, ConstraintWeighting(region.goal.network, region.search.seed), region.search)


def _patiently(best: Incumbent, weighting: ConstraintWeighting, search: Search) -> None:
    start = best.choice if weighting.rng.random() < FROM_THE_BEST else np.full(len(best.choice), FREE)
    _lower(best, weighting, search.part(PATIENT_SHARE), start, patient=True)
    if best.improvable and search.running:
        firm = ConstraintWeighting(best.goal.network, int(weighting.rng.integers(2**62)), memory=FIRM_MEMORY, firm=True)
        _lower(best, firm, search, weighting.best, patient=False)


def _lower(best: Incumbent, weighting: ConstraintWeighting, search: Search, start: np.ndarray, patient: bool) -> None:
    if not (best.improvable and search.running):
        return
    true, offered, due = weighting.weights.true, 1.0, 0.0
    assert true is not None
    weighting.fade(1.0 * patient)
    weighting.start_from(start)
    while best.improvable and search.running:
        short = weighting.memory + weighting.troubled // TROUBLED_A_RAISE
        long = max(LONG_MEMORY, RAISES_A_TROUBLED * weighting.troubled)
        solved = weighting.advance(search, long if patient else short)
        if true.least.sum() < offered and (solved or search.spent >= due or not search.running):
            offered, began = true.least.sum(), search.spent
            best.offer(true.best)
            due = search.spent + (search.spent - began) / LOOK_SHARE
    if true.least.sum() < offered:
        best.offer(true.best)
