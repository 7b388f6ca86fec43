"""A whole deployment: the kernel, then each arrival, with a repair at each blocking."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.deployment.arrivals import Arrivals
from solvers.deployment.branch_and_bound import rep_bb, rep_lbb
from solvers.deployment.kernels import look_ahead, solve_together
from solvers.deployment.minimal import minimal
from solvers.deployment.network import Network
from solvers.deployment.online import RULES, choose
from solvers.deployment.rep import rep
from solvers.deployment.repair import Limits, Repair
from solvers.deployment.scenario import Scenario
from solvers.errors import require, unknown
from solvers.outcome import Found
from solvers.plan import UNASSIGNED
from solvers.search import Search

REPAIRS: dict[str, Callable[[Network, int, Limits, Search], Repair]] = {
    "rep": rep,
    "rep-lbb": rep_lbb,
    "rep-bb": rep_bb,
    "minimal": minimal,
}
WORK_PER_ARRIVAL = 4e-4


@dataclass(frozen=True)
class DeployParameters(Limits):
    online: str = "avail"
    kernel: str = "cnt"
    kernel_links: int = 17
    repair: str = "rep-lbb"
    arrival: str = "given"
    """`random` lets the seed draw the order."""
    combine: str = "max"
    """How DISP(1), (2), (4) and (5) join a site's room for sending with that for receiving."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.kernel_links >= 0, "kernel_links cannot be negative")
        choices = {
            "online": tuple(RULES),
            "kernel": ("cnt", "sol", "none"),
            "repair": (*REPAIRS, "none"),
            "arrival": ("given", "random"),
            "combine": ("max", "sum"),
        }
        for name, known in choices.items():
            if getattr(self, name) not in known:
                raise unknown(f"value of {name}", getattr(self, name), known)

    def kernel_size(self, scenario: Scenario) -> int:
        size, links = 0 if self.kernel == "none" else self.kernel_links, len(scenario.links)
        require(size <= links, f"a kernel of {size} links is larger than {scenario.name}, which has {links}")
        return size


@dataclass(frozen=True)
class AutoParameters(DeployParameters):
    online: str = "lookahead"
    repair: str = "minimal"

    def kernel_size(self, scenario: Scenario) -> int:
        return 0 if self.kernel == "none" else min(self.kernel_links, len(scenario.links))


def auto(scenario: Scenario, search: Search, parameters: AutoParameters) -> Found:
    return deploy(scenario, search, parameters)


def deploy(scenario: Scenario, search: Search, parameters: DeployParameters) -> Found:
    order, size = list(range(len(scenario.links))), parameters.kernel_size(scenario)
    if parameters.arrival == "random":
        np.random.default_rng(search.seed).shuffle(order)
    arrivals = Arrivals(scenario)
    history = _History(scenario, arrivals.empty_network())
    network = history.network

    together, proves = order if parameters.kernel == "sol" else order[:size], parameters.repair == "minimal"
    start = solve_together(arrivals, together, parameters, search.part(0.3) if proves else search)
    if start is None and proves:
        start, size = {}, 0  # link by link, so that a repair names the conflict
    elif start is None:
        history.repairs.append(Repair(limit_hit=True))
        return history.found()
    for link in order[:size]:
        arrivals.connect(network, link)
        network.assign({path: start[path] for path in (2 * link, 2 * link + 1)})
    if parameters.online == "lookahead" and parameters.kernel == "cnt":
        look_ahead(network, order[:size])
    for link in order[:size]:
        history.note(link, "kernel", {path: network.value.pop(path) for path in (2 * link, 2 * link + 1)})
    for link in order[size:]:
        if not search.running:
            break
        search.spend(WORK_PER_ARRIVAL)
        arrivals.connect(network, link)
        if pair := choose(network, link, parameters.online, parameters.combine == "sum"):
            history.note(link, "placed", pair)
        elif parameters.repair == "none":
            network.disconnect(link)
            history.note(link, "dropped")
        else:
            repair = REPAIRS[parameters.repair](network, link, parameters, search)
            history.note(link, "repaired" if repair.values else "stuck", repair.values, repair)
            if not repair.values:
                break
    return history.found()


class _History:
    def __init__(self, scenario: Scenario, network: Network) -> None:
        self.scenario, self.network = scenario, network
        self.log: list[dict[str, Any]] = []
        self.repairs: list[Repair] = []

    def note(self, link: int, outcome: str, values: dict[int, int] | None = None, repair: Repair | None = None) -> None:
        """Apply an arrival's values, and log it."""
        names, domain, old = self.scenario.links, self.network.domain.tolist(), self.network.value
        event: dict[str, Any] = {"link": names[link], "outcome": outcome}
        if values:
            event["frequencies"] = [domain[values[2 * link]], domain[values[2 * link + 1]]]
            if changed := [[names[p // 2], p % 2, domain[old[p]], domain[v]] for p, v in values.items() if p in old]:
                event["changed"] = changed
            self.network.assign(values)
        if repair:
            self.repairs.append(repair)
            event |= {key: value for key, value in vars(repair).items() if key != "values" and value is not None}
            if repair.conflict:
                event["conflict"] = [names[other] for other in repair.conflict]
        self.log.append(event)

    def found(self) -> Found:
        frequencies = np.full(2 * len(self.scenario.links), UNASSIGNED)
        frequencies[list(self.network.value)] = self.network.domain[list(self.network.value.values())]
        outcomes = [event["outcome"] for event in self.log]
        complete = len(outcomes) == len(self.scenario.links) and "stuck" not in outcomes
        metrics = {
            "backtracks": sum(repair.backtracks for repair in self.repairs),
            "tabu_calls": sum(repair.tabu_calls for repair in self.repairs),
            "limit_hit": any(repair.limit_hit for repair in self.repairs),
            "proved_repairs": sum(bool(r.values) and r.bound is not None and not r.limit_hit for r in self.repairs),
        }
        blockings = outcomes.count("repaired") + outcomes.count("dropped")
        names = self.log[-1].get("conflict") if self.log else None
        conflict = names and [f"links {', '.join(names)} must all have frequencies"]
        return Found(frequencies, blockings if complete else None, metrics, self.log, conflict=conflict)


def expected_seconds(scenario: Scenario, given: Mapping[str, Any]) -> float:
    """A rough fit to the look-alikes: about one link in twenty is blocked."""
    parameters = DeployParameters(**given)
    parameters.kernel_size(scenario)
    decision = 1.2e-3 if parameters.online in ("disp3", "disp6", "lookahead") else 4e-4
    limit = {"rep-lbb": parameters.backtrack_limit, "rep-bb": parameters.backtrack_cap}.get(parameters.repair, 0)
    repair = 0 if parameters.repair == "none" else 0.03 + 2.5e-5 * limit**0.5
    repair = 0.1 if parameters.repair == "minimal" else repair
    return len(scenario.links) * (decision + repair / 20)


def expected_seconds_of_auto(scenario: Scenario, given: Mapping[str, Any]) -> float:
    return expected_seconds(scenario, {**given, "kernel_links": AutoParameters(**given).kernel_size(scenario)})
