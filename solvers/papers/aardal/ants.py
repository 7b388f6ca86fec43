"""An ant colony with local search, after Maniezzo and Carbonaro (Aardal et al. 2003, Section 5.7)."""

from dataclasses import dataclass

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import uniform
from solvers.model.errors import require
from solvers.papers.aardal.costs.moves import Walk
from solvers.papers.aardal.costs.pursuit import for_every_objective
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.adjacency import BLOCKED
from solvers.search.evaluator import FREE, move, row_of
from solvers.search.prepared import STEPS_PER_WORK

STRAYS = 3
"""Trails never fade wholly, so that about so many variables of each ant still stray from the strongest."""
PATIENCE = 2
"""An option that adds so many typical costs more than the cheapest is a sixteenth as attractive."""


@dataclass(frozen=True)
class AntsParameters:
    ants: int = 6
    """They build their plans between two changes of the trails."""
    fading: float = 80.0
    """Over the whole budget, a trail that no ant renews falls to e to the minus this."""

    def __post_init__(self) -> None:
        require(self.ants >= 1, f"ants must be at least 1, not {self.ants}")
        require(self.fading > 0, f"fading must be above 0, not {self.fading}")


@for_every_objective
def ants(state: SearchState, parameters: AntsParameters) -> None:
    members = np.bincount(state.role)
    trails = np.repeat(members / state.counts, state.network.width).reshape(state.network.own.shape)
    floor, odds = trails * min(0.5, STRAYS / state.size), np.zeros(state.network.width)
    foraging, last = state.search.part(1), 0.0
    while state.running:
        plans, costs, typical = [state.walk.best.copy()], [state.walk.record.cost], state.typical_cost()
        while len(plans) <= parameters.ants and state.running:
            build(state.walk, trails, state.rng.permutation(state.size), PATIENCE * typical, odds)
            costs.append(state.settle())
            plans.append(state.choice.copy())
        share, last = -np.expm1(parameters.fading * (last - foraging.progress)), foraging.progress
        lay(trails, state.role, np.array(plans), np.array(costs, float), share)
        np.maximum(trails, floor, out=trails)
        state.search.spend((40_000 + 2 * trails.size + 20 * len(plans) * state.size) / STEPS_PER_WORK)


def lay(trails: np.ndarray, role: np.ndarray, plans: np.ndarray, costs: np.ndarray, share: float) -> None:
    """This share of each trail fades. Half of that goes to the first plan, which is the best so far, and half to
    the ants that beat their mean, by how much they beat it.
    """
    merit = np.maximum(costs[1:].sum() / max(1, len(costs) - 1) - costs, 0)
    merit[0] = merit[1:].sum() or 1
    merit /= merit.sum()
    trails *= 1 - share
    np.add.at(trails, (role, plans), share * merit[:, None])


@compiled
def build(walk: Walk, trails: np.ndarray, order: np.ndarray, typical: float, odds: np.ndarray) -> None:
    """One ant's plan. An option's odds are its trail times its attractiveness, which falls with the cost it adds."""
    evaluator, row = walk.evaluator, walk.sampler.row
    for variable in order:
        move(evaluator, variable, np.int64(FREE))  # type: ignore[arg-type]
    for variable in order:
        shared, own, cheapest = row_of(evaluator, variable, 0), row_of(evaluator, variable, 1), BLOCKED
        for option in range(len(odds)):
            row[option] = evaluator.rows[shared + option] + evaluator.rows[own + option]
            cheapest = min(cheapest, row[option])
        for option in range(len(odds)):
            attraction = (row[option] < BLOCKED) / (1 + (row[option] - cheapest) / typical)
            odds[option] = trails[walk.role[variable], option] * (attraction * attraction) * (attraction * attraction)
        drawn, pick = uniform(walk.sampler.rng) * odds.sum(), len(odds)
        for option, value in enumerate(odds):
            pick, drawn = option if value > 0 and drawn >= 0 else pick, drawn - value
        move(evaluator, variable, pick)
    evaluator.effort.steps += len(order) * (10 + 2 * len(odds))
