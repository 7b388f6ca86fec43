"""Regions that share no term, each with a proved bound, and the moves by which they grow and merge.

Guesses at optima choose the moves. Only what a solver has proved enters a bound.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import group_by, ints, starts
from solvers.core.search import Search
from solvers.proofs.interference.ground import Ground, Outcome, Piece, Task

FREE = -1
LEAST_EFFORT, FIRST_EFFORT = 0.01, 0.05
FIRST_STRIDE, MOST_STRIDE = 6, 48
"""A region looks at so many further variables, and at twice as many whenever that shows no gain."""
STEEPNESS, MOST_RATIO = 5, 1.6
"""The effort of a proof grows with about this power of the cost that it proves. Nothing is inferred past the ratio."""
PATIENCE, LONGEST = 3, 2.0
"""A move may take so many times the effort that is expected, but only this work more than half of all moves before."""
ROUNDING = 0.25
"""The share of its gain that a move may give up for coarser costs."""
STEP, WORTH_STEPS = 0.2, 1.0
"""A move that is expected to take more than this work tries to raise its regions' bound by this share only."""
WORTH_DOLLS = 0.1
"""The effort from which it pays to look for a smaller piece that gains as much."""
THINKING, RETHINK = 0.1, 2
"""The usual work of finding a move. Each search in vain makes the next so many times less urgent."""
NOISE = 0.3
"""On the pull of variables, so that a second search goes another way."""


class Move(NamedTuple):
    """New pieces in the place of some regions. The first has grown, and the others are what it leaves of the rest."""

    pieces: list[Piece]
    replaced: list["Region"]
    gain: float
    effort: float
    target: float = 0
    """What is to be proved of the first piece."""


@dataclass(eq=False)
class Region:
    piece: Piece
    bound: float = 0
    effort: float = LEAST_EFFORT
    """The work that proving the bound took."""
    move: Move | None = None
    """With no pieces, it is to look for one."""
    number: int = FREE
    thought: float = THINKING
    """The work that finding its last move took."""
    walls: int = 0
    """How many there were by then."""


class Wall(NamedTuple):
    """A piece whose proof has failed, and what it is now expected to take."""

    variables: set[int]
    target: float
    effort: float


