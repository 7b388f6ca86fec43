"""Least cost on a cost network: which search gets how much of the budget."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from solvers.auto.costs.crew import LEAST_WORK, Crew
from solvers.auto.costs.long_run import anneal
from solvers.exact.bounds.interference import InterferenceProver
from solvers.exact.escalation import search_or_refute
from solvers.model.search import Search
from solvers.search.incumbent import WORST, Goal, Incumbent
from solvers.search.memetic.rounds import Breeder, model_for_breeding
from solvers.search.threads import Team
from solvers.search.weighting import Mender

FIRST_BREEDING, BREEDING_A_VARIABLE = 0.3, 2e-3
"""Where the network has tables, breeding gets this share first, and at most this work."""
TRIALS, CLEAR_LEAD = ((0.02, 5e-4), (0.08, 1e-2)), 1.06
"""Breeding and annealing each get such a share, and at most such work a variable, until one leads by this factor."""
ANNEALING_PROOFS = 0.15
"""Annealing gains from all of its budget, so before it, proofs get only this part of their usual share."""

Refutation = Callable[[np.ndarray, float], list[str] | None]
"""From the variables in the order of their trouble, and the work that it may use, to a proved conflict."""


def lower_cost(
    goal: Goal, search: Search, refutation: Refutation, start: np.ndarray | None = None
) -> tuple[Incumbent, list[str] | None]:
    """The best plan, and a conflict if there is proved to be one. A network with tables needs a `start`."""
    with Team(search.workers) as team, InterferenceProver.on(goal.model.network, search) as prover:
        portfolio = _Portfolio(goal, search, team, prover)
        return portfolio.best, portfolio.run(refutation, start)


class _Portfolio(Crew):
    def __init__(self, goal: Goal, search: Search, team: Team, prover: InterferenceProver) -> None:
        super().__init__(goal, search, team)
        self._prover = prover

    def run(self, refutation: Refutation, start: np.ndarray | None) -> list[str] | None:
        best, search, bred = self.best, self.search, Incumbent(self.goal, self.search)
        if start is not None:
            bred.offer(start, best.offer(start))
        if self.goal.model.tabled:
            self._breed(bred, search.part(FIRST_BREEDING, BREEDING_A_VARIABLE * self.size))
            self._prove()
        else:
            self.find_temperatures()
        if best.rank.broken and search.running and (conflict := self._make_feasible(refutation)):
            return conflict
        self.mend()
        if best.improvable and self._breeders and self._breeding_leads(bred):
            bred.offer(best.choice, best.rank)
            self._breed(bred, search, proving=True)
        self._prove(ANNEALING_PROOFS)
        rng = np.random.default_rng(search.seed)
        while best.improvable:
            anneal(self, rng)
        return None

    def _prove(self, part: float = 1) -> None:
        best, prover = self.best, self._prover
        if best.improvable and not best.rank.broken:
            prover.plan = plan = best.choice
            self.goal.bound = prover.turn(best.rank.cost, part)
            if prover.plan is not plan:
                best.offer(prover.plan)

    @cached_property
    def _breeders(self) -> list[Breeder]:
        model = None if self.goal.steered else model_for_breeding(self.goal.model)
        return [Breeder(model, worker.seed) for worker in self.workers] if model else []

    def _make_feasible(self, refutation: Refutation) -> list[str] | None:
        mender = Mender(self.goal.model.network, False, self.search.seed)
        mender.start_from(self.best.choice)

        def attempt(effort: float) -> bool:
            if mender.mend(self.search.part(1, most=effort)):
                self.best.offer(mender.choice)
            return not self.best.rank.broken

        return search_or_refute(self.search, attempt, lambda effort: refutation(mender.suspects(), effort))

    def _breed(self, bred: Incumbent, search: Search, proving: bool = False) -> None:
        """If `proving`, proofs get their turn after each round without a gain."""

        def job(number: int, own: Search) -> Incumbent:
            found = Incumbent(self.goal, own)
            found.offer(bred.choice, bred.rank)
            self._breeders[number].round(found, own)
            return found

        while self._breeders and self.best.improvable and search.running:
            before = bred.rank
            self.unite(bred, self.team.round(search, job))
            if proving and bred.rank == before:
                self._prove()

    def _breeding_leads(self, bred: Incumbent) -> bool:
        """`bred` is kept apart from annealing's plans, so that each is measured by its own."""
        if self.goal.model.tabled:
            self.find_temperatures()
        elif not len(bred.choice):
            network = self.goal.model.network
            bred.offer(network.own.argmin(axis=1)[network.sets_of[:, 1] - network.groups])
        ours, theirs, left = WORST, WORST, self.search.left
        for share, most in TRIALS:
            work = max(LEAST_WORK, min(share * left, most * self.size))
            self._breed(bred, self.search.part(1, most=work))
            if not self.best.improvable:
                break
            ours, theirs = bred.rank, min(found.rank for found in self.descents(self.search.part(1, most=work)))
            low, high = sorted(rank.cost - self.goal.least.cost for rank in (ours, theirs))
            if ours.broken != theirs.broken or high > CLEAR_LEAD * low:
                break
        return ours <= theirs
