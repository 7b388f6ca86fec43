"""Local search by 1-exchange and 2-exchange, with restarts (Aardal et al. 2003, Section 5.2)."""

from dataclasses import dataclass

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.model.errors import require
from solvers.papers.aardal.costs.moves import Walk, arcs_of, ends_of, gain_of, interaction
from solvers.papers.aardal.costs.pursuit import for_every_objective
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.evaluator import move
from solvers.search.gibbs import held


@dataclass(frozen=True)
class LocalSearchParameters:
    exchange: int = 2
    """With 2, two variables may also swap their frequencies."""

    def __post_init__(self) -> None:
        require(self.exchange in (1, 2), f"exchange must be 1 or 2, not {self.exchange}")


@for_every_objective
def local_search(state: SearchState, parameters: LocalSearchParameters) -> None:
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

    A swap between strangers is two 1-exchanges. `shared` gathers the interaction of each pair, over all its arcs.
    """
    evaluator, choice, role, gained = walk.evaluator, walk.evaluator.choice, walk.role, 0
    for variable in range(len(choice)):
        old, pays = choice[variable], held(evaluator, walk.sampler, variable)
        best, partner, mine, theirs = 0, variable, old, old
        for judging in range(2 if pays else 0):
            for member in evaluator.sets_of[variable]:
                for arc in arcs_of(evaluator, member):
                    for other in ends_of(evaluator, arc):
                        new = _like(keys, role[variable], role[other], choice[other])
                        its = _like(keys, role[other], role[variable], old)
                        evaluator.effort.steps += 8
                        if new < 0 or its < 0 or role[other] == role[variable]:
                            continue
                        if not judging:
                            shared[other] += interaction(evaluator, member, arc, old, new, choice[other], its)
                        elif shared[other] != 0:
                            gain = gain_of(walk, variable, new) + gain_of(walk, other, its) + shared[other]
                            shared[other] = 0
                            if gain > best:
                                best, partner, mine, theirs = gain, other, new, its
        if best > 0:
            move(evaluator, variable, mine)
            move(evaluator, partner, theirs)
            gained += best
    return gained
