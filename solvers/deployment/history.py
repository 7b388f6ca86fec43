"""A deployment's log, and the result that follows from it."""

from typing import Any

import numpy as np

from solvers.model.deployment.arrived import Arrivals
from solvers.model.deployment.online import Repair
from solvers.model.deployment.scenario import Scenario
from solvers.model.plan import UNASSIGNED
from solvers.model.solution import Found


class History:
    def __init__(self, scenario: Scenario, arrivals: Arrivals) -> None:
        self.scenario, self.arrived, self.written = scenario, arrivals.nothing_yet(), arrivals.written
        self.log: list[dict[str, Any]] = []
        self.repairs: list[Repair] = []

    def note(self, link: int, outcome: str, values: dict[int, int] | None = None, repair: Repair | None = None) -> None:
        """Apply an arrival's values, and log it."""
        names, domain, old = self.scenario.links, self.arrived.domain.tolist(), self.arrived.value
        event: dict[str, Any] = {"link": names[link], "outcome": outcome}
        if values:
            event["frequencies"] = [domain[values[path]] for path in self.written[2 * link : 2 * link + 2]]
            moved = ((self.written[path], old[path], new) for path, new in values.items() if path in old)
            if changed := [[names[path // 2], path % 2, domain[was], domain[new]] for path, was, new in moved]:
                event["changed"] = changed
            self.arrived.assign(values)
        if repair:
            self.repairs.append(repair)
            event |= {key: value for key, value in vars(repair).items() if key != "values" and value is not None}
            if repair.conflict:
                event["conflict"] = [names[other] for other in repair.conflict]
        self.log.append(event)

    def found(self) -> Found:
        frequencies = np.full(2 * len(self.scenario.links), UNASSIGNED)
        frequencies[list(self.arrived.value)] = self.arrived.domain[list(self.arrived.value.values())]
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
        return Found(frequencies[self.written], blockings if complete else None, metrics, self.log, conflict=conflict)
