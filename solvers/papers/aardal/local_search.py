"""Local search by 1-exchange and 2-exchange, with restarts (Aardal et al. 2003, Section 5.2)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.model.errors import require
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.costs.moves import Walk, cost_of
from solvers.papers.aardal.costs.pursuit import Network, pursue
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.evaluator import along, move
from solvers.search.gibbs import held


@dataclass(frozen=True)
class LocalSearchParameters:
    exchange: int = 2
    """With 2, two variables may also swap their frequencies."""

    def __post_init__(self) -> None:
        require(self.exchange in (1, 2), f"exchange must be 1 or 2, not {self.exchange}")


def local_search(network: Network, search: Search, parameters: LocalSearchParameters) -> Found:
    return pursue(network, search, partial(_restart, parameters))


def _restart(parameters: LocalSearchParameters, state: SearchState) -> None:
    shared = np.zeros(state.size, np.int64)
    while True:
        while parameters.exchange == 2 and state.running and swap(state.walk, state.keys, shared):
            state.settle()
        if not state.running:
            return
        state.take(state.random_plan())
        state.settle()


@inlined
def _like(keys: np.ndarray, role: int, other_role: int, option: int) -> int:
    """A role's option with the frequency that another's option has, or -1."""
    if keys[role, option] == keys[other_role, option]:
        return option
    for mine in range(keys.shape[1]):
        if keys[role, mine] == keys[other_role, option]:
            return mine
    return -1


@compiled
def swap(walk: Walk, keys: np.ndarray, shared: np.ndarray) -> int:
    """One pass, in which each variable that pays takes its best swap with a neighbour. Returns the gain.

    A swap between strangers is two 1-exchanges. `shared` gathers what the two rows say wrongly of the pair itself.
    """
    evaluator, choice, role, gained = walk.evaluator, walk.evaluator.choice, walk.role, 0
    for variable in range(len(choice)):
        old, now = choice[variable], held(evaluator, walk.sampler, variable)
        best, partner, mine, theirs = 0, variable, old, old
        for judging in range(2 if now else 0):
            for member in evaluator.sets_of[variable]:
                for arc in range(evaluator.sections[member].narrow, evaluator.sections[member].end):
                    for other in range(
                        evaluator.first[evaluator.arcs[arc].other], evaluator.end[evaluator.arcs[arc].other]
                    ):
                        new = _like(keys, role[variable], role[other], choice[other])
                        its = _like(keys, role[other], role[variable], old)
                        evaluator.effort.steps += 8
                        if new < 0 or its < 0 or role[other] == role[variable]:
                            continue
                        if not judging:
                            there = choice[other]
                            shared[other] += along(evaluator, member, arc, new, its) + along(
                                evaluator, member, arc, old, there
                            )
                            shared[other] -= along(evaluator, member, arc, new, there) + along(
                                evaluator, member, arc, old, its
                            )
                        elif shared[other] != 0:
                            change = cost_of(walk, variable, new) - now + shared[other]
                            change += cost_of(walk, other, its) - held(evaluator, walk.sampler, other)
                            shared[other] = 0
                            if change < best:
                                best, partner, mine, theirs = change, other, new, its
        if best < 0:
            move(evaluator, variable, mine)
            move(evaluator, partner, theirs)
            gained -= best
    return gained
