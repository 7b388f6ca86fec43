"""`minimal`: the cheapest repair in the whole network, with proof. Among equals, the one with the least risk ahead."""

from dataclasses import replace

import numpy as np

from solvers.deployment.chains import NEVER, cheapest_repairs
from solvers.deployment.lookahead import risks
from solvers.deployment.network import Network
from solvers.deployment.rep import completions
from solvers.deployment.repair import Limits, Repair
from solvers.links.fewest_changes import fewest_changes
from solvers.links.network import LinkNetwork, Preassigned
from solvers.search import Search

CHAIN_WORK = 2.0


def minimal(network: Network, link: int, limits: Limits, search: Search) -> Repair:
    budget = search.limited(limits.repair_work)
    repairs, bound = cheapest_repairs(network, budget.part(0.3, most=CHAIN_WORK))
    if repairs:
        return Repair(_least_risky(network, repairs), bound=bound)
    paths, links = list(network.sender), _priced(network)
    tabu = completions(network, limits, budget.part(0.3), map) if bound < NEVER else ()
    first = min(tabu, key=lambda repair: price_of(network, repair), default=None)
    known = None if first is None else network.domain[[first.get(path, network.value.get(path, 0)) for path in paths]]
    plan, bound, infeasible = fewest_changes(links, budget, 0 if bound == NEVER else bound, known)
    if infeasible is not None:
        return Repair(conflict=_conflict(links, [paths[k] for k in infeasible], paths, link, budget))
    if plan is None:
        return Repair(bound=bound, limit_hit=True)
    values = np.searchsorted(network.domain, plan).tolist()
    repair = {path: value for path, value in zip(paths, values, strict=True) if network.value.get(path) != value}
    repair = _least_risky(network, cheapest_repairs(network, search.limited(0.1), set(repair)).repairs or [repair])
    return Repair(repair, bound=bound, limit_hit=price_of(network, repair) > bound)


def price_of(network: Network, repair: dict[int, int]) -> int:
    return sum(network.price.get(path, 1) for path in repair if path in network.value)


def _least_risky(network: Network, repairs: list[dict[int, int]]) -> dict[int, int]:
    paths = list(dict.fromkeys(path for repair in repairs for path in repair))
    choices = np.array([[repair.get(path, network.value.get(path)) for path in paths] for repair in repairs])
    return repairs[int(risks(network, paths, choices).argmin())]


def _priced(network: Network) -> LinkNetwork:
    rows = [
        (k, int(network.domain[network.value[path]]), network.price.get(path, 1))
        for k, path in enumerate(network.sender)
        if path in network.value
    ]
    return replace(network.as_links(), preassigned=Preassigned.from_rows(rows))


def _conflict(links: LinkNetwork, suspects: list[int], paths: list[int], new: int, search: Search) -> list[int]:
    from solvers.exact.conflict import conflicting_links
    from solvers.links.derived import hard_part

    groups = [
        [paths.index(2 * link), paths.index(2 * link + 1)]
        for link in dict.fromkeys([new, *(path // 2 for path in suspects)])
    ]
    return sorted(paths[group[0]] // 2 for group in conflicting_links(hard_part(links), groups, search))
