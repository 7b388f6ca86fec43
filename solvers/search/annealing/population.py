"""Whole plans that are kept apart from each other, at first widely and in the end not at all."""

import numpy as np

from solvers.search.network import TABLE, CostNetwork, Rank
from solvers.search.recombination import aligned

APART = 0.4
"""The share of the first members' mean distance that members keep at first."""
BY_BAND = 0.3
"""The share of mixes that go by the band."""


class Population:
    def __init__(self, network: CostNetwork, size: int) -> None:
        self.network, self.size, self._apart = network, size, 0.0
        self.members: list[tuple[Rank, np.ndarray]] = []
        self._banded = network.constraints is None and not (network.edges.reach == TABLE).any()
        self._mirrored = self._banded and np.array_equal(network.own, network.own[:, ::-1])

    @property
    def full(self) -> bool:
        return len(self.members) >= self.size

    def _forms(self, plan: np.ndarray) -> np.ndarray:
        """The plan, and its mirror image if that costs the same. Each has the options of a role in rising order."""
        forms = [plan, self.network.width - 1 - plan] if self._mirrored else [plan]
        return np.array([form[np.lexsort((form, self.network.sets_of[:, 1]))] for form in forms])

    def _between(self, plans: np.ndarray, others: np.ndarray) -> np.ndarray:
        return (np.abs(plans - others) if self._banded else plans != others).sum(axis=-1)

    def _distances(self, plan: np.ndarray) -> np.ndarray:
        members = np.reshape([member for _, member in self.members], (-1, 1, len(plan)))
        return self._between(members, self._forms(plan)).min(axis=1)

    def mate(self, rng: np.random.Generator) -> tuple[list[np.ndarray], np.ndarray]:
        """Two members and a mix of them: group by group, or with a part of the band from the first."""
        first, second = (self.members[k][1] for k in rng.permutation(len(self.members))[:2])
        network, forms = self.network, self._forms(second)
        second = aligned(network, first, forms[self._between(first, forms).argmin()])
        if self._banded and rng.random() < BY_BAND:
            taken = np.abs(first - rng.integers(network.width)) < network.width / 4
        else:
            taken = (rng.random(network.groups) < 0.5)[network.sets_of[:, 0]]
        return [first, second], np.where(taken, first, second)

    def add(self, rank: Rank, plan: np.ndarray, progress: float) -> bool:
        """Whether it beats a member. If it is near some, it must match them all, and replaces the nearest."""
        distances, plan = self._distances(plan), self._forms(plan)[0]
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
