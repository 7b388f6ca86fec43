"""`prove`, `russian-doll`, `tree-decomposition` and `columns` for links. They start from the plan of `auto`."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.auto.dolls_and_trees import by_toulbar2
from solvers.auto.links.auto import spectrum_prover, without_levels
from solvers.auto.links.levels import by_levels
from solvers.auto.proofs import by_proofs
from solvers.auto.subject import Lowered, Subject
from solvers.exact.bounds.demands import demands_of_links
from solvers.exact.bounds.regions.by_cp_sat import Summed
from solvers.exact.bounds.spectrum import ServiceProver, SpectrumProver
from solvers.exact.methods import ExactParameters
from solvers.exact.toulbar2.solver import BEST_FIRST, RUSSIAN_DOLLS
from solvers.model.links.derived import posed
from solvers.model.links.network import LinkNetwork
from solvers.model.objectives import Aim
from solvers.model.parameters import NoParameters
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.common.flat_links import choice_of, frequencies_of
from solvers.papers.common.flatten import flatten_links
from solvers.search.from_links import lower_links


class Links(Subject):
    def __init__(self, network: LinkNetwork, search: Search, known: np.ndarray | None = None) -> None:
        self.instance, self._network = network, posed(network, search.pursued)
        self.heuristic = partial(without_levels, known=known)
        self._flat = flatten_links(self._network, whole_ties=search.pursued.aim is Aim.DEMAND)

    def lowered(self) -> Lowered:
        flat, options, frequencies = self._flat, partial(choice_of, self._flat), partial(frequencies_of, self._flat)
        if (costs := lower_links(flat)) is None:
            return Lowered(None, options, frequencies, True, partial(Summed, self._network, flat))
        return Lowered(
            costs.network,
            lambda plan: costs.choice_of(options(plan)),
            lambda own: frequencies(costs.options_of(own)),
            True,
        )

    def spectrum_prover(self, search: Search) -> SpectrumProver:
        return spectrum_prover(self._network, self._flat, search)

    def service_prover(self, search: Search, bound: float) -> ServiceProver:
        demands = partial(demands_of_links, self._network, self._flat, search.pursued)
        return ServiceProver(search, bound, self._network, demands)


def _at_each_level(network: LinkNetwork, search: Search, method: Callable[[Subject, Search], Found]) -> Found:
    return by_levels(network, search, lambda plain, part, known: method(Links(plain, part, known), part))


def prove(network: LinkNetwork, search: Search, parameters: NoParameters) -> Found:
    return _at_each_level(network, search, by_proofs)


def columns(network: LinkNetwork, search: Search, parameters: NoParameters) -> Found:
    return _at_each_level(network, search, partial(by_proofs, columns_only=True))


def russian_doll(network: LinkNetwork, search: Search, parameters: ExactParameters) -> Found:
    return _at_each_level(
        network, search, partial(by_toulbar2, warm_start=parameters.warm_start, settings=RUSSIAN_DOLLS)
    )


def tree_decomposition(network: LinkNetwork, search: Search, parameters: ExactParameters) -> Found:
    return _at_each_level(network, search, partial(by_toulbar2, warm_start=parameters.warm_start, settings=BEST_FIRST))
