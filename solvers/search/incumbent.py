"""The true objective of a search on the cost network, and its best plan."""

import math

import numpy as np

from solvers.model.objectives import INTERFERENCE
from solvers.model.search import Search
from solvers.search.network import Rank, least_cost, rank_of
from solvers.search.prepared import STEPS_PER_WORK, Model

WORST = Rank(2**62, math.inf)


class Goal:
    """The network's own cost. A subclass may judge plans by something that its costs only come near."""

    steered = False

    def __init__(self, model: Model) -> None:
        self.model, self.least = model, Rank(0, least_cost(model.network))
        self.bound = self.least.cost
        """Proved, as the search goes on."""
        self.steps_a_rank = 8000 + 4 * model.size + 3 * model.pairs

    def rank(self, choice: np.ndarray) -> Rank:
        return rank_of(self.model.network, choice)

    def steer(self, choice: np.ndarray, model: Model, search: Search) -> Model:
        """If `steered`: from one model of the objective, a better one for plans near this."""
        return model


class Incumbent:
    def __init__(self, goal: Goal, search: Search) -> None:
        self.goal, self.search = goal, search
        self.choice, self.rank = np.zeros(0, np.int64), WORST

    def offer(self, choice: np.ndarray, rank: Rank | None = None) -> Rank:
        """An equal plan replaces the best, so that a search can drift."""
        if rank is None:
            rank = self.goal.rank(choice)
            self.search.spend(self.goal.steps_a_rank / STEPS_PER_WORK)
        if rank < self.rank and not rank.broken:
            self.search.record(rank.cost)
        if rank <= self.rank:
            self.choice, self.rank = choice.copy(), rank
        return rank

    @property
    def improvable(self) -> bool:
        return (self.rank.broken > 0 or not INTERFERENCE.meets(self.rank.cost, self.goal.bound)) and self.search.running
