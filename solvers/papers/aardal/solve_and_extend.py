"""Solve and extend, for span, after Smith et al. and Mannino and Sassano (Aardal et al. 2003, Section 5.9.1).

Each attempt is for one band. A hard core is solved in it first, and then extended. While that fails, the core grows.
"""

from dataclasses import dataclass

import numpy as np

from solvers.exact.bounds.cliques import widest_clique
from solvers.model.errors import require
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.costs.pursuit import Network, pursue
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.solve_and_extend import GROWTH, PATIENCE, extend

CLIQUE_SHARE = 0.3
"""The share of the first attempt that goes to finding the clique."""


@dataclass(frozen=True)
class ExtendParameters:
    growth: float = GROWTH
    """After a failed extension, the core grows by this share of its vertices, and by at least one."""
    patience: float = PATIENCE
    """The share of what is left of an attempt that one extension may use."""

    def __post_init__(self) -> None:
        require(self.growth >= 0, f"growth cannot be negative, and is {self.growth}")
        require(0 < self.patience <= 1, f"patience must be above 0 and at most 1, not {self.patience}")


def solve_and_extend(network: Network, search: Search, parameters: ExtendParameters) -> Found:
    return pursue(network, search, Core(parameters))


class Core:
    """It begins as the clique that needs the widest band, and is kept from one attempt to the next."""

    def __init__(self, parameters: ExtendParameters) -> None:
        self.parameters, self.carriers = parameters, np.zeros(0, np.bool_)

    def __call__(self, state: SearchState) -> None:
        stand_in, search, own = state.stand_in, state.search, self.parameters
        if not len(self.carriers):
            self.carriers = widest_clique(stand_in.graph(), search.part(CLIQUE_SHARE))
        core = np.bincount(stand_in.lowering.variable_of, self.carriers) > 0
        plan = extend(state.network, core, state.choice, search, state.rng, own.growth, own.patience)
        self.carriers = core[stand_in.lowering.variable_of]
        if plan is not None:
            state.take(plan)
            state.settle()
