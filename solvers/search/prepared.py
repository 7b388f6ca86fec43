"""What all searches of one cost network share."""

import math
import threading
from functools import cached_property

import numpy as np

from solvers.search.adjacency import KNEE, Adjacency, Patterns, adjacency_of, patterns_of
from solvers.search.network import TABLE, CostNetwork, pair_count

STEPS_PER_WORK = 4.5e8
SAMPLE = 20_000
"""Costs, from which their typical sizes are taken."""
LIGHT, LIGHT_UNITS = 0.1, 256
"""This quantile of the costs needs no more than so many whole units."""
HEADROOM = 16
"""Up to so many times a usual burden, costs are kept in proportion."""
MOST_KEPT, MOST_KEPT_ENTRIES = 4, 2**22
"""Patterns at other scales are kept for a while, unless they are large."""


class Prepared:
    """A cost network with its adjacency, and its patterns at whatever scale a search asks for. Threads may share it."""

    def __init__(self, network: CostNetwork, adjacency: Adjacency | None = None) -> None:
        self.network, self.adjacency = network, adjacency or adjacency_of(network)
        self.size, self.pairs = len(network.sets_of), pair_count(network)
        self.tabled = bool((network.edges.reach == TABLE).any())
        self.steps_a_scale = 50_000 + 2 * (self.adjacency.tables + self.adjacency.windows) + 8 * network.own.size
        self._patterns: dict[float, Patterns] = {}
        self._lock = threading.Lock()

    def patterns(self, scale: float) -> Patterns:
        with self._lock:
            patterns = self._patterns.pop(scale, None)
            most = min(MOST_KEPT, MOST_KEPT_ENTRIES // (1 + self.adjacency.tables + self.adjacency.windows))
            while len(self._patterns) > most:
                del self._patterns[next(iter(self._patterns))]
            self._patterns[scale] = patterns or patterns_of(self.network, self.adjacency, scale)
            return self._patterns[scale]

    @cached_property
    def sample(self) -> np.ndarray:
        """Some of the costs that are neither zero nor infinite, rising. Just 1 if there are none."""
        own, rng = self.network.own, np.random.default_rng(0)
        constraints = self.network.constraints
        kinds = [
            self.network.costs if constraints is None else constraints.costs,
            (own - own.min(axis=1, keepdims=True)).ravel(),
        ]
        for thinned in (True, False):
            costs = np.concatenate(
                [rng.choice(all_, SAMPLE) if thinned and len(all_) > SAMPLE else all_ for all_ in kinds]
            )
            if len(costs := costs[(costs > 0) & (costs < np.inf)]):
                return np.sort(costs)
        return np.ones(1)

    @cached_property
    def _finest_scale(self) -> float:
        if (self.sample % 1 == 0).all() and self.sample[-1] < 2**62:
            unit = int(np.gcd.reduce(self.sample.astype(np.int64)))
            if np.quantile(self.sample, LIGHT) < LIGHT_UNITS * unit:
                return 1 / (unit & -unit)
        return power_below(2 * LIGHT_UNITS / np.quantile(self.sample, LIGHT))

    def exact_scale(self, burden: np.ndarray) -> float:
        """A scale at which light costs are told apart, and what a plan with these burdens pays is not compressed."""
        paid = burden[(burden > 0) & (burden < np.inf)]
        usual = np.median(paid) if len(paid) else self.sample[0]
        return min(self._finest_scale, power_below(KNEE * self.adjacency.ceiling / (HEADROOM * usual)))


def power_below(number: float) -> float:
    """Of two. Such a scale rounds nothing itself, and searches that ask for nearly the same share their patterns."""
    return math.ldexp(0.5, math.frexp(number)[1])
