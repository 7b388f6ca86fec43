"""Least cost by constraint weighting, in a network with constraints.

With a short memory the search follows the true costs closely, which suits many light violations. With a long one the
weights build up until links change their order in the band, which gaps nearly as wide as the band call for.
"""

from collections.abc import Callable

import numpy as np

from solvers.model.search import Search
from solvers.search.constraints import FREE
from solvers.search.incumbent import Incumbent
from solvers.search.regions import REGION, improve_regions
from solvers.search.weighting.search import ConstraintWeighting

SHORT_MEMORY, TROUBLED_A_RAISE = 10, 8
"""Raises between two fadings, and one more for so many troubled variables, over which the raises are spread."""
LONG_MEMORY, RAISES_A_TROUBLED = 2000, 20
"""At least, and for each troubled variable."""
PATIENT_SHARE = 0.9
"""Of a patient search, for the long memory. The short one then goes on from its best plan."""
FIRST_ROUND, ROUND_A_VARIABLE, GROWTH = 0.01, 3e-4, 1.5
TRAILING = 0.15
"""The share of a round's work for the way that has gained less."""
RATE_MEMORY = 0.1
"""The share of a way's gain for its work that still counts a round later."""
REGION_WORK = 0.35
"""At least. With less, a long memory has no time to act."""
LOOK_SHARE = 0.05
"""Of the work, at most, for scoring the best plan."""


def in_rounds(best: Incumbent, after_each: Callable[[], object]) -> None:
    """The two memories take turns, each round longer than the last. The one that has gained more gets most of it."""
    search, size = best.search, len(best.choice)
    rng, weighting = np.random.default_rng(search.seed), ConstraintWeighting(best.goal.network, search.seed)

    def quick(work: float) -> None:
        _lower(best, weighting, search.part(1, most=work), best.choice, patient=False)

    def patient(work: float) -> None:
        """A large network is cut up, since under a long memory some part of it would always be in upheaval."""
        if size <= 2 * REGION:
            return _patiently(best, weighting, search.part(1, most=work))
        part = search.part(1, most=max(work, REGION_WORK))
        improve_regions(
            best,
            part,
            REGION_WORK,
            rng,
            lambda own: _patiently(own, ConstraintWeighting(own.goal.network, own.search.seed), own.search),
        )

    work, rates = FIRST_ROUND + ROUND_A_VARIABLE * size, {quick: 0.0, patient: 0.0}
    while best.improvable:
        leader = max(rates, key=rates.__getitem__)
        for way in rates:
            before, began = best.rank.cost, search.spent
            if way is quick or size <= 2 * REGION or work * TRAILING > REGION_WORK / 4:
                way(work * (1 if rates[way] == rates[leader] else TRAILING))
                rates[way] = RATE_MEMORY * rates[way] + (before - best.rank.cost) / (search.spent - began + 1e-9)
        after_each()
        work *= GROWTH


def _patiently(best: Incumbent, weighting: ConstraintWeighting, search: Search) -> None:
    """Every other time it starts anew, to reach plans that the best one does not lead to."""
    start = best.choice if weighting.rng.random() < 0.5 else np.full(len(best.choice), FREE)
    _lower(best, weighting, search.part(PATIENT_SHARE), start, patient=True)
    _lower(best, weighting, search, best.choice, patient=False)


def _lower(best: Incumbent, weighting: ConstraintWeighting, search: Search, start: np.ndarray, patient: bool) -> None:
    if not (best.improvable and search.running):
        return
    true, offered, due = weighting.weights.true, 1.0, 0.0
    assert true is not None
    weighting.fade(1.0 * patient)
    weighting.start_from(start)
    while best.improvable and search.running:
        short, long = SHORT_MEMORY + weighting.troubled // TROUBLED_A_RAISE, RAISES_A_TROUBLED * weighting.troubled
        solved = weighting.advance(search, max(LONG_MEMORY, long) if patient else short)
        if true.least.sum() < offered and (solved or search.spent >= due or not search.running):
            offered, began = true.least.sum(), search.spent
            best.offer(true.best)
            due = search.spent + (search.spent - began) / LOOK_SHARE
    if true.least.sum() < offered:
        best.offer(true.best)
