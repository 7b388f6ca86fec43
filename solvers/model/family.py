"""The one interface through which the library and the pipeline see every family of instances."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from typing import Any

import numpy as np

from solvers.model.errors import InputError
from solvers.model.instance import Instance
from solvers.model.objectives import DEFAULT, Objective, objective_named
from solvers.model.score import Metrics, Score, Violation
from solvers.model.solution import Found


@dataclass(frozen=True)
class Family:
    name: str
    check: Callable[[Any, np.ndarray], Score]
    """The score of interference."""
    axes: Mapping[str, Callable[[Any, Any], Instance]] = field(default_factory=dict)
    """Grid axes that change the instance."""
    replay: Callable[[Any, Found], Score] | None = None
    """Scores a result that comes with a log."""
    service: Callable[[Any, np.ndarray], tuple[list[Violation], Metrics]] | None = None
    """The rules and measures of a plan that may leave demand unserved."""
    lacks: Callable[[Any, Objective], str | None] = lambda instance, objective: None
    """What an instance would need, if anything, to have an objective."""
    proved: Callable[[Any, Score, Objective, float | None], Metrics] = lambda instance, score, objective, bound: {}
    """What else a bound on the objective says about a plan."""

    def require_objective(self, instance: Instance, name: str | None) -> None:
        if (objective := objective_named(name)) is not DEFAULT and (missing := self.lacks(instance, objective)):
            raise InputError(f"{instance.name or 'the instance'} cannot have the objective {name}: {missing}")

    def score(self, instance: Instance, frequencies: np.ndarray, objective: Objective) -> Score:
        score = self.check(instance, frequencies)
        if not objective.strict:
            return score
        partial = self.service is not None and objective.by_served is not None
        rules, more = self.service(instance, frequencies) if self.service and partial else ([], {})
        broken = [replace(v, cost=None) for v in score.violations if v.cost != 0 and not (partial and v.missing)]
        metrics = {key: value for key, value in {**score.metrics, **more}.items() if key != "broken"}
        value = metrics[objective.name]
        assert isinstance(value, int | float)
        return Score.of(value, score.interference, [*broken, *rules], metrics)


def family_module(family: str) -> str:
    """A family is found by name, so that code for one does not import the others."""
    return f"solvers.model.{family}.checker"


def family_of(instance: Instance) -> Family:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, such as solvers.read gives, not {type(instance).__name__}")
    return resolve_name(f"{family_module(instance.family)}:FAMILY")
