"""Kolen's genetic algorithm, whose crossover is optimal (Aardal et al. 2003, Section 5.5)."""

from dataclasses import dataclass

import numpy as np

from solvers.model.errors import require
from solvers.papers.aardal.costs.pursuit import for_every_objective
from solvers.papers.aardal.costs.state import STEPS_A_CALL, SearchState
from solvers.papers.aardal.optimal_mix import new_buckets, perfect
from solvers.search.recombination import aligned, new_flips, recombine
from solvers.search.restriction import restrict

STEPS_PER_WORK = 6e8
MOST_GENES = 2**24
"""The most members times variables in a population, which bounds its memory."""


@dataclass(frozen=True)
class KolenParameters:
    members: int = 10
    """Of the first population."""
    growth: float = 2.0
    """A population that has converged is followed by one so many times as large, so that any budget is used."""

    def __post_init__(self) -> None:
        require(self.members >= 2, f"members must be at least 2, not {self.members}")
        require(self.growth >= 1, f"growth must be at least 1, not {self.growth}")


class Crossover:
    def __init__(self, state: SearchState) -> None:
        self.state, groups = state, np.arange(state.network.groups)
        self.region = restrict(state.network, state.prepared.adjacency, state.patterns, groups, state.choice)
        self.flips, self.buckets = new_flips(self.region), new_buckets(state.size)

    def __call__(self, first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, bool]:
        """The best plan in which each variable has the option of one parent, and whether that is proved."""
        second, child = aligned(self.state.network, first, second), first.copy()
        steps = recombine(self.region, self.flips, first, second, child)
        exact, more = perfect(self.flips, self.buckets, first, second, child)
        self.state.evaluator.effort.steps += steps + more + 3 * STEPS_A_CALL
        return child, exact


@for_every_objective
def kolen(state: SearchState, parameters: KolenParameters) -> None:
    state.steps_per_work = STEPS_PER_WORK
    crossover, members = Crossover(state), float(parameters.members)
    while state.running:
        _converge(state, crossover, max(2, int(min(members, MOST_GENES / state.size))))
        members = min(members * parameters.growth, MOST_GENES)


def _converge(state: SearchState, crossover: Crossover, members: int) -> None:
    """Every member is 1-optimal. Each in turn mates with one that is drawn inversely to its cost."""
    plans, costs = [state.walk.best.copy()], np.full(members, float(state.walk.record.cost))
    while len(plans) < members and state.running:
        state.take(state.random_plan())
        costs[len(plans)] = state.settle()
        plans.append(state.choice.copy())
    gained = True
    while gained and state.running:
        gained, chances = False, 1 / costs
        for member, mate in enumerate(state.rng.choice(members, members, p=chances / chances.sum()).tolist()):
            if member != mate and state.running:
                state.take(crossover(plans[member], plans[mate])[0])
                if (cost := state.settle()) <= costs[member]:
                    gained |= cost < costs[member]
                    plans[member], costs[member] = state.choice.copy(), cost
