"""The driver for the most demand served, or the least blocking (Max-FAP and MB-FAP).

Annealing moves among partial plans. Where nearly all can be served, constraint weighting for a whole plan does
better, so the two take turns.
"""

from collections.abc import Iterator

import numpy as np

from solvers.auto.feasibility import Feasibility
from solvers.auto.problem import Problem
from solvers.exact.bounds.cliques import least_unserved
from solvers.model.arrays import ints, starts
from solvers.model.budget import CHUNK
from solvers.model.plan import UNASSIGNED
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.search.constraints import FREE
from solvers.search.partial_plans import Service, anneal, new_service, take_over
from solvers.search.threads import take_turns
from solvers.search.weighting.search import STEPS_PER_WORK, ConstraintWeighting

BOUND_SHARE, MOST_BOUND_WORK = 0.03, 0.5
"""For the cliques, which need little."""
FIRST_RUN, LEVELS = 0.02, 20
"""The work of the first annealing run, and its least number of temperatures. Runs double, to suit any budget."""

HOT, COLD = 0.2, 0.08
"""Where each variable is worth 1, losing one is accepted once in 150 times at first, and at the end all but never."""
HOTTER = 6
"""All runs but the last begin up to so many times hotter, which wide gaps need to get out of a poor order."""
FIRST_WEIGHTING, GROWTH, WEIGHTING_SHARE = 0.02, 1.5, 0.25
"""A turn of constraint weighting is ever longer, and at most this share of what is left."""
FAR_BEHIND, FEW = 2.5, 0.01
"""It drops out once it breaks so many times as many rules as variables go unserved, or as this share of them all."""


def serve(problem: Problem, search: Search) -> Found:
    objective, instance, lowering = search.pursued, problem.instance, problem.lowering
    assert objective.by_served
    table, id_of = objective.by_served(instance), np.repeat(np.arange(len(instance.ids)), instance.demand)
    whole = Feasibility(problem, search)
    partial = ConstraintWeighting(whole.network, search.seed, tables=whole.weighting.evaluator.tables)
    partial.weights.counters.outermost = 0
    service, gains = _service(problem, partial, -objective.sign * table.astype(float))
    prover = problem.service_prover(search, _first_bound(problem, table, search))

    def found() -> Found:
        """A cell's carriers that are served come first."""
        choice, leader = service.best, service.leader[service.owner_of]
        plan = lowering.plan_of(np.where((leader == FREE) | (choice[leader] != FREE), choice, FREE))
        served = np.bincount(id_of[plan != UNASSIGNED], minlength=len(table))
        cost = table[np.arange(len(table)), served].sum().item() if (served >= problem.least_served).all() else None
        return Found(plan[np.lexsort((plan == UNASSIGNED, id_of))], cost, bound=prover.bound)

    def going() -> bool:
        if (cost := found().cost) is not None:
            search.record(cost)
            prover.turn(cost)
        return (cost is None or not objective.meets(cost, prover.bound)) and service.unserved[0] > 0 and search.running

    def annealing() -> Iterator[None]:
        work, (hot, cold) = FIRST_RUN, _temperatures(gains)
        while True:
            run = search.part(1 if search.left < 3 * work else 0.5, most=2 * work)
            first = hot * HOTTER ** (partial.rng.random() ** 2 * (run.left < search.left / 1.5))
            while run.running and service.unserved[0]:
                steps = int(min(CHUNK, work / LEVELS) * STEPS_PER_WORK)
                anneal(partial.evaluator, partial.weights, service, first * (cold / first) ** run.progress, steps)
                partial.charge(search)
                if not going():
                    break
            work *= 2
            yield

    def weighting() -> Iterator[None]:
        work = FIRST_WEIGHTING
        while True:
            whole.mend(search.part(WEIGHTING_SHARE, most=work))
            choice, work = whole.best.choice.copy(), GROWTH * work
            choice[lowering.hopeless] = FREE
            take_over(partial.evaluator, partial.weights, service, choice)
            yield

    def is_close() -> bool:
        unserved = max(np.sum(service.best == FREE), FEW * len(service.best))
        return whole.best.rank.broken <= FAR_BEHIND * unserved + 1 and going()

    arms = [weighting(), annealing()]
    next(arms[0])
    take_turns(arms[::-1], search, lambda: -service.most.sum(), is_close)
    while going():
        next(arms[1])
    return found()


def _service(problem: Problem, partial: ConstraintWeighting, worth: np.ndarray) -> tuple[Service, np.ndarray]:
    """And what each variable adds. The owners are the ids, but links that are one variable have the first as theirs."""
    lowering, demand, network = problem.lowering, problem.instance.demand, partial.network
    id_of, counts = np.repeat(np.arange(len(demand)), demand), np.arange(worth.shape[1])
    owner_of = id_of[np.unique(lowering.variable_of, return_index=True)[1]]
    owner = np.arange(len(demand))
    owner[id_of] = owner_of[lowering.variable_of]
    joint, least = np.zeros_like(worth), np.zeros_like(problem.least_served)
    np.add.at(joint, owner, worth - worth[:, :1])
    np.maximum.at(least, owner, problem.least_served)
    gains = np.diff(joint, axis=1)[counts[1:] <= np.bincount(owner_of, minlength=len(demand))[:, None]]
    joint += (1 + gains.sum()) * np.minimum(counts, least[:, None])
    # A first carrier matters only where it has rules of its own. Otherwise any that is served can be called the first.
    first, last = (lowering.variable_of[(starts(demand)[:-1] + own).clip(0, len(id_of) - 1)] for own in (0, demand - 1))
    leader = np.where((demand > 1) & (network.sets_of[first, 1] != network.sets_of[last, 1]), first, FREE)
    return new_service(network, joint, owner_of, ints(leader), lowering.hopeless), gains


def _first_bound(problem: Problem, table: np.ndarray, search: Search) -> float:
    """All demand but for the hopeless links. Where each carrier counts the same, cliques say how many more must go."""
    demand, lowering = problem.instance.demand, problem.lowering
    lost = np.bincount(
        np.repeat(np.arange(len(demand)), demand), np.isin(lowering.variable_of, lowering.hopeless), len(demand)
    )
    bound = table[np.arange(len(table)), demand - ints(lost)].sum().item()
    if table.dtype.kind == "i" and not lost.any() and np.ptp(step := np.diff(table)) == 0:
        quick = search.part(BOUND_SHARE, most=MOST_BOUND_WORK)
        bound -= int(step[0, 0]) * least_unserved(problem.graph, problem.frequencies_by_id, quick)
    return bound


def _temperatures(gains: np.ndarray) -> tuple[float, float]:
    """For gains of many sizes: from a third of a large one to a tenth of a small one."""
    if (gains % 1 == 0).all():
        return HOT * max(1, np.median(gains)), COLD * max(1, np.median(gains))
    cold = max(np.quantile(gains, 0.1) / 10, 1e-12)
    return max(cold, np.quantile(gains, 0.7) / 3), cold
