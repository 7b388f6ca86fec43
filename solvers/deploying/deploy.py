"""A whole deployment: the kernel, then each arrival, with a repair at each blocking."""

from functools import partial
from inspect import signature
from pkgutil import resolve_name
from typing import Any

import numpy as np

from solvers.core import stopwatch
from solvers.core.found import Found
from solvers.core.search import Search
from solvers.deploying.choices import KERNEL_IMPROVERS, KERNELS, REPAIRS, RULES
from solvers.deploying.history import History
from solvers.deploying.parameters import AutoParameters, DeployParameters
from solvers.engines.deployment.arrivals import Arrivals
from solvers.engines.deployment.online import OnlineRule, choose
from solvers.engines.deployment.repair import Repair
from solvers.problems.deployment.scenario import Scenario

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
    arrivals = Arrivals(scenario)
    history = History(scenario, arrivals.nothing_yet())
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
    kernel, repair, improve = (
        target and resolve_name(target) for target in (KERNELS[parameters.kernel], REPAIRS[parameters.repair], improver)
    )
    return rule, kernel, repair, improve
