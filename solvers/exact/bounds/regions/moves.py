"""The moves by which regions grow and merge. They are chosen by guesses at optima, which enter no bound."""

from typing import NamedTuple

import numpy as np

from solvers.exact.bounds.regions.pieces import FREE, Partition, Piece, ProvedRegion
from solvers.model.arrays import ints
from solvers.model.search import Search

FIRST_STRIDE, MOST_STRIDE = 6, 48
"""A region looks at so many further variables, and at twice as many whenever that shows no gain."""
STEP, WORTH_STEPS = 0.2, 1.0
"""A move that is expected to take more than this work tries to raise its regions' bound by this share only."""
WORTH_DOLLS = 0.1
"""The effort from which it pays to look for a smaller piece that gains as much."""
NOISE = 0.3
"""On the pull of variables, so that a second search goes another way."""
UNPAID_TIES = 0.1
"""What the pull between two regions counts beside what the plan pays between them."""
WORK_A_SEARCH, WORK_A_VARIABLE = 1e-3, 1e-7


LEAST_EFFORT, FIRST_EFFORT = 0.01, 0.05
"""The work of any proof, and of one about which nothing is known."""
STEEPNESS, MOST_RATIO = 5, 1.6
"""The effort of a proof grows with about this power of the cost that it proves. Nothing is inferred past the ratio."""


class Wall(NamedTuple):
    """A proof that has failed, and what it is now expected to take."""

    variables: set[int]
    target: float
    effort: float


def walls_near(walls: list[Wall], variables: np.ndarray) -> list[Wall]:
    """Those on much the same variables."""
    own = set(variables.tolist())
    return [wall for wall in walls if 3 * len(wall.variables & own) > len(wall.variables) + len(own)]


def expected_effort(walls: list[Wall], variables: np.ndarray, target: float, parts: list[ProvedRegion]) -> float:
    known = [(region.bound, region.effort) for region in parts if region.bound]
    known += [(wall.target, wall.effort) for wall in walls_near(walls, variables)]
    guesses = (work * min(MOST_RATIO, target / cost) ** STEEPNESS for cost, work in known)
    return LEAST_EFFORT + max(guesses, default=FIRST_EFFORT - LEAST_EFFORT)


class Move(NamedTuple):
    """New pieces in the place of some regions. The first has grown, and the others are what it leaves of the rest."""

    pieces: list[Piece]
    replaced: list[ProvedRegion]
    gain: float
    effort: float
    target: float = 0
    """What is to be proved of the first piece."""


