"""The bound from regions, and what to do next for it: start a region, look for a move, or prove one."""

from typing import NamedTuple

import numpy as np

from solvers.exact.bounds.regions.moves import LEAST_EFFORT, Move, MoveFinder, Wall, expected_effort, walls_near
from solvers.exact.bounds.regions.pieces import FREE, Outcome, Partition, Piece, ProvedRegion, SumOfTerms, Task
from solvers.model.arrays import ints
from solvers.model.search import Search

PATIENCE, LONGEST = 3, 2.0
"""A move may take so many times the effort that is expected, but only this work more than half of all moves before."""
ROUNDING = 0.25
"""The share of its gain that a move may give up for coarser costs."""
THINKING, RETHINK = 0.1, 2
"""The usual work of finding a move. Each search in vain makes the next so many times less urgent."""


class _Next(NamedTuple):
    """A region's next move, or the hope of finding one."""

    gain: float
    effort: float
    thought: float
    """The work that the region's last search for a move took."""
    move: Move | None = None
    walls: int = 0
    """How many there were when the move's effort was reckoned."""


class Regions:
    def __init__(self, problem: SumOfTerms, plan: np.ndarray, seed: int) -> None:
        self.problem, self._partition, self._walls = problem, Partition(problem), list[Wall]()
        self._finder, self._next = MoveFinder(self._partition, self._walls, plan, seed), dict[ProvedRegion, _Next]()
        self._seeded, self._barren, self._spent = np.zeros(problem.size, np.bool_), 0, 0.0

    def follow(self, plan: np.ndarray) -> float:
        """Look for regions where this plan pays. Returns its cost."""
        if not np.array_equal(plan, self._finder.plan):
            self._finder.follow(plan)
        return self.cost

    @property
    def cost(self) -> float:
        return float(self._finder.paid.sum())

    @property
    def bound(self) -> float:
        return sum(region.bound for region in self._partition.regions.values())

    def next_moves(self, count: int, search: Search) -> list[Move]:
        """Those that promise most for their effort, and touch none of the same terms. Fewer if it had to think."""
        moves, left = list[Move](), search.left

        def promise(entry: tuple[ProvedRegion, _Next]) -> tuple[bool, float]:
            return entry[1].effort < left, entry[1].gain / entry[1].effort

        for region, next_ in sorted((self._next | self._seed()).items(), key=promise, reverse=True):
            if not (move := next_.move):
                self._think(region, next_, search)
                break
            if next_.walls < len(self._walls) or not self._is_open(move):
                self._reconsider(region, move, search)
                break
            if not any(self._clash(move, other) for other in moves):
                moves.append(move)
            if len(moves) == count:
                break
        return moves

    def attempt(self, move: Move, search: Search, member: int) -> list[Outcome]:
        """It changes nothing, so several may run at once."""
        outcomes, part = list[Outcome](), search.part(1, most=min(PATIENCE * move.effort, LONGEST + self._spent / 2))
        for piece in move.pieces:
            target, slack = piece.cost if outcomes else move.target, ROUNDING * move.gain / len(move.pieces)
            task = Task(piece, target, slack, len(walls_near(self._walls, piece.variables)))
            outcomes.append(self.problem.solve(task, part, member))
            if not outcomes[-1].finished:
                break
        return outcomes

    def conclude(self, move: Move, outcomes: list[Outcome]) -> None:
        region, work = move.replaced[0], sum(outcome.work for outcome in outcomes)
        gain = sum(outcome.bound for outcome in outcomes) - sum(other.bound for other in move.replaced)
        thought, self._spent = self._next[region].thought, self._spent + work
        if not outcomes[-1].finished or gain <= 0:
            self._walls.append(Wall(set(move.pieces[0].variables.tolist()), move.target, 2 * max(work, move.effort)))
            self._hope(region, move.gain, work, thought)
            if not region.bound and outcomes[-1].finished:
                self._remove(region)
            return
        for other in move.replaced:
            self._remove(other)
        for piece, bound, _, effort in outcomes:
            if bound:
                self._partition.add(new := ProvedRegion(piece, bound, max(LEAST_EFFORT / 5, effort - LEAST_EFFORT)))
                self._hope(new, gain, effort, thought)

    def _remove(self, region: ProvedRegion) -> None:
        self._partition.remove(region)
        del self._next[region]

    def _seed(self) -> dict[ProvedRegion, _Next]:
        """An empty region at the dearest term that none has, if there is one."""
        problem, paid = self.problem, self._finder.paid
        terms = np.flatnonzero(paid)
        seeded = self._seeded[problem.one[terms]] & self._seeded[problem.other[terms]]
        new = (self._partition.owner[terms] == FREE) & ~seeded
        if not new.any():
            if self._next:
                return {}
            self._seeded[:], new[:] = False, True
        term = terms[np.argmax(paid[terms] * new)]
        variables = np.unique([problem.one[term], problem.other[term]])
        region = ProvedRegion(Piece(variables, ints(), self._finder.plan[variables], 0))
        return {region: _Next(paid[term], LEAST_EFFORT * (1 + self._barren), THINKING)}

    def _is_open(self, move: Move) -> bool:
        alive = all(region in self._next for region in move.replaced)
        return alive and bool(self._partition.open_to(move.replaced, move.pieces[0].terms).all())

    def _clash(self, move: Move, other: Move) -> bool:
        common = np.intersect1d(move.pieces[0].terms, other.pieces[0].terms)
        return any(region in other.replaced for region in move.replaced) or not self.problem.shared[common].all()

    def _think(self, region: ProvedRegion, hope: _Next, search: Search) -> None:
        began = search.spent
        moves = self._finder.moves_of(region, search)
        best = max(moves, key=lambda move: move.gain / (THINKING + move.effort), default=None)
        thought = max(LEAST_EFFORT, search.spent - began)
        if region not in self._next:
            self._seeded[region.piece.variables], self._barren = True, 0 if best else self._barren + 1
            if not best:
                return
            self._partition.add(region)
        if best:
            self._next[region] = _Next(best.gain, best.effort, thought, best, len(self._walls))
        else:
            self._next[region] = _Next(self._room(region), RETHINK * max(hope.effort, thought), thought)

    def _reconsider(self, region: ProvedRegion, old: Move, search: Search) -> None:
        """Its move, after others have changed what that would replace, or what it is expected to take."""
        piece, thought = old.pieces[0], self._next[region].thought
        if self._is_open(old):
            effort = expected_effort(self._walls, piece.variables, old.target, old.replaced)
            move: Move | None = old._replace(effort=max(old.effort, effort))
        else:
            move = self._finder.move_to(region, piece, search)
        if move:
            self._next[region] = _Next(move.gain, move.effort, thought, move, len(self._walls))
        else:
            self._hope(region, old.gain, 0, thought)

    def _hope(self, region: ProvedRegion, gain: float, effort: float, thought: float) -> None:
        """For another move like the last."""
        self._next[region] = _Next(min(gain, self._room(region)) or gain / 100, thought + effort, thought)

    def _room(self, region: ProvedRegion) -> float:
        """What the plan pays in and next to a region, and no region accounts for."""
        terms = np.unique(self._partition.term[self._partition.arcs_of(region.piece.variables)])
        return max(0, self._finder.paid[terms[self._partition.open_to([region], terms)]].sum() - region.bound)
