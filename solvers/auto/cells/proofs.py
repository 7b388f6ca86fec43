"""`prove`, `russian-doll`, `tree-decomposition` and `columns` for cells. They start from the plan of `auto`."""

from functools import partial

from solvers.auto.cells.auto import heuristic, spectrum_prover
from solvers.auto.dolls_and_trees import by_toulbar2
from solvers.auto.proofs import by_proofs
from solvers.auto.subject import Lowered, Subject
from solvers.exact.bounds.demands import demands_of_cells
from solvers.exact.bounds.spectrum import ServiceProver, SpectrumProver
from solvers.exact.methods import ExactParameters
from solvers.exact.toulbar2.solver import BEST_FIRST, RUSSIAN_DOLLS
from solvers.model.cells.network import CellNetwork
from solvers.model.parameters import NoParameters
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.search.flat_cells import flatten_cells, strict
from solvers.search.from_cells import lower_cells
from solvers.search.traffic import evenly_weighted


class Cells(Subject):
    def __init__(self, network: CellNetwork) -> None:
        self.instance, self.heuristic = network, heuristic
        self._network, self._flat = network, flatten_cells(network)

    def lowered(self) -> Lowered:
        costs, base = lower_cells(self._network, self._flat), self._flat.base
        network = evenly_weighted(self._network, costs.network) if self._flat.robust else costs.network
        return Lowered(
            network, lambda plan: costs.choice_of(plan - base), lambda own: costs.channels_of(own) + base, False
        )

    def spectrum_prover(self, search: Search) -> SpectrumProver:
        return spectrum_prover(self._network, strict(self._flat), search)

    def service_prover(self, search: Search, bound: float) -> ServiceProver:
        return ServiceProver(search, bound, self._network, partial(demands_of_cells, self._network, strict(self._flat)))


def prove(network: CellNetwork, search: Search, parameters: NoParameters) -> Found:
    return by_proofs(Cells(network), search)


def columns(network: CellNetwork, search: Search, parameters: NoParameters) -> Found:
    return by_proofs(Cells(network), search, columns_only=True)


def russian_doll(network: CellNetwork, search: Search, parameters: ExactParameters) -> Found:
    return by_toulbar2(Cells(network), search, parameters.warm_start, RUSSIAN_DOLLS)


def tree_decomposition(network: CellNetwork, search: Search, parameters: ExactParameters) -> Found:
    return by_toulbar2(Cells(network), search, parameters.warm_start, BEST_FIRST)
