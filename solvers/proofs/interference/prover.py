"""The bound on interference: the best of cliques, regions and the whole network, and how they share the budget."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

import numpy as np

from solvers.core.objectives import INTERFERENCE
from solvers.core.search import Search
from solvers.engines.costs.network import CostNetwork, least_cost, pair_count
from solvers.engines.team import Team
from solvers.proofs.interference.crowding import crowding_bounds
from solvers.proofs.interference.ground import Ground, Outcome, Piece
from solvers.proofs.interference.regions import Regions
from solvers.proofs.interference.tabled import Tabled
from solvers.proofs.interference.whole import Whole
from solvers.proofs.prover import Prover

MOST_PAIRS = 1_000_000
"""Of variables. A larger network gets the bound from cliques only."""
LEADING, TRAILING = 0.8, 0.1
"""The share of the work for the whole network, while its bound leads and is over half the cost, and otherwise."""
FAIR_TRIAL = 0.4
"""If they are still far below the cliques after this share of the budget, or at zero, they give up."""
FIRST_CROWDING = 0.5
"""The share of what the first step has, for the cliques."""


def whole_bound(bound: float) -> int:
    """For a cost that is a whole number. A sum of floats beyond 2**53 may have been rounded up."""
    return math.ceil(bound) if bound < 2**53 else int(bound * (1 - 1e-9))


class InterferenceProver(Prover):
    """Set `plan` to a feasible one before each run or turn. A better one may then be found in its place."""

    plan: np.ndarray

    def __init__(
        self,
        search: Search,
        bound: float,
        ground: Callable[[Search], Ground] | None,
        network: CostNetwork | None = None,
    ) -> None:
        super().__init__(search, INTERFERENCE, bound)
        self._ground, self._network = ground, network

    @classmethod
    def on(cls, network: CostNetwork, search: Search) -> "InterferenceProver":
        ground = partial(Tabled, network) if pair_count(network) <= MOST_PAIRS else None
        return cls(search, least_cost(network), ground, network)

    def steps(self) -> Iterator[None]:
        if self._network:
            base, part = least_cost(self._network), self.search.part(FIRST_CROWDING if self._ground else 1)
            for bound in crowding_bounds(self._network, part):
                self.prove(base + bound)
            yield
        if self._ground:
            with closing(self._ground(self.search)) as ground, Team(self.search.workers) as team:
                regions, whole = Regions(ground, self.plan, self.search.seed), Whole(ground, self.search.left)
                known, rival = 0.0, self.bound - ground.base
                # Past the plan's own cost, the gap is not in these terms, or is only their rounding.
                while regions.follow(self.plan) > known * (1 + 1e-12):
                    self._round(team, regions, whole, known)
                    known = max(regions.bound, whole.bound)
                    self.prove(ground.base + known)
                    if known <= rival / 2 and self._rest.progress > FAIR_TRIAL:
                        return
                    yield

    def _round(self, team: Team, regions: Regions, whole: Whole, known: float) -> None:
        """One job for each thread: moves of regions, and the whole network when its share has come together."""
        search, began, cost = self.search, self.search.spent, regions.cost
        due = whole.suits and whole.effort < 2 * search.left and whole.credit >= 0
        moves = regions.next_moves(team.size - due, search) if team.size > due else []

        def job(member: int, own: Search) -> list[Outcome]:
            if member < len(moves):
                return regions.attempt(moves[member], own, member)
            return [whole.attempt(self.plan, cost, known, own, member)] if due and member == len(moves) else []

        results = team.round(search, job) if moves or due else []
        for move, outcomes in zip(moves, results, strict=False):
            regions.conclude(move, outcomes)
        for outcomes in filter(None, results):
            self._splice(regions, outcomes[0].piece)
        share = LEADING if whole.bound > max(regions.bound, cost / 2) else TRAILING
        whole.credit += share * team.size * (search.spent - began)

    def _splice(self, regions: Regions, piece: Piece) -> None:
        plan = self.plan.copy()
        plan[piece.variables] = piece.choice
        if regions.ground.paid(plan).sum() < regions.follow(self.plan):
            self.plan = plan
