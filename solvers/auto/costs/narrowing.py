"""Guided search in ever narrower windows of a band."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.core.objectives import Aim
from solvers.core.search import Search
from solvers.engines.costs.network import CostNetwork
from solvers.engines.costs.searching.mender import MEMORY, Mender

MOST_CHANNELS = 4096
"""In a wider band, rows over all channels cost more than narrowing by them gains."""
FIRST_STRIDES = 16
"""The first stride is this part of the span. A first plan is loose, so single channels would waste time."""
PATIENCE, PATIENCE_A_VARIABLE = 0.015, 1.5e-4
"""The work for one window, before any failure. It grows as the root of the failures, to try many windows too."""
FRESH_START = 12
"""One failure in so many starts anew, in case the shape of the plan in hand is the obstacle."""
WINDOWS = 6
"""Where domains have holes, a window is the one with the most room among so many."""


def narrowing(
    network: CostNetwork,
    best: Callable[[], np.ndarray],
    offer: Callable[[np.ndarray], None],
    search: Search,
    memory: int = MEMORY,
) -> Iterator[None]:
    """Attempts at a narrower band than the best plan's, or at a lower top if that is the aim. Options must be channels.

    It ends when no narrower window leaves each variable an option.
    """
    mender, top = Mender(network, True, search.seed, graded=True, memory=memory), search.pursued.aim is Aim.TOP
    rng, below = mender.rng, np.pad(np.unique(mender.allowed, axis=0).cumsum(axis=1), ((0, 0), (1, 0)))
    known, stride, failures = best(), below.shape[1], 0
    while True:
        plan = best()
        low, high = 0 if top else int(plan.min()), int(plan.max())
        stride = min(stride, max(1, (high - low) // FIRST_STRIDES))
        count = high - low + 1 - stride
        room = (below[:, count:] - below[:, : below.shape[1] - count])[:, : 1 if top else None]
        floors = np.flatnonzero(room.all(axis=0))
        if not len(floors) and stride == 1:
            return
        solved = False
        if len(floors):
            near = floors[np.argsort(np.abs(floors - low - stride * rng.random()), kind="stable")[:2]]
            floors = np.append(near[: 1 + failures % 2][-1:], rng.choice(floors, WINDOWS * (failures % 4 == 3)))
            floor = int(floors[np.log(room[:, floors]).sum(axis=0).argmax()])
            mender.confine(
                floor, floor + count - 1, mender.choice.copy() if failures and (plan == known).all() else plan
            )
            if failures % FRESH_START == FRESH_START - 1:
                mender.start_afresh()
            patience = (PATIENCE + PATIENCE_A_VARIABLE * len(plan)) * (1 + failures) ** 0.5
            solved = mender.mend(search.part(1, most=patience))
        if solved:
            offer(mender.choice)
            failures = 0
        else:
            failures, stride = failures + (stride == 1), max(1, stride // 2)
        known = plan
        yield
