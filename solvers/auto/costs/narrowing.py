"""Guided search in ever narrower windows of a band."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from solvers.model.objectives import Aim
from solvers.model.search import Search
from solvers.search.evaluator import FREE
from solvers.search.network import CostNetwork, trimmed
from solvers.search.solve_and_extend import extend
from solvers.search.weighting import MEMORY, Mender

MOST_CHANNELS = 4096
"""In a wider band, rows over all channels cost more than narrowing by them gains."""
FIRST_STRIDES = 16
"""The first stride is this part of the span. A first plan is loose, so single channels would waste time."""
PATIENCE, PATIENCE_A_VARIABLE = 0.015, 1.5e-4
"""The work for one window, before any failure. It grows as the root of the failures, to try many windows too."""
FRESH_START = 12
"""One failure in so many starts anew, in case the shape of the plan in hand is the obstacle."""
FRESH_CORE = 4
"""After so many failures a core shrinks to its clique again, since one that holds everything guides nothing."""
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
            solved = mender.mend(search.part(1, most=_patience(len(plan), failures)))
        if solved:
            offer(mender.choice)
            failures = 0
        else:
            failures, stride = failures + (stride == 1), max(1, stride // 2)
        known = plan
        yield


def extending(
    network: CostNetwork,
    clique: np.ndarray,
    best: Callable[[], np.ndarray],
    offer: Callable[[np.ndarray], None],
    search: Search,
) -> Iterator[None]:
    """The same attempts, with a hard core of variables planned first. Every option must be open to every variable.

    The core begins as those that `clique` marks.
    """
    rng, options, core = np.random.default_rng(search.seed), np.arange(network.width), clique.copy()
    stride, failures = network.width, 0
    while True:
        plan = best() - best().min()
        offer(plan)
        if not plan.max():
            return
        stride = min(stride, max(1, plan.max() // FIRST_STRIDES))
        narrow = trimmed(network._replace(own=np.where(options <= plan.max() - stride, network.own, np.inf)))
        attempt = search.part(1, most=_patience(len(plan), failures))
        found = extend(narrow, core, np.where(plan < narrow.width, plan, FREE), attempt, rng)
        if found is None:
            failures, stride = failures + (stride == 1), max(1, stride // 2)
            if failures % FRESH_CORE == FRESH_CORE - 1:
                core[:] = clique
        else:
            offer(found)
            failures = 0
        yield


def _patience(variables: int, failures: int) -> float:
    return (PATIENCE + PATIENCE_A_VARIABLE * variables) * math.sqrt(1 + failures)
