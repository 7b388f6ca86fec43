"""Solve and extend, for span, after Smith et al. and Mannino and Sassano (Aardal et al. 2003, Section 5.9.1).

Each attempt is for one band. A hard core is solved in it first, and then extended. While that fails, the core grows.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.core.errors import require
from solvers.core.found import Found
from solvers.core.search import Search
from solvers.engines.costs.network import CostNetwork, burdens
from solvers.engines.costs.searching.mender import Mender
from solvers.engines.costs.tally import FREE
from solvers.graphs.bounds import clique_spans
from solvers.papers.aardal.costs.pursuit import Network, pursue_with
from solvers.papers.aardal.costs.walker import Walker

CLIQUE_SHARE = 0.3
"""Of the first attempt."""


@dataclass(frozen=True)
class ExtendParameters:
    growth: float = 0.2
    """After a failed extension, the core grows by this share of its vertices, and by at least one."""
    patience: float = 0.15
    """The share of what is left of an attempt that one extension may use."""

    def __post_init__(self) -> None:
        require(self.growth >= 0, f"growth cannot be negative, and is {self.growth}")
        require(0 < self.patience <= 1, f"patience must be above 0 and at most 1, not {self.patience}")


def solve_and_extend(network: Network, search: Search, parameters: ExtendParameters) -> Found:
    return pursue_with(network, search, partial(Core, parameters))


class Core:
    """It begins as the clique that needs the widest band, and is kept from one attempt to the next."""

    def __init__(self, parameters: ExtendParameters) -> None:
        self.parameters, self.carriers = parameters, np.zeros(0, np.bool_)

    def __call__(self, walker: Walker) -> None:
        network, search, variable_of = walker.network, walker.search, walker.ground.variable_of
        if not len(self.carriers):
            self.carriers = widest_clique(walker)
        group_of, whole, plan = network.sets_of[:, 0], Mender(network, True, walker.seed, graded=True), walker.choice
        while walker.running:
            core = np.isin(np.arange(network.groups), group_of[variable_of[self.carriers]])
            inner = Mender(within(network, core), True, int(walker.rng.integers(2**62)), graded=True)
            inner.start_from(plan)
            if not inner.mend(search):
                return
            plan = inner.choice
            whole.start_from(np.where(core[group_of], plan, FREE))
            trouble = np.bincount(group_of, burdens(network, whole.choice))
            if whole.mend(search.part(1 if core.all() else self.parameters.patience)):
                walker.take(whole.choice)
                walker.settle()
            else:
                count = 1 + int(self.parameters.growth * core.sum())
                core[np.argsort(np.where(core, np.inf, -trouble), kind="stable")[:count]] = True
                self.carriers, plan = core[group_of[variable_of]], whole.choice.copy()


def widest_clique(walker: Walker) -> np.ndarray:
    """Marks its carriers."""
    graph = walker.ground.graph()
    spans = clique_spans(graph, walker.search.part(CLIQUE_SHARE))
    members = max(spans, key=lambda clique: clique[1], default=([graph.degrees().argmax()], 0))[0]
    return np.repeat(np.isin(np.arange(len(graph.demand)), members), graph.demand)


def within(network: CostNetwork, core: np.ndarray) -> CostNetwork:
    """Only the edges between the groups that `core` marks."""
    inside = core[network.sets_of[network.first, 0]]
    return network._replace(edges=network.edges[inside[network.edges.one] & inside[network.edges.other]])
