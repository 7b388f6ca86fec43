"""What a search on the cost network is after, and its best plan so far."""

import math
from functools import cached_property

import numpy as np

from solvers.model.arrays import ints
from solvers.model.objectives import INTERFERENCE
from solvers.model.search import Search
from solvers.search.network import CostNetwork, Rank, least_cost, pair_count, rank_of
from solvers.search.prepared import STEPS_PER_WORK, Prepared

WORST = Rank(2**62, math.inf)


class Goal:
    """The network's own cost. A subclass judges plans by something else, or by what those costs only come near."""

    steered = False

    def __init__(self, network: CostNetwork) -> None:
        self.network, self.least = network, Rank(0, least_cost(network))
        self.bound = self.least.cost
        """A search ends with a plan that is no dearer. Proofs raise it as the search goes on."""
        self.steps_a_rank = 8000 + 4 * len(network.sets_of) + 3 * pair_count(network)
        self.steps_a_rank *= 1 if network.constraints is None else 3

    @cached_property
    def prepared(self) -> Prepared:
        return Prepared(self.network)

    def rank(self, choice: np.ndarray) -> Rank:
        return rank_of(self.network, choice)

    def record(self, cost: float, search: Search) -> None:
        """Of a feasible plan."""
        search.record(cost)

    def steer(self, choice: np.ndarray, prepared: Prepared, search: Search) -> Prepared:
        """If `steered`: from one network that comes near the objective, a better one for plans near this choice."""
        return prepared


class Incumbent:
    def __init__(self, goal: Goal, search: Search) -> None:
        self.goal, self.search = goal, search
        self.choice, self.rank = ints(), WORST

    def offer(self, choice: np.ndarray, rank: Rank | None = None) -> Rank:
        """An equal plan replaces the best, so that a search can drift."""
        if rank is None:
            rank = self.goal.rank(choice)
            self.search.spend(self.goal.steps_a_rank / STEPS_PER_WORK)
        if rank < self.rank and not rank.broken:
            self.goal.record(rank.cost, self.search)
        if rank <= self.rank:
            self.choice, self.rank = choice.copy(), rank
        return rank

    @property
    def feasible(self) -> bool:
        return not self.rank.broken

    @property
    def improvable(self) -> bool:
        return not (self.feasible and INTERFERENCE.meets(self.rank.cost, self.goal.bound)) and self.search.running
