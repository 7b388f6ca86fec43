"""Regions of a cost network, which toulbar2 solves."""

import heapq
from collections import defaultdict

import numpy as np

from solvers.compiled.rng import new_rng
from solvers.exact.bounds.regions.estimator import Estimator
from solvers.exact.bounds.regions.pieces import Outcome, Piece, SumOfTerms, Task
from solvers.exact.toulbar2.solver import DEPTH_FIRST, MOST_ENTRIES, VIRTUAL_ARC_CONSISTENCY, Toulbar2, finest_grain
from solvers.exact.toulbar2.terms import Patch, Terms
from solvers.model.search import Search
from solvers.search.network import TABLE, CostNetwork

KICKS_A_VARIABLE, TRIMMING_KICKS = 40, 25
WORK_A_TERM = 1e-7
LARGE = 60
"""Variables. In smaller pieces, virtual arc consistency costs more than it brings."""
_NARROW = DEPTH_FIRST | {"maxSeparatorSize": 3}
_FLAT = {"weightedTightness": 1}
SMALL_WAYS = [_NARROW, DEPTH_FIRST]
LARGE_WAYS = [way | VIRTUAL_ARC_CONSISTENCY for way in (_NARROW, _FLAT, DEPTH_FIRST)]
"""On a tree decomposition with small separators only, with all, or on none. Each can be ten times quicker than the
others, so they take turns after a failure."""


class Toulbar2Terms(SumOfTerms):
    def __init__(self, network: CostNetwork, search: Search) -> None:
        self._terms = terms = Terms(network)
        self.size, self.base, self.one, self.other = terms.size, terms.base, terms.one, terms.other
        self.shared, self._whole = terms.hard, terms.whole()
        self._options = np.isfinite(self._whole.own).sum(axis=1)
        self._solvers, self._rng = defaultdict[int, Toulbar2](Toulbar2), new_rng(search.seed, 2)
        search.spend(3 * WORK_A_TERM * len(self.one))

    def close(self) -> None:
        for solver in self._solvers.values():
            solver.close()

    def paid(self, choice: np.ndarray) -> np.ndarray:
        return self._whole.paid(choice)

    def pull(self, choice: np.ndarray) -> np.ndarray:
        """The mean cost of each edge, where nothing counts for more than twice the most that the plan pays."""
        whole, width = self._whole, self._whole.own.shape[1]
        sums = np.append(0, np.cumsum(np.minimum(whole.costs, 2 * self.paid(choice).max())))
        total = sums[whole.at + whole.lengths] - sums[whole.at]
        mean = np.where(whole.reach == TABLE, total / width, 2 * total - (sums[whole.at + 1] - sums[whole.at])) / width
        return np.append(mean, np.zeros(self.size))

    def takes(self, variables: np.ndarray, terms: np.ndarray) -> bool:
        return bool(self._options[self.one[terms]] @ self._options[self.other[terms]] <= MOST_ENTRIES)

    def estimate(self, variables: np.ndarray, terms: np.ndarray, starts: list[np.ndarray], search: Search) -> Piece:
        patch, choice = self._terms.patch(variables, terms), starts[0][variables]
        if cost := float(patch.paid(choice).sum()):
            estimator, active = Estimator(patch, 2 * cost, self._rng, search), np.ones(len(variables), np.bool_)
            every = np.arange(len(variables))
            found = (estimator.improved(start[variables], active, every, KICKS_A_VARIABLE) for start in starts)
            cost, choice = min(found, key=lambda pair: pair[0])
        return Piece(variables, terms, choice, cost)

    def dolls(self, piece: Piece, floor: float, search: Search) -> list[Piece]:
        """What a variable adds is found by a search without it, which is repeated only when it seems the least."""
        estimator = Estimator(self._terms.patch(piece.variables, piece.terms), 2 * piece.cost, self._rng, search)
        active, dolls = np.ones(len(piece.variables), np.bool_), [piece]
        choice, (one, other) = piece.choice, (end[piece.terms] for end in (self.one, self.other))
        degree = np.bincount(np.append(estimator.patch.one, estimator.patch.other), minlength=len(active))
        queue = sorted(zip(estimator.burdens(choice, active)[1].tolist(), degree, range(len(active)), strict=True))
        while len(queue) > 1 and search.running:
            *_, variable = heapq.heappop(queue)
            active[variable] = False
            cost, plan = estimator.improved(choice, active, estimator.neighbours(variable), TRIMMING_KICKS)
            if (loss := dolls[-1].cost - cost) > queue[0][0]:
                active[variable] = True
                heapq.heappush(queue, (loss, degree[variable], variable))
            elif cost <= floor:
                break
            else:
                variables, choice = piece.variables[active], plan
                terms = piece.terms[np.isin(one, variables) & np.isin(other, variables)]
                dolls[len(dolls) - (not loss) :] = [Piece(variables, terms, choice[active], cost)]
        return dolls

    def solve(self, task: Task, search: Search, member: int) -> Outcome:
        piece, target, slack, failures = task
        patch, began = self._terms.patch(piece.variables, piece.terms), search.spent
        grain, rounded = self._coarsest_grain(patch, piece, slack, search, member)
        grain, target = max(grain, finest_grain(patch, target)), min(target, rounded)
        ways = LARGE_WAYS if len(piece.variables) > LARGE else SMALL_WAYS
        settings = ways[failures % len(ways)]
        proof = self._solvers[member].solve(_without_idle_edges(patch, grain), target, search, settings, grain, True)
        if proof.choice is not None and (cost := float(patch.paid(proof.choice).sum())) < piece.cost:
            piece = piece._replace(choice=proof.choice, cost=cost)
        return Outcome(piece, proof.bound, proof.finished, search.spent - began)

    def _coarsest_grain(
        self, patch: Patch, piece: Piece, slack: float, search: Search, member: int
    ) -> tuple[float, float]:
        """The largest power of ten to which costs can be rounded down for `slack`, and the best cost that is left."""
        paid, everything = patch.paid(piece.choice), np.ones(len(patch.own), np.bool_)
        for grain in 10.0 ** np.arange(min(15, int(np.log10(max(1, paid.max())))), 0, -1):
            if slack and (paid % grain).sum() <= slack and search.running:
                coarse = patch._replace(own=_rounded(patch.own, grain), costs=_rounded(patch.costs, grain))
                estimator = Estimator(coarse, 2 * piece.cost, new_rng(search.seed, member), search)
                cost = estimator.improved(piece.choice, everything, np.arange(len(patch.own)), TRIMMING_KICKS)[0]
                if piece.cost - cost <= slack:
                    return grain, cost
        return 0, piece.cost


def _rounded(costs: np.ndarray, grain: float) -> np.ndarray:
    return np.floor(costs / grain) * grain


def _without_idle_edges(patch: Patch, grain: float) -> Patch:
    """Those whose costs all round to nothing would only make the network look denser."""
    counted = np.append(0, np.cumsum(patch.costs >= grain))
    kept = counted[patch.at + patch.lengths] > counted[patch.at]
    return Patch(patch.own, patch.one[kept], patch.other[kept], patch.at[kept], patch.reach[kept], patch.costs)
