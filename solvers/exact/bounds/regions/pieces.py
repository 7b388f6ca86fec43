"""What regions are cut from: a network as terms, and a solver that suits it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.model.arrays import group_by, ranges
from solvers.model.search import Search


class Piece(NamedTuple):
    """Some terms with their variables, and the best plan that is known for them alone."""

    variables: np.ndarray  # rising
    terms: np.ndarray  # rising
    choice: np.ndarray  # by place in `variables`
    cost: float


class Task(NamedTuple):
    """To prove that no plan for a piece costs less than `target`, or else to find the optimum."""

    piece: Piece
    target: float
    slack: float = 0
    """What the solver may give up of that, to be quicker."""
    failures: int = 0
    """On this piece or similar ones, so that the solver can try another way."""


class Outcome(NamedTuple):
    piece: Piece
    """Perhaps with a better plan."""
    bound: float
    """No plan for the piece costs less."""
    finished: bool
    work: float


class SumOfTerms(ABC):
    """A plan costs `base` and the sum of all terms, none of which is ever negative.

    So pieces that share no term have optima that can be added, even if they share variables.
    """

    size: int
    base: float
    one: np.ndarray  # (terms,) a variable
    other: np.ndarray  # the same one, for a variable's own costs
    shared: np.ndarray  # (terms,) those that cost nothing in any feasible plan, so that every piece may have them

    @abstractmethod
    def paid(self, choice: np.ndarray) -> np.ndarray:
        """(terms,) by a plan for all variables."""

    @abstractmethod
    def pull(self, choice: np.ndarray) -> np.ndarray:
        """(terms,) how strongly each ties its variables together, in plans that are about as good as this."""

    @abstractmethod
    def estimate(self, variables: np.ndarray, terms: np.ndarray, starts: list[np.ndarray], search: Search) -> Piece:
        """A good plan for these terms. `starts` are plans for all variables, of which the first is the best."""

    def dolls(self, piece: Piece, floor: float, search: Search) -> list[Piece]:
        """Nested parts of it, with falling costs above `floor`, and each with as few variables as will do."""
        return [piece]

    @abstractmethod
    def solve(self, task: Task, search: Search, member: int) -> Outcome:
        """Threads with different `member` numbers may call it at once."""

    @abstractmethod
    def takes(self, variables: np.ndarray, terms: np.ndarray) -> bool:
        """Whether a piece is small enough for the solver."""

    def close(self) -> None:  # noqa: B027
        """End the solver's processes, if it has any."""


FREE = -1


@dataclass(eq=False)
class ProvedRegion:
    piece: Piece
    bound: float = 0
    effort: float = 0
    """The work that proving the bound took."""
    number: int = FREE


class Partition:
    """Which region has which term. No two have the same one, so their bounds can be added.

    An arc is a term as one of its variables sees it.
    """

    def __init__(self, problem: SumOfTerms) -> None:
        self.problem, self.regions = problem, dict[int, ProvedRegion]()
        self.owner, self._made = np.full(len(problem.one), FREE), 0
        self.start, by_variable = group_by(np.append(problem.one, problem.other), problem.size)
        self.term, self.across = by_variable % len(problem.one), np.append(problem.other, problem.one)[by_variable]

    def add(self, region: ProvedRegion) -> None:
        region.number, self._made = self._made, self._made + 1
        self.regions[region.number], terms = region, region.piece.terms
        own = terms[~self.problem.shared[terms]]
        assert (self.owner[own] == FREE).all(), "a cost would count twice"
        self.owner[own] = region.number

    def remove(self, region: ProvedRegion) -> None:
        self.owner[region.piece.terms[self.owner[region.piece.terms] == region.number]] = FREE
        del self.regions[region.number]

    def arcs_of(self, variables: np.ndarray) -> np.ndarray:
        return ranges(self.start[variables], self.start[variables + 1] - self.start[variables])

    def terms_among(self, variables: np.ndarray) -> np.ndarray:
        arcs = self.arcs_of(variables)
        return np.unique(self.term[arcs[np.isin(self.across[arcs], variables)]])

    def open_to(self, regions: list[ProvedRegion], terms: np.ndarray) -> np.ndarray:
        """Marks the terms that no other region has."""
        return np.isin(self.owner[terms], [FREE, *(region.number for region in regions)])
