"""The methods `exact` and `ilp` for links. They are here because they start from the plan of `auto`."""

from solvers.auto.links.auto import heuristic
from solvers.exact.methods import ExactParameters, by_cp_sat, by_scip
from solvers.model.links.network import LinkNetwork
from solvers.model.search import Search
from solvers.model.solution import Found


def exact(network: LinkNetwork, search: Search, parameters: ExactParameters) -> Found:
    return by_cp_sat(network, search, heuristic if parameters.warm_start else None)


def ilp(network: LinkNetwork, search: Search, parameters: ExactParameters) -> Found:
    return by_scip(network, search, heuristic if parameters.warm_start else None)