class MoveFinder:
    """It looks near a plan for the whole network. `walls` grows as proofs fail."""

    def __init__(self, partition: Partition, walls: list[Wall], plan: np.ndarray, seed: int) -> None:
        self._partition, self._problem, self._walls = partition, partition.problem, walls
        self._pull, self._rng = self._problem.pull(plan), np.random.default_rng(seed)
        self.follow(plan)

    def follow(self, plan: np.ndarray) -> None:
        self.plan, self.paid = plan, self._problem.paid(plan)

    def moves_of(self, region: ProvedRegion, search: Search) -> list[Move]:
        search.spend(WORK_A_SEARCH + WORK_A_VARIABLE * self._problem.size)
        moves = self._grown(region, False, search)
        return [*moves, *self._grown(region, True, search), *self._merged(region, search)] if region.bound else moves

    def move_to(self, region: ProvedRegion, piece: Piece, search: Search) -> Move | None:
        """None if it would gain nothing, beside what it takes from other regions."""
        problem, owners = self._problem, np.unique(self._partition.owner[piece.terms]).tolist()
        robbed, pieces = [self._partition.regions[k] for k in owners if k not in (FREE, region.number)], [piece]
        for other in robbed:
            terms = other.piece.terms[problem.shared[other.piece.terms] | ~np.isin(other.piece.terms, piece.terms)]
            pieces.append(problem.estimate(other.piece.variables, terms, self._starts([other])[-1:], search))
        replaced = [region, *robbed]
        before = sum(other.bound for other in replaced)
        if (gain := sum(own.cost for own in pieces) - before) <= 1e-9 * before:
            return None
        target, step = piece.cost, STEP * before
        slow = expected_effort(self._walls, piece.variables, target, replaced) > WORTH_STEPS
        if slow and 0 < step < gain < target:
            target, gain = target - gain + step, step
        effort = expected_effort(self._walls, piece.variables, target, replaced) + sum(other.effort for other in robbed)
        return Move([own for own in pieces if own.cost], replaced, gain, effort, target)

    def _grown(self, region: ProvedRegion, rob: bool, search: Search) -> list[Move]:
        """By the variables that it pulls at most. To `rob` is to take the terms among them from other regions."""
        problem, size, stride = self._problem, len(region.piece.variables), FIRST_STRIDE
        order, moves = self._pulled(region, rob), list[Move]()
        while not moves and stride <= MOST_STRIDE and search.running:
            variables = np.sort(order[: size + stride])
            terms = self._partition.terms_among(variables)
            terms = terms[rob | self._partition.open_to([region], terms)]
            if not problem.takes(variables, terms):
                break
            piece = problem.estimate(variables, terms, self._starts([region]), search)
            if piece.cost > region.bound:
                moves = self._within(region, piece, search)
            stride = 2 * (stride if len(variables) < len(order) else MOST_STRIDE)
        return moves

    def _merged(self, region: ProvedRegion, search: Search) -> list[Move]:
        """With the region to which the free terms tie it most."""
        partition, problem = self._partition, self._problem
        arcs = partition.arcs_of(region.piece.variables)
        arcs = arcs[partition.owner[partition.term[arcs]] == FREE]
        terms = partition.term[arcs]
        ties = np.bincount(partition.across[arcs], self.paid[terms] + UNPAID_TIES * self._pull[terms], problem.size)
        others = [other for other in partition.regions.values() if other is not region]
        other = max(others, key=lambda other: ties[other.piece.variables].sum(), default=None)
        if other is None or not ties[other.piece.variables].any():
            return []
        variables = np.union1d(region.piece.variables, other.piece.variables)
        if not problem.takes(variables, terms := partition.terms_among(variables)):
            return []
        piece = problem.estimate(variables, terms, self._starts([region, other]), search)
        return self._within(region, piece, search) if piece.cost > region.bound + other.bound else []

    def _within(self, region: ProvedRegion, piece: Piece, search: Search) -> list[Move]:
        """To the piece if that is quick to prove, and otherwise to its parts, for as long as they gain."""
        if not (whole := self.move_to(region, piece, search)):
            return []
        moves = []
        for doll in self._problem.dolls(piece, region.bound, search) if whole.effort > WORTH_DOLLS else ():
            if not (move := self.move_to(region, doll, search)):
                break
            moves.append(move)
            if move.effort <= WORTH_DOLLS:
                break
        return moves or [whole]

    def _starts(self, regions: list[ProvedRegion]) -> list[np.ndarray]:
        """The plan, and the same with the regions' own best plans in it."""
        own = self.plan.copy()
        for region in regions[::-1]:
            own[region.piece.variables] = region.piece.choice
        return [self.plan, own] if regions[0].bound else [self.plan]

    def _pulled(self, region: ProvedRegion, rob: bool) -> np.ndarray:
        """Its variables, and then each time the one that those before pull at most."""
        partition, order, pull = self._partition, region.piece.variables.tolist(), np.zeros(self._problem.size)
        noise, size = self._rng.uniform(1, 1 + NOISE, len(pull)), len(order)
        for place, variable in enumerate(order):
            arcs = slice(partition.start[variable], partition.start[variable + 1])
            terms = partition.term[arcs]
            np.add.at(pull, partition.across[arcs], self._pull[terms] * (rob | (partition.owner[terms] == FREE)))
            noise[variable] = 0
            if size - 1 <= place < size + MOST_STRIDE - 1 and (scores := pull * noise).any():
                order.append(int(scores.argmax()))
        return ints(order)
