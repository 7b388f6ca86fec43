"""A bound that is raised in steps: between the rounds of a search for plans, or with a whole budget."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from functools import cached_property
from typing import Self

from solvers.exact.escalation import WORTH_PROVING
from solvers.model.objectives import Objective
from solvers.model.search import Search

SHARE, MOST_WORK, ADVANCE = 0.15, 3.0, 0.3
"""Proofs get this share of a search for plans, and at most this work. They may draw so much of it in advance."""


class Prover(ABC):
    """`value` is that of the best plan, and no plan is better than `bound`."""

    def __init__(self, search: Search, objective: Objective, bound: float) -> None:
        self.search = self._whole = search
        self.objective, self.value, self.bound = objective, bound, bound
        left = search.left
        self._share, self._used = min(SHARE, MOST_WORK / left) if left >= WORTH_PROVING else 0, 0.0
        self._rest, self._ended = search.part(1), False
        self.prove(bound)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._steps.close()

    @abstractmethod
    def steps(self) -> Generator[float, None, None]:
        """A bound for each step, until nothing is left to try. Each spends `self.search`, which is set anew."""

    @cached_property
    def _steps(self) -> Generator[float, None, None]:
        return self.steps()

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound, key=lambda own: self.objective.sign * own)
        if self.objective.aim is self._whole.pursued.aim:  # and it is not just the second criterion
            self._whole.record_bound(self.bound)

    @property
    def open(self) -> bool:
        return not self._ended and not self.objective.meets(self.value, self.bound)

    def run(self, value: float, search: Search) -> float:
        """Until the gap is closed, the budget ends, or nothing is left to try. Returns the bound."""
        self.value = value
        while self.open and search.running:
            self._step(search)
        return self.bound

    def turn(self, value: float, part: float = 1) -> float:
        """Take what is due of the share, or of a `part` of it, and return the bound."""
        self.value, rest, share = value, self._rest, part * self._share
        while self.open and rest.running and self._used < share * min(0.99, (before := rest.progress) + ADVANCE):
            self._step(rest.part(min(1, (share - self._used) / (1 - before))))
            self._used += max(rest.progress - before, 1e-4)
        return self.bound

    def _step(self, search: Search) -> None:
        self.search = search
        bound = next(self._steps, None)
        self._ended = bound is None
        if bound is not None:
            self.prove(bound)
