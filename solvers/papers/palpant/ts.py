"""CN-Tabu under a bound that is lowered step by step (Palpant et al. 2006, Section 2).

CN-Tabu only decides. Each plan that it completes sets the next question: one with less interference
or, once none is left, one in a narrower band. A question that stays open is asked again from the best
plan, with more patience. The two switches among the parameters go beyond the paper; the study turns them off.
"""

from dataclasses import dataclass

from solvers.model.errors import require
from solvers.model.links.network import LinkNetwork
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.common.cn_tabu import Memory, cn_tabu, new_memory
from solvers.papers.common.link_state import adopt
from solvers.papers.palpant.incumbent import LinkIncumbent, greedy_start

STEPS_PER_WORK = 8.5e8
STEPS_PER_ARC = 60
"""What a move takes for each arc of its unit, beyond the steps that CN-Tabu counts. It matters on dense networks."""


@dataclass(frozen=True)
class LinkTsParameters:
    tenure: int = 10
    """The most iterations that chance adds to a tabu."""
    patience: int = 200
    """The iterations of the first attempt at a bound. Each failure adds as many again."""
    random_eviction: bool = True
    """One move in eight that exceeds a bound on interference frees a unit in conflict anywhere, not a neighbour."""
    sliding_window: bool = True
    """A narrower band is also looked for far from the best plan's."""

    def __post_init__(self) -> None:
        require(1 <= self.tenure < 2**31, "tenure must be at least 1 and below 2**31")
        require(1 <= self.patience < 2**31, "patience must be at least 1 and below 2**31")


def ts(network: LinkNetwork, search: Search, parameters: LinkTsParameters) -> Found:
    best = greedy_start(network, search, STEPS_PER_WORK)
    flat, state, memory = best.flat, best.state, new_memory(best.flat, parameters.tenure, parameters.random_eviction)

    failures = 0
    while best.improvable or best.narrowable:
        adopt(flat, state, best.choice)
        if best.cost == 0 and not best.narrow(failures, parameters.sliding_window):
            break
        bound = max(0, min(best.cost, 1 << flat.shift) - 1)
        if not _decide(best, memory, bound, parameters.patience * (1 + failures)):
            failures += 1
    return best.found()


def _decide(best: LinkIncumbent, memory: Memory, bound: int, iterations: int) -> bool:
    memory.times_placed[:] = 0
    memory.counters.fewest = len(memory.units)
    best.state.effort.steps += len(memory.times_placed) // 2
    last = memory.counters.iteration + iterations
    per_move = STEPS_PER_ARC * len(best.flat.arcs) // len(memory.units)
    while memory.counters.iteration < last and best.search.running:
        before = memory.counters.placed
        decided = cn_tabu(best.flat, best.state, memory, bound, last, best.next_pause())
        best.state.effort.steps += (memory.counters.placed - before) * per_move
        if decided:
            best.offer(best.state.choice, best.state.totals.cost)
            return True
        best.charge()
    return False
