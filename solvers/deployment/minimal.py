"""`minimal`: the cheapest repair in the whole network, with proof. Among equals, the one with the least risk ahead."""

from dataclasses import replace

import numpy as np

from solvers.auto.fewest_changes import fewest_changes
from solvers.auto.problem import LinkProblem
from solvers.deployment.chains import NEVER, cheapest_repairs
from solvers.deployment.lookahead import risks
from solvers.model.deployment.arrived import Arrived
from solvers.model.deployment.online import Repair, RepairLimits
from solvers.model.links.derived import hard_part
from solvers.model.links.network import HARD, LinkNetwork, Preassigned
from solvers.model.search import Search
from solvers.papers.dupont.tabu_repair import completions

CHAIN_WORK = 2.0


def minimal(arrived: Arrived, link: int, limits: RepairLimits, search: Search) -> Repair:
    budget = search.limited(limits.repair_work)
    repairs, bound = cheapest_repairs(arrived, budget.part(0.3, most=CHAIN_WORK))
    if repairs:
        return Repair(_least_risky(arrived, repairs), bound=bound)
    paths, links = list(arrived.sender), _priced(arrived)
    tabu = completions(arrived, limits, budget.part(0.3), map) if bound < NEVER else ()
    first = min(tabu, key=lambda repair: price_of(arrived, repair), default=None)
    known = None if first is None else arrived.domain[[first.get(path, arrived.value.get(path, 0)) for path in paths]]
    hopeless = bound == NEVER
    problem = LinkProblem(hard_part(links), budget)
    old = Preassigned(*(column[links.preassigned.price != HARD] for column in links.preassigned))
    problem.lowering = problem.lowering.keeping(old)
    plan, bound, infeasible, _ = fewest_changes(problem, old, budget, 0 if hopeless else bound, known)
    if hopeless and infeasible is None:  # the chains have proved it, though CP-SAT had no time to say where
        infeasible = np.arange(len(paths))
    if infeasible is not None:
        return Repair(conflict=_conflict(links, [paths[k] for k in infeasible], paths, link, budget))
    if plan is None:
        return Repair(bound=bound, limit_hit=True)
    values = np.searchsorted(arrived.domain, plan).tolist()
    repair = {path: value for path, value in zip(paths, values, strict=True) if arrived.value.get(path) != value}
    repair = _least_risky(arrived, cheapest_repairs(arrived, search.limited(0.1), set(repair)).repairs or [repair])
    return Repair(repair, bound=bound, limit_hit=price_of(arrived, repair) > bound)


def price_of(arrived: Arrived, repair: dict[int, int]) -> int:
    return sum(arrived.price.get(path, 1) for path in repair if path in arrived.value)


def _least_risky(arrived: Arrived, repairs: list[dict[int, int]]) -> dict[int, int]:
    paths = list(dict.fromkeys(path for repair in repairs for path in repair))
    choices = np.array([[repair.get(path, arrived.value.get(path)) for path in paths] for repair in repairs])
    return repairs[int(risks(arrived, paths, choices).argmin())]


def _priced(arrived: Arrived) -> LinkNetwork:
    rows = [
        (k, int(arrived.domain[arrived.value[path]]), arrived.price.get(path, 1))
        for k, path in enumerate(arrived.sender)
        if path in arrived.value
    ]
    return replace(arrived.as_links(), preassigned=Preassigned.from_rows(rows))


def _conflict(links: LinkNetwork, suspects: list[int], paths: list[int], new: int, search: Search) -> list[int]:
    from solvers.exact.conflict import conflicting_links

    suspected = dict.fromkeys([new, *(path // 2 for path in suspects)])
    groups = [[paths.index(2 * link), paths.index(2 * link + 1)] for link in suspected]
    return sorted(paths[group[0]] // 2 for group in conflicting_links(hard_part(links), groups, search))
