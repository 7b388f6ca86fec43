"""Local search by 1-exchange and 2-exchange, with restarts (Aardal et al. 2003, Section 5.2)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.model.errors import require
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.costs.moves import Walk, along, cost_of
from solvers.papers.aardal.costs.pursuit import Network, pursue
from solvers.papers.aardal.costs.walker import Walker
from solvers.search.evaluator import move
from solvers.search.gibbs import held


@dataclass(frozen=True)
class LocalSearchParameters:
    exchange: int = 2
    """With 2, two variables may also swap their frequencies."""

    def __post_init__(self) -> None:
        require(self.exchange in (1, 2), f"exchange must be 1 or 2, not {self.exchange}")


def local_search(network: Network, search: Search, parameters: LocalSearchParameters) -> Found:
    return pursue(network, search, partial(_restart, parameters))


def _restart(parameters: LocalSearchParameters, walker: Walker) -> None:
    shared = np.zeros(walker.size, np.int64)
    while True:
        while parameters.exchange == 2 and walker.running and swap(walker.walk, walker.keys, shared):
            walker.settle()
        if not walker.running:
            return
        walker.take(walker.random_plan())
        walker.settle()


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
    tally, choice, role, gained = walk.tally, walk.tally.choice, walk.role, 0
    for variable in range(len(choice)):
        old, now = choice[variable], held(tally, walk.bath, variable)
        best, partner, mine, theirs = 0, variable, old, old
        for judging in range(2 if now else 0):
            for member in tally.sets_of[variable]:
                for arc in range(tally.sections[member].narrow, tally.sections[member].end):
                    for other in range(tally.first[tally.arcs[arc].other], tally.end[tally.arcs[arc].other]):
                        new = _like(keys, role[variable], role[other], choice[other])
                        its = _like(keys, role[other], role[variable], old)
                        tally.effort.steps += 8
                        if new < 0 or its < 0 or role[other] == role[variable]:
                            continue
                        if not judging:
                            there = choice[other]
                            shared[other] += along(tally, member, arc, new, its) + along(tally, member, arc, old, there)
                            shared[other] -= along(tally, member, arc, new, there) + along(tally, member, arc, old, its)
                        elif shared[other] != 0:
                            change = cost_of(walk, variable, new) - now + shared[other]
                            change += cost_of(walk, other, its) - held(tally, walk.bath, other)
                            shared[other] = 0
                            if change < best:
                                best, partner, mine, theirs = change, other, new, its
        if best < 0:
            move(tally, variable, mine)
            move(tally, partner, theirs)
            gained -= best
    return gained
