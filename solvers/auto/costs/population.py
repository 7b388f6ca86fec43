"""Whole plans that are kept apart from each other, at first widely and in the end not at all."""

import numpy as np

from solvers.auto.costs.crossover import aligned
from solvers.engines.costs.network import TABLE, CostNetwork, Rank

APART = 0.4
"""The share of the first members' mean distance that members keep at first."""


class Population:
    def __init__(self, network: CostNetwork, size: int) -> None:
        self.network, self.size, self._apart = network, size, 0.0
        self.members: list[tuple[Rank, np.ndarray]] = []
        self._banded = not (network.edges.reach == TABLE).any()
        self._mirrored = self._banded and np.array_equal(network.own, network.own[:, ::-1])

    @property
    def full(self) -> bool:
        return len(self.members) >= self.size

    def _facing(self, plan: np.ndarray, other: np.ndarray) -> tuple[float, np.ndarray]:
        """The distance between two plans, and the form of the second that comes nearest to the first."""
        forms = [other, self.network.width - 1 - other] if self._mirrored else [other]
        forms = [aligned(self.network, plan, form) for form in forms]
        distances = [float(np.abs(form - plan).sum() if self._banded else np.sum(form != plan)) for form in forms]
        return min(distances), forms[int(np.argmin(distances))]

    def mate(self, rng: np.random.Generator) -> tuple[list[np.ndarray], np.ndarray]:
        """Two members and a mix of them: group by group, or with a part of the band from the first."""
        first, second = (self.members[k][1] for k in rng.permutation(len(self.members))[:2])
        network, second = self.network, self._facing(first, second)[1]
        if self._banded and rng.random() < 0.5:
            taken = np.abs(first - rng.integers(network.width)) < network.width / 4
        else:
            taken = (rng.random(network.groups) < 0.5)[network.sets_of[:, 0]]
        return [first, second], np.where(taken, first, second)

    def add(self, rank: Rank, plan: np.ndarray, progress: float) -> bool:
        """Whether it beats a member. If it is near some, it must match them all, and replaces the nearest."""
        distances = np.array([self._facing(plan, other)[0] for _, other in self.members])
        if not self.full:
            self._apart = APART * distances.mean() if len(distances) else 0.0
            self.members.append((rank, plan))
            return True
        near = np.flatnonzero(distances <= self._apart * (1 - progress)).tolist()
        rivals = near or [max(range(len(self.members)), key=lambda k: self.members[k][0])]
        if any(rank > self.members[k][0] for k in rivals):
            return False
        nearest = min(rivals, key=lambda k: distances[k])
        beaten, self.members[nearest] = self.members[nearest][0], (rank, plan)
        return rank < beaten
