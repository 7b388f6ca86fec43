"""CN-Tabu under a bound that is lowered step by step (Palpant et al. 2006, Section 2).

CN-Tabu only decides. Each plan that it completes sets the next question: one with less interference
or, once none is left, one in a narrower band. A question that stays open is asked again from the best
plan, with more patience.
"""

from dataclasses import dataclass

from solvers.errors import require
from solvers.links.cn_tabu import FEWEST, ITERATION, Memory, cn_tabu, new_memory
from solvers.links.derived import posed
from solvers.links.greedy import most_constrained_first, place_greedily
from solvers.links.incumbent import Incumbent
from solvers.links.model import build_model
from solvers.links.network import LinkNetwork
from solvers.links.state import COST, STEPS, adopt, new_state
from solvers.outcome import Found
from solvers.search import Search


@dataclass(frozen=True)
class TsParameters:
    tenure: int = 10
    """The most iterations that chance adds to a tabu."""
    patience: int = 200
    """The iterations of the first attempt at a bound. Each failure adds as many again."""

    def __post_init__(self) -> None:
        require(1 <= self.tenure < 2**31, "tenure must be at least 1 and below 2**31")
        require(1 <= self.patience < 2**31, "patience must be at least 1 and below 2**31")


def ts(network: LinkNetwork, search: Search, parameters: TsParameters) -> Found:
    model = build_model(posed(network, search.objective))
    state, memory = new_state(model, search.seed), new_memory(model, parameters.tenure)
    best = Incumbent(model, state, search)
    place_greedily(model, state, most_constrained_first(model))
    best.offer(state.choice, state.totals[COST])

    failures = 0
    while best.improvable or best.narrowable:
        adopt(model, state, best.choice)
        if best.cost == 0 and not best.narrow(failures):
            break
        bound = max(0, min(best.cost, 1 << model.shift) - 1)
        if not _decide(best, memory, bound, parameters.patience * (1 + failures)):
            failures += 1
    return best.found()


def _decide(best: Incumbent, memory: Memory, bound: int, iterations: int) -> bool:
    memory.times_placed[:] = 0
    memory.counters[FEWEST] = len(memory.units)
    best.state.totals[STEPS] += len(memory.times_placed) // 2
    last = memory.counters[ITERATION] + iterations
    while memory.counters[ITERATION] < last and best.search.running:
        if cn_tabu(best.model, best.state, memory, bound, last, best.next_pause()):
            best.offer(best.state.choice, best.state.totals[COST])
            return True
        best.charge()
    return False
