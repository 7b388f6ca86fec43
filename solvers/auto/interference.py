"""The driver for least interference: which search gets how much of the budget."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from solvers.auto.problem import Problem
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.search.annealing.long_run import anneal
from solvers.search.annealing.parallel import LEAST_WORK, ParallelAnnealing
from solvers.search.incumbent import WORST, Goal, Incumbent
from solvers.search.memetic.rounds import MemeticAlgorithm, prepared_for_memetic
from solvers.search.network import CostNetwork, burdens, hard_rules, has_weights, strict
from solvers.search.ranks import eased, leading
from solvers.search.regions import improve_components, separate_parts
from solvers.search.threads import ThreadPool, together
from solvers.search.weighting.least_cost import in_rounds
from solvers.search.weighting.search import ConstraintWeighting

RANK_SHARE = 0.06
"""For each leading criterion on its own, since lighter costs only trap its search."""
EASED_RATIO, EASED_SHARE = 40, 0.85
"""Remainders leave many ties. For this share, the first criterion counts only so many times the last."""
FIRST_PASS, PASS_A_VARIABLE = 0.08, 2e-3
"""Separate components first get this share, and at most this work, so that proofs and Ctrl-C find a good plan."""
FIRST_MEMETIC, MEMETIC_A_VARIABLE = 0.3, 2e-3
"""Where the network has tables, the memetic algorithm gets this share first, and at most this work."""
TRIALS, CLEAR_LEAD = ((0.02, 5e-4), (0.08, 1e-2)), 1.06
"""It and annealing each get such a share, and at most such work a variable, until one leads by this factor."""
ANNEALING_PROOFS = 0.15
"""Annealing gains from all of its budget, so before it, proofs get only this part of their usual share."""
FEW_TROUBLED, TROUBLED_SHARE = 12, 0.03
"""With no more variables in trouble than this number and this share, a plan without any cost may exist."""
WEIGHTING_SHARE = 0.2
"""Then constraint weighting gets this share to look for it."""
FAR_CHEAPER, RESCUE_A_VARIABLE = 0.8, 2e-5
"""An infeasible plan that costs this share of the best one gets so much work, even past the budget."""

Prove = Callable[[float], None]
"""Gives proofs their turn, with so much of their usual share."""


def least_interference(problem: Problem, search: Search, start: np.ndarray) -> Found:
    """From a feasible choice. The threads share one search on edges. On constraints each has its own seed."""
    job = partial(_least_interference, problem, start)
    return job(search) if problem.lowering.network.constraints is None else together(search, job)


def _least_interference(problem: Problem, start: np.ndarray, search: Search) -> Found:
    goal = problem.goal(problem.lowering.network)
    goal.bound = max(goal.bound, problem.good_enough)
    (best := Incumbent(goal, search)).offer(start)
    with problem.interference_prover(goal, search) as prover:

        def prove(part: float) -> None:
            if best.improvable:
                prover.plan = plan = best.choice
                goal.bound = max(goal.bound, problem.shown(prover.turn(best.rank.cost, part)))
                if prover.plan is not plan:
                    best.offer(prover.plan)

        for network, share in _stand_ins(goal.network, problem.has_remainders):
            first = Incumbent(Goal(network), search.part(share, silent=True))
            first.offer(best.choice)
            _lower(first, lambda _: None)
            best.offer(first.choice)
        _lower(best, prove)
    return Found(
        problem.lowering.plan_of(best.choice), problem.shown(best.rank.cost), bound=problem.shown(prover.bound)
    )


def _stand_ins(network: CostNetwork, eases: bool) -> Iterator[tuple[CostNetwork, float]]:
    """For criteria in order of rank: networks that are easier to search, each with its share of what is left."""
    if eases and len(network.ranks):
        yield eased(network, EASED_RATIO), EASED_SHARE
    else:
        yield from ((leading(network, rank), RANK_SHARE) for rank in network.ranks.tolist())


def _lower(best: Incumbent, prove: Prove) -> None:
    """Traffic's worst period and worst cell tie all components together. Weighting keeps each one's best by itself."""
    network, search = best.goal.network, best.search
    if not (best.improvable and has_weights(network)):
        return
    if network.constraints is not None:
        return in_rounds(best, lambda: prove(1))
    with ThreadPool(search.workers) as pool:
        parts = [] if best.goal.steered else separate_parts(network)
        if len(parts) < 2:
            return _Portfolio(best, pool, prove).run()
        first = search.part(FIRST_PASS, PASS_A_VARIABLE * len(best.choice))
        improve_components(best, parts, first, lambda own: _Portfolio(own, pool, lambda _: None).begin())
        while best.improvable:
            prove(1 if best.goal.prepared.tabled else ANNEALING_PROOFS)
            improve_components(best, parts, search, lambda own: _Portfolio(own, pool, lambda _: None).run())


class _Portfolio:
    """The searches on edges: annealing, the memetic algorithm where the network is sparse, and constraint weighting."""

    def __init__(self, best: Incumbent, pool: ThreadPool, prove: Prove) -> None:
        self.best, self.pool, self.prove, self.search, self.goal = best, pool, prove, best.search, best.goal
        self.annealing, self.size = ParallelAnnealing(best, pool), len(best.choice)

    def begin(self) -> None:
        """A first plan. With tables it is not annealed: the memetic algorithm would stay in that plan's valley."""
        if not self.goal.prepared.tabled:
            return self.run()
        self._evolve(self.best, self.search)

    def run(self) -> None:
        best, search, evolved = self.best, self.search, Incumbent(self.goal, self.search)
        if self.goal.prepared.tabled:
            evolved.offer(best.choice, best.rank)
            self._evolve(evolved, search.part(FIRST_MEMETIC, MEMETIC_A_VARIABLE * self.size))
            self.prove(1)
        else:
            self.annealing.calibrate()
        self._look_for_no_cost()
        if best.improvable and self._memetics and self._memetic_leads(evolved):
            evolved.offer(best.choice, best.rank)
            self._evolve(evolved, search, proving=True)
        self.prove(ANNEALING_PROOFS)
        rng = np.random.default_rng(search.seed)
        while best.improvable:
            anneal(self.annealing, rng, self._look_for_no_cost)
        self._rescue()

    def _rescue(self) -> None:
        """With too little time to find their temperatures, all runs may end infeasible. The last is then mended."""
        last = self.annealing.last
        if last is not None and last.rank.broken and last.rank.cost < FAR_CHEAPER * self.best.rank.cost:
            weighting = ConstraintWeighting(hard_rules(self.goal.network), self.search.seed)
            weighting.start_from(last.choice)
            if weighting.mend(Search(self.search.seed, RESCUE_A_VARIABLE * self.size)):
                self.best.offer(weighting.choice)

    @cached_property
    def _memetics(self) -> list[MemeticAlgorithm]:
        prepared = None if self.goal.steered else prepared_for_memetic(self.goal.prepared)
        return [MemeticAlgorithm(prepared, worker.seed) for worker in self.annealing.workers] if prepared else []

    @cached_property
    def _weightings(self) -> list[ConstraintWeighting]:
        return [ConstraintWeighting(strict(self.goal.network), worker.seed) for worker in self.annealing.workers]

    def _look_for_no_cost(self) -> None:
        best = self.best
        if (
            not best.improvable
            or np.count_nonzero(burdens(self.goal.network, best.choice)) > FEW_TROUBLED + TROUBLED_SHARE * self.size
        ):
            return

        def job(number: int, search: Search) -> Incumbent:
            found, weighting = Incumbent(self.goal, search), weightings[number]
            weighting.start_from(best.choice)
            weighting.mend(search)
            found.offer(weighting.choice)
            return found

        work, part, weightings = 0.02, self.search.part(WEIGHTING_SHARE), self._weightings
        while part.running and best.improvable:
            self.annealing.gather(self.pool.round(part.part(1, most=work), job))
            work *= 1.5

    def _evolve(self, evolved: Incumbent, search: Search, proving: bool = False) -> None:
        """If `proving`, proofs get their turn after each round without a gain."""

        def job(number: int, own: Search) -> Incumbent:
            found = Incumbent(self.goal, own)
            found.offer(evolved.choice, evolved.rank)
            self._memetics[number].round(found, own)
            return found

        while self._memetics and self.best.improvable and search.running:
            before = evolved.rank
            self.annealing.unite(evolved, self.pool.round(search, job))
            if proving and evolved.rank == before:
                self.prove(1)

    def _memetic_leads(self, evolved: Incumbent) -> bool:
        """`evolved` is kept apart from annealing's plans, so that each is measured by its own."""
        if self.goal.prepared.tabled:
            self.annealing.calibrate()
        else:
            evolved.offer(self.goal.network.own.argmin(axis=1)[self.goal.network.domain_of])
        ours, theirs, left = WORST, WORST, self.search.left
        for share, most in TRIALS:
            work = max(LEAST_WORK, min(share * left, most * self.size))
            self._evolve(evolved, self.search.part(1, most=work))
            if not self.best.improvable:
                break
            ours, theirs = (
                evolved.rank,
                min(found.rank for found in self.annealing.runs(self.search.part(1, most=work))),
            )
            low, high = sorted(rank.cost - self.goal.least.cost for rank in (ours, theirs))
            if ours.broken != theirs.broken or high > CLEAR_LEAD * low:
                break
        return ours <= theirs
