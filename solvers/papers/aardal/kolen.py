"""Kolen's genetic algorithm, whose crossover is optimal (Aardal et al. 2003, Section 5.5)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.model.errors import require
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.costs.optimal_mix import new_buckets, perfect
from solvers.papers.aardal.costs.pursuit import Network, pursue
from solvers.papers.aardal.costs.walker import STEPS_A_CALL, Walker
from solvers.search.recombination import aligned, fuse, new_fusion
from solvers.search.region import restrict

STEPS_PER_WORK = 6e8
MOST_GENES = 2**24
"""Members x variables, which bounds the memory."""


@dataclass(frozen=True)
class KolenParameters:
    members: int = 10
    """Of the first population."""
    growth: float = 2.0
    """A population that has converged is followed by one so many times as large, so that any budget is used."""

    def __post_init__(self) -> None:
        require(self.members >= 2, f"members must be at least 2, not {self.members}")
        require(self.growth >= 1, f"growth must be at least 1, not {self.growth}")


def kolen(network: Network, search: Search, parameters: KolenParameters) -> Found:
    return pursue(network, search, partial(_evolve, parameters))


class Crossover:
    def __init__(self, walker: Walker) -> None:
        self.walker, groups = walker, np.arange(walker.network.groups)
        self.region = restrict(walker.network, walker.model.wiring, walker.patterns, groups, walker.choice)
        self.fusion, self.buckets = new_fusion(self.region), new_buckets(walker.size)

    def __call__(self, first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, bool]:
        """The best plan in which each variable has the option of one parent, and whether that is proved."""
        second, child = aligned(self.walker.network, first, second), first.copy()
        steps = fuse(self.region, self.fusion, first, second, child)
        exact, more = perfect(self.fusion, self.buckets, first, second, child)
        self.walker.tally.effort.steps += steps + more + 3 * STEPS_A_CALL
        return child, exact


def _evolve(parameters: KolenParameters, walker: Walker) -> None:
    walker.steps_per_work = STEPS_PER_WORK
    crossover, members = Crossover(walker), float(parameters.members)
    while walker.running:
        _converge(walker, crossover, max(2, int(min(members, MOST_GENES / walker.size))))
        members = min(members * parameters.growth, MOST_GENES)


def _converge(walker: Walker, crossover: Crossover, members: int) -> None:
    """Every member is 1-optimal. Each in turn mates with one that is drawn inversely to its cost."""
    plans, costs = [walker.walk.best.copy()], np.full(members, float(walker.walk.record.cost))
    while len(plans) < members and walker.running:
        walker.take(walker.random_plan())
        costs[len(plans)] = walker.settle()
        plans.append(walker.choice.copy())
    gained = True
    while gained and walker.running:
        gained, chances = False, 1 / costs
        for member, mate in enumerate(walker.rng.choice(members, members, p=chances / chances.sum()).tolist()):
            if member != mate and walker.running:
                walker.take(crossover(plans[member], plans[mate])[0])
                if (cost := walker.settle()) <= costs[member]:
                    gained |= cost < costs[member]
                    plans[member], costs[member] = walker.choice.copy(), cost
