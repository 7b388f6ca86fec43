"""An instance as the methods for proofs see it, which is the same for links and for cells."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from solvers.exact.bounds.interference import whole_bound
from solvers.exact.bounds.regions.pieces import Ground
from solvers.exact.bounds.spectrum import ServiceProver, SpectrumProver
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.plan import span_of
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.search.network import CostNetwork


class Lowered(NamedTuple):
    """An instance as variables with options. No plan's objective is below its cost here."""

    network: CostNetwork | None
    choice_of: Callable[[np.ndarray], np.ndarray]
    frequencies_of: Callable[[np.ndarray], np.ndarray]
    whole: bool
    """Whether all costs are whole numbers."""
    ground: Callable[[Search], Ground] | None = None
    """Where there is no cost network."""

    def bound(self, proved: float) -> float:
        return whole_bound(proved) if self.whole else proved


class Subject(ABC):
    """What these methods need to know of an instance's family."""

    instance: Instance
    heuristic: Callable[[Any, Search], Found]

    @abstractmethod
    def lowered(self) -> Lowered: ...

    @abstractmethod
    def spectrum_prover(self, search: Search) -> SpectrumProver: ...

    @abstractmethod
    def service_prover(self, search: Search, bound: float) -> ServiceProver: ...

    def scored(self, frequencies: np.ndarray, search: Search) -> Found:
        """These methods have no count of their own, so the cost is the checker's."""
        cost = family_of(self.instance).score(self.instance, frequencies, search.pursued).objective
        if cost is not None:
            search.record(cost, span_of(frequencies) if search.pursued.then_span and not cost else None)
        return Found(frequencies, cost)
