"""The bounds on span, largest frequency, order, service and blocking, each from the cheapest to the dearest."""

from collections.abc import Callable, Generator, Iterator

import numpy as np

from solvers.exact.bounds.cliques import clique_spans, order_bound, span_bound
from solvers.exact.bounds.demands import Demands
from solvers.exact.bounds.paths import path_bound
from solvers.exact.bounds.prover import Prover
from solvers.model.instance import Instance
from solvers.model.links.network import LinkNetwork
from solvers.model.objectives import SPAN, Aim
from solvers.model.search import Search
from solvers.model.separations import Separations

MEMORIES, MOST_CLIQUES, MOST_MEMBERS = (2, 3, 5), 8, 90
"""The path bound remembers so many vertices in turn, on the cliques that need the widest bands."""


class SpectrumProver(Prover):
    """For an objective that measures the spectrum, or for span as a second criterion.

    Its first bound comes from cliques, which get the budget `quick`. No plan has a frequency below `lowest`.
    """

    with_parts = True
    """Whether CP-SAT comes last."""

    def __init__(
        self,
        search: Search,
        quick: Search,
        graph: Separations,
        lowest: int,
        demands: Callable[[], Demands],
        links: Callable[[], LinkNetwork | None],
    ) -> None:
        objective = search.pursued if search.pursued.of_spectrum else SPAN
        self._graph, self._demands, self._links = graph, demands, links
        self._offset = lowest if objective.aim is Aim.TOP else 0
        if objective.aim is Aim.COUNT:
            super().__init__(search, objective, order_bound(graph, quick))
        else:
            self._cliques = sorted(clique_spans(graph, quick), key=lambda clique: -clique[1])
            super().__init__(search, objective, self._offset + span_bound(graph, self._cliques))

    def steps(self) -> Generator[float, None, None]:
        if self.objective.aim is Aim.COUNT:
            from solvers.exact.bounds.columns import order_bounds

            yield from order_bounds(self._demands(), int(self.bound), lambda: self.search)
        else:
            yield from self._paths()
        if self.with_parts and (network := self._links()):
            from solvers.exact.bounds.parts import part_bounds

            yield from part_bounds(network, self.objective, lambda: (self.bound, self.value, self.search))

    def _paths(self) -> Iterator[int]:
        cliques = [members for members, _ in self._cliques if len(members) <= MOST_MEMBERS][:MOST_CLIQUES]
        for memory in MEMORIES:
            for members in cliques[:]:
                span = path_bound(self._graph.matrix(members), self._graph.demand[members], memory, self.search)
                cliques = [own for own in cliques if span is not None or own is not members]
                yield self._offset + (span or 0)


class ServiceProver(Prover):
    """For an objective that values what is served."""

    def __init__(self, search: Search, bound: float, instance: Instance, demands: Callable[[], Demands]) -> None:
        super().__init__(search, search.pursued, bound)
        self._instance, self._demands = instance, demands

    def steps(self) -> Generator[float, None, None]:
        from solvers.exact.bounds.columns import loss_bounds

        assert self.objective.by_served
        demands, sign, table = self._demands(), self.objective.sign, self.objective.by_served(self._instance)
        full = table[np.arange(len(table)), demands.graph.demand]
        for loss in loss_bounds(demands, sign * (table - full[:, None]), lambda: self.search):
            yield full.sum().item() + sign * loss