class Regions:
    def __init__(self, ground: Ground, plan: np.ndarray, seed: int) -> None:
        self.ground, self.rng = ground, np.random.default_rng(seed)
        self.regions: dict[int, Region] = {}
        self._owner, self._made = np.full(len(ground.one), FREE), 0
        self._start, by_variable = group_by(np.append(ground.one, ground.other), ground.size)
        self._term, self._across = by_variable % len(ground.one), np.append(ground.other, ground.one)[by_variable]
        self._pull, self._seeded = ground.pull(plan), np.zeros(ground.size, np.bool_)
        self._walls: list[Wall] = []
        self._barren, self._spent, self.plan = 0, 0.0, ints()
        self.follow(plan)

    def follow(self, plan: np.ndarray) -> float:
        """Look for regions where this plan pays. Returns its cost."""
        if not np.array_equal(plan, self.plan):
            self.plan, self._paid = plan, self.ground.paid(plan)
            self._dearest = np.flatnonzero(self._paid)[np.argsort(-self._paid[self._paid > 0], kind="stable")]
            self.cost = float(self._paid.sum())
        return self.cost

    @property
    def bound(self) -> float:
        return sum(region.bound for region in self.regions.values())

    def next_moves(self, count: int, search: Search) -> list[Move]:
        """Those that promise most for their effort, and touch none of the same terms. None if it had to think."""
        moves: list[Move] = []
        seed, left = self._seed(), search.left
        waiting = [*self.regions.values(), *([seed] if seed else [])]

        def promise(region: Region) -> tuple[bool, float]:
            assert region.move
            return region.move.effort < left, region.move.gain / region.move.effort

        for region in sorted(waiting, key=promise, reverse=True):
            assert region.move
            if not region.move.pieces:
                self._think(region, search)
                break
            if region.walls < len(self._walls) or not self._is_open(region.move):
                self._reconsider(region, search)
                break
            if not any(self._clash(region.move, other) for other in moves):
                moves.append(region.move)
            if len(moves) == count:
                break
        return moves

    def _seed(self) -> Region | None:
        """An empty region at the dearest term that none has."""
        ground, terms = self.ground, self._dearest
        terms = terms[
            (self._owner[terms] == FREE) & ~(self._seeded[ground.one[terms]] & self._seeded[ground.other[terms]])
        ]
        if not len(terms):
            if self.regions:
                return None
            self._seeded[:], terms = False, self._dearest
        variables = np.unique([ground.one[terms[0]], ground.other[terms[0]]])
        hope = Move([], [], self._paid[terms[0]], LEAST_EFFORT * (1 + self._barren))
        return Region(Piece(variables, ints(), self.plan[variables], 0), move=hope)

    def _is_open(self, move: Move) -> bool:
        numbers = [region.number for region in move.replaced]
        owners = self._owner[move.pieces[0].terms]
        return all(number in self.regions for number in numbers) and np.isin(owners, [FREE, *numbers]).all().item()

    def _clash(self, move: Move, other: Move) -> bool:
        common = np.intersect1d(move.pieces[0].terms, other.pieces[0].terms)
        return any(region in other.replaced for region in move.replaced) or not self.ground.shared[common].all()

    def _think(self, region: Region, search: Search) -> None:
        assert region.move
        began, hope = search.spent, region.move
        moves = [*self._grown(region, False, search)]
        if region.bound:
            moves += [*self._grown(region, True, search), *self._merged(region, search)]
        best = max(moves, key=lambda move: move.gain / (THINKING + move.effort), default=None)
        if region.number == FREE:
            self._seeded[region.piece.variables], self._barren = True, 0 if best else self._barren + 1
            if best:
                self._add(region)
        region.thought, region.walls = max(LEAST_EFFORT, search.spent - began), len(self._walls)
        region.move = best or Move([], [], self._room(region), RETHINK * max(hope.effort, region.thought))

    def _reconsider(self, region: Region, search: Search) -> None:
        """Its move, after others have changed what that would replace, or what it is expected to take."""
        assert region.move
        old, region.walls = region.move, len(self._walls)
        if self._is_open(old):
            effort = self._effort(old.pieces[0].variables, old.target, old.replaced)
            region.move = old._replace(effort=max(old.effort, effort))
        else:
            region.move = self._move(region, old.pieces[0], search) or self._hope(region, old.gain)

    def _hope(self, region: Region, gain: float, effort: float = 0) -> Move:
        """To look for a move."""
        return Move([], [], min(gain, self._room(region)) or gain / 100, region.thought + effort)

    def _room(self, region: Region) -> float:
        """What the plan pays in and next to a region, and no region accounts for."""
        terms = np.unique(self._term[self._arcs_of(region.piece.variables)])
        return max(0, self._paid[terms[np.isin(self._owner[terms], [FREE, region.number])]].sum() - region.bound)

    def _grown(self, region: Region, rob: bool, search: Search) -> list[Move]:
        """By the variables that it pulls at most. To `rob` is to take the terms among them from other regions."""
        ground, size, stride = self.ground, len(region.piece.variables), FIRST_STRIDE
        order, moves = self._pulled(region, rob, MOST_STRIDE), list[Move]()
        while not moves and stride <= MOST_STRIDE and search.running:
            variables = np.sort(order[: size + stride])
            terms = self._terms_among(variables, None if rob else region)
            if not ground.takes(variables, terms):
                break
            piece = ground.estimate(variables, terms, self._starts([region]), search)
            if piece.cost > region.bound:
                moves = self._moves(region, piece, search)
            stride = 2 * (stride if len(variables) < len(order) else MOST_STRIDE)
        return moves

    def _moves(self, region: Region, piece: Piece, search: Search) -> list[Move]:
        """To the piece, and unless that is quick to prove, to its parts for as long as they gain."""
        if not (move := self._move(region, piece, search)):
            return []
        moves = [move]
        if move.effort > WORTH_DOLLS:
            for doll in self.ground.dolls(piece, region.bound, search):
                if not (move := self._move(region, doll, search)):
                    break
                moves.append(move)
                if move.effort <= WORTH_DOLLS:
                    break
        return moves[len(moves) > 1 :]

    def _near(self, variables: np.ndarray) -> list[Wall]:
        own = set(variables.tolist())
        return [wall for wall in self._walls if 3 * len(wall.variables & own) > len(wall.variables) + len(own)]

    def _effort(self, variables: np.ndarray, target: float, regions: list[Region]) -> float:
        """From the proofs of its parts, and from failures on much the same variables."""
        known = [(region.bound, region.effort) for region in regions if region.bound]
        known += [(wall.target, wall.effort) for wall in self._near(variables)]
        guesses = (work * min(MOST_RATIO, target / cost) ** STEEPNESS for cost, work in known)
        return LEAST_EFFORT + max(guesses, default=FIRST_EFFORT - LEAST_EFFORT)

    def _merged(self, region: Region, search: Search) -> list[Move]:
        """With the region to which the plan pays most on free terms."""
        arcs = self._arcs_of(region.piece.variables)
        arcs = arcs[self._owner[self._term[arcs]] == FREE]
        terms = self._term[arcs]
        ties = np.bincount(self._across[arcs], self._paid[terms] + 0.1 * self._pull[terms], self.ground.size)
        others = [other for other in self.regions.values() if other is not region]
        other = max(others, key=lambda other: ties[other.piece.variables].sum(), default=None)
        if other is None or not ties[other.piece.variables].any():
            return []
        variables = np.union1d(region.piece.variables, other.piece.variables)
        if not self.ground.takes(variables, terms := self._terms_among(variables, None)):
            return []
        piece = self.ground.estimate(variables, terms, self._starts([region, other]), search)
        return self._moves(region, piece, search) if piece.cost > region.bound + other.bound else []

    def _move(self, region: Region, piece: Piece, search: Search) -> Move | None:
        robbed = [
            self.regions[k] for k in np.unique(self._owner[piece.terms]).tolist() if k not in (FREE, region.number)
        ]
        pieces = [piece]
        for other in robbed:
            terms = other.piece.terms[self.ground.shared[other.piece.terms] | ~np.isin(other.piece.terms, piece.terms)]
            pieces.append(self.ground.estimate(other.piece.variables, terms, self._starts([other])[::-1][:1], search))
        replaced = [region, *robbed]
        before = sum(other.bound for other in replaced)
        if (gain := sum(own.cost for own in pieces) - before) <= 1e-9 * before:
            return None
        target = piece.cost
        if self._effort(piece.variables, target, replaced) > WORTH_STEPS and gain > STEP * before > 0:
            target, gain = target - gain + STEP * before, STEP * before
        effort = self._effort(piece.variables, target, replaced) + sum(other.effort for other in robbed)
        return Move([own for own in pieces if own.cost], replaced, gain, effort, target)

    def _starts(self, regions: list[Region]) -> list[np.ndarray]:
        own = self.plan.copy()
        for region in regions[::-1]:
            own[region.piece.variables] = region.piece.choice
        return [self.plan, own] if regions[0].bound else [self.plan]

    def _arcs_of(self, variables: np.ndarray) -> np.ndarray:
        counts = self._start[variables + 1] - self._start[variables]
        begin = starts(counts)
        return np.arange(begin[-1]) + np.repeat(self._start[variables] - begin[:-1], counts)

    def _terms_among(self, variables: np.ndarray, region: Region | None) -> np.ndarray:
        """Given a region, only those that no other has."""
        arcs = self._arcs_of(variables)
        terms = np.unique(self._term[arcs[np.isin(self._across[arcs], variables)]])
        return terms if region is None else terms[np.isin(self._owner[terms], [FREE, region.number])]

    def _pulled(self, region: Region, rob: bool, more: int) -> np.ndarray:
        """Its variables, and then each time the one that those before pull at most."""
        order, pull = region.piece.variables.tolist(), np.zeros(self.ground.size)
        noise, size = self.rng.uniform(1, 1 + NOISE, len(pull)), len(order)
        for place, variable in enumerate(order):
            arcs = slice(self._start[variable], self._start[variable + 1])
            terms = self._term[arcs]
            np.add.at(pull, self._across[arcs], self._pull[terms] * (rob | (self._owner[terms] == FREE)))
            noise[variable] = 0
            if size - 1 <= place < size + more - 1 and (scores := pull * noise).any():
                order.append(int(scores.argmax()))
        return ints(order)

    def attempt(self, move: Move, search: Search, member: int) -> list[Outcome]:
        """It changes nothing, so several may run at once."""
        outcomes, part = list[Outcome](), search.part(1, most=min(PATIENCE * move.effort, LONGEST + self._spent / 2))
        for piece in move.pieces:
            target, slack = piece.cost if outcomes else move.target, ROUNDING * move.gain / len(move.pieces)
            outcomes.append(
                self.ground.solve(Task(piece, target, slack, len(self._near(piece.variables))), part, member)
            )
            if not outcomes[-1].finished:
                break
        return outcomes

    def conclude(self, move: Move, outcomes: list[Outcome]) -> None:
        region, work = move.replaced[0], sum(outcome.work for outcome in outcomes)
        gain = sum(outcome.bound for outcome in outcomes) - sum(other.bound for other in move.replaced)
        self._spent += work
        if not outcomes[-1].finished or gain <= 0:
            self._walls.append(Wall(set(move.pieces[0].variables.tolist()), move.target, 2 * max(work, move.effort)))
            region.move = self._hope(region, move.gain, work)
            if not region.bound and outcomes[-1].finished:
                self._remove(region)
            return
        for other in move.replaced:
            self._remove(other)
        for piece, bound, _, effort in outcomes:
            if bound:
                self._add(new := Region(piece, bound, max(LEAST_EFFORT / 5, effort - LEAST_EFFORT)))
                new.thought = region.thought
                new.move = self._hope(new, gain, effort)

    def _remove(self, region: Region) -> None:
        self._owner[region.piece.terms[self._owner[region.piece.terms] == region.number]] = FREE
        del self.regions[region.number]

    def _add(self, region: Region) -> None:
        region.number, self._made = self._made, self._made + 1
        self.regions[region.number], terms = region, region.piece.terms
        own = terms[~self.ground.shared[terms]]
        assert (self._owner[own] == FREE).all(), "a cost would count twice"
        self._owner[own] = region.number
