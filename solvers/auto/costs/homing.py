"""Least cost where edges only forbid, as when the fewest stations are to move.

Some variables are sent back to their cheapest option, and guided search mends what that breaks, under a light toll.
"""

import numpy as np

from solvers.model.search import Search
from solvers.search.evaluator import move
from solvers.search.network import CostNetwork, least_cost
from solvers.search.weighting import Mender

TOLL = 24
"""On an option of typical cost. A broken edge starts at 32, so that a toll alone never keeps one broken."""
KEPT_WEIGHT = 0.5
"""Of the search's extra weights, from one attempt to the next."""
PATIENCE, WORK_AN_ATTEMPT = 0.002, 1e-4
"""The work for an attempt is the first, times the root of the number sent back."""


def bring_home(network: CostNetwork, choice: np.ndarray, search: Search, least: float = 0) -> np.ndarray:
    """From a feasible plan to one that costs no more. It ends at the bound `least`."""
    mender, role = Mender(network, False, search.seed), network.sets_of[:, 1] - network.groups
    extra = np.where(network.own < np.inf, network.own - network.own.min(axis=1, keepdims=True), 0)
    mender.rows[:] += np.minimum(TOLL * extra / np.median(extra[extra > 0] if extra.any() else 1), 1000).astype(
        np.int32
    )
    home, rng, least = network.own.argmin(axis=1)[role], mender.rng, max(0, least - least_cost(network))
    while extra[role, choice].sum() > least and search.running:
        away, start = np.flatnonzero(extra[role, choice]), choice.copy()
        sent = rng.permutation(away)[: int(len(away) ** rng.random() + 0.5)]
        start[sent] = home[sent]
        mender.fade(KEPT_WEIGHT)
        mender.start_from(start)
        search.spend(WORK_AN_ATTEMPT)
        if mender.mend(search.part(1, most=PATIENCE * len(sent) ** 0.5)):
            for variable in np.flatnonzero(extra[role, mender.choice]).tolist():
                if not mender.rows[role[variable], home[variable]]:
                    move(mender.tally, variable, home[variable])
            if extra[role, mender.choice].sum() <= extra[role, choice].sum():
                choice = mender.choice.copy()
    return choice
