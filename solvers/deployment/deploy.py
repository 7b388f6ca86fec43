"""A whole deployment: the kernel, then each arrival, with a repair at each blocking."""

from collections.abc import Mapping
from functools import partial
from inspect import signature
from pkgutil import resolve_name
from typing import Any

import numpy as np

from solvers.compiled import stopwatch
from solvers.deployment.choices import KERNEL_IMPROVERS, KERNELS, REPAIRS, RULES
from solvers.deployment.history import History
from solvers.deployment.parameters import AutoParameters, DeployParameters
from solvers.model.deployment.arrived import Arrivals
from solvers.model.deployment.online import OnlineRule, Repair, choose
from solvers.model.deployment.scenario import Scenario
from solvers.model.search import Search
from solvers.model.solution import Found

KERNEL_SHARE = 0.3
"""Where the repair can prove that there is no plan, a hopeless kernel must leave it most of the budget."""


def auto(scenario: Scenario, search: Search, parameters: AutoParameters) -> Found:
    return deploy(scenario, search, parameters)


def deploy(scenario: Scenario, search: Search, parameters: DeployParameters) -> Found:
    with stopwatch.loading():
        rule, kernel, repair, improve_kernel = _load(parameters)
    links, size = list(range(len(scenario.links))), parameters.kernel_size(scenario)
    if parameters.arrival == "random":
        np.random.default_rng(search.seed).shuffle(links)
    arrivals = Arrivals(scenario, search.seed)
    history = History(scenario, arrivals)
    arrived, proves = history.arrived, parameters.repair == "minimal"

    start = kernel(arrivals, links, size, parameters, search.part(KERNEL_SHARE) if proves else search) if kernel else {}
    if start is None and proves:
        start, size = {}, 0  # link by link, so that a repair names the conflict
    elif start is None:
        history.repairs.append(Repair(limit_hit=True))
        return history.found()
    for link in links[:size]:
        arrivals.connect(arrived, link)
        arrived.assign({path: start[path] for path in (2 * link, 2 * link + 1)})
    if improve_kernel:
        improve_kernel(arrived, links[:size])
    for link in links[:size]:
        history.note(link, "kernel", {path: arrived.value.pop(path) for path in (2 * link, 2 * link + 1)})

    for link in links[size:]:
        if not search.running:
            break
        search.spend(parameters.work_per_arrival)
        arrivals.connect(arrived, link)
        if pair := choose(arrived, link, rule):
            history.note(link, "placed", pair)
        elif repair is None:
            arrived.disconnect(link)
            history.note(link, "dropped")
        else:
            made = repair(arrived, link, parameters, search)
            history.note(link, "repaired" if made.values else "stuck", made.values, made)
            if not made.values:
                break
    return history.found()


def _load(parameters: DeployParameters) -> tuple[OnlineRule, Any, Any, Any]:
    """The rule, the kernel, the repair and the kernel's improver. All but the first may be None."""
    rule = resolve_name(RULES[parameters.online])
    if "combine" in signature(rule).parameters:
        rule = partial(rule, combine=parameters.combine, degree_cap=parameters.degree_cap)
    improver = KERNEL_IMPROVERS.get((parameters.online, parameters.kernel))
    targets = KERNELS[parameters.kernel], REPAIRS[parameters.repair], improver
    kernel, repair, improve = (target and resolve_name(target) for target in targets)
    return rule, kernel, repair, improve


LOOKAHEAD_SECONDS = 1.2e-3
"""A decision takes longer than the work that it is charged, which budgets written for `auto` rely on."""


def expected_seconds(scenario: Scenario, given: Mapping[str, Any]) -> float:
    """A rough fit to the synthetic instances: about one link in twenty is blocked."""
    parameters = DeployParameters(**given)
    parameters.kernel_size(scenario)
    decision = LOOKAHEAD_SECONDS if parameters.online == "lookahead" else parameters.work_per_arrival
    limit = {"rep-lbb": parameters.backtrack_limit, "rep-bb": parameters.backtrack_cap}.get(parameters.repair, 0)
    repair = 0 if parameters.repair == "none" else 0.03 + 1.6e-5 * limit**0.5
    repair = 0.1 if parameters.repair == "minimal" else repair
    return len(scenario.links) * (decision + repair / 20)


def expected_seconds_of_auto(scenario: Scenario, given: Mapping[str, Any]) -> float:
    return expected_seconds(scenario, {**given, "kernel_links": AutoParameters(**given).kernel_size(scenario)})
