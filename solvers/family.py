"""The one interface through which the library and the pipeline see every family of instances."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from pkgutil import resolve_name
from typing import Any, get_type_hints

import numpy as np

from solvers.errors import InputError, unknown
from solvers.instance import Instance
from solvers.objectives import OBJECTIVES, PARTIAL, SPECTRAL, is_strict, rescore
from solvers.outcome import Found, Metrics, Score, Violation
from solvers.search import Search


@dataclass(frozen=True)
class NoParameters:
    pass


@dataclass(frozen=True)
class Method:
    """A function `(instance, search, parameters)`, whose third argument is a frozen dataclass."""

    target: str
    """`module:function`, imported only when needed, because importing Numba is slow."""
    deterministic: bool = False
    """The seed has no effect, so a sweep runs it once."""
    estimate: str | None = None
    """For a method that ends without a budget: `module:function` that guesses its CPU seconds."""
    objectives: tuple[str, ...] = ("interference",)
    repeatable: bool = True
    """False if it can only be limited by the clock."""

    def require_objective(self, name: str, objective: str | None) -> None:
        if objective is not None and objective not in self.objectives:
            raise InputError(f"the method {name} cannot pursue the objective {objective}; auto, exact and ilp can")

    @property
    def _parameter_class(self) -> Any:
        return get_type_hints(resolve_name(self.target))["parameters"]

    def complete(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """All parameters in canonical form: those given, checked, and the defaults of the rest."""
        types = get_type_hints(self._parameter_class)
        for name in given:
            if name not in types:
                raise unknown("parameter", name, types)
        return asdict(self._parameter_class(**{k: _as(types[k], k, v) for k, v in given.items()}))

    def load(self, parameters: Mapping[str, Any]) -> Callable[[Any, Search], Found]:
        function, settings = resolve_name(self.target), self._parameter_class(**self.complete(parameters))
        return lambda instance, search: function(instance, search, settings)


def _as(kind: type, name: str, value: Any) -> Any:
    is_number = type(value) in (int, float) and math.isfinite(value)
    if kind in (int, float) and is_number and kind(value) == value and abs(value) < 2**62:
        return kind(value)
    if kind in (str, bool) and type(value) is kind:
        return value
    wanted = {int: "a whole number", float: "a number", str: "a name", bool: "true or false"}[kind]
    raise InputError(f"{name} must be {wanted}, not {value!r}")


@dataclass(frozen=True)
class Family:
    name: str
    check: Callable[[Any, np.ndarray], Score]
    methods: Mapping[str, Method]
    models: Mapping[str, Callable[[Any], Instance] | None] = field(default_factory=dict)
    """Simplifications to solve in place of an instance. The first, None, is the instance itself."""
    axes: Mapping[str, Callable[[Any, Any], Instance]] = field(default_factory=dict)
    """Grid axes that change the instance."""
    replay: Callable[[Any, Found], Score] | None = None
    """Scores a result that comes with a log."""
    service: Callable[[Any, np.ndarray], tuple[list[Violation], Metrics]] | None = None
    """The rules and measures of a plan that may leave demand unserved."""
    lacks: Callable[[Any, str], str | None] = lambda instance, objective: None
    """What an instance would need, if anything, to have an objective."""

    def method(self, name: str) -> Method:
        if name not in self.methods:
            raise unknown(f"method for {self.name}", name, self.methods)
        return self.methods[name]

    def model(self, name: str | None, instance: Instance) -> Instance:
        if name is not None and name not in self.models:
            raise unknown(f"model for {self.name}", name, self.models)
        derive = self.models[name] if name else None
        return derive(instance) if derive else instance

    def require_objective(self, instance: Instance, name: str | None) -> None:
        if name is not None and name not in OBJECTIVES:
            raise unknown("objective", name, OBJECTIVES)
        if name is not None and (missing := self.lacks(instance, name)):
            raise InputError(f"{instance.name or 'the instance'} cannot have the objective {name}: {missing}")

    def score(self, instance: Instance, frequencies: np.ndarray, objective: str | None) -> Score:
        score = self.check(instance, frequencies)
        if not is_strict(objective):
            return score
        service = self.service(instance, frequencies) if self.service and objective in PARTIAL else None
        return rescore(score, str(objective), service)


def shared_methods(package: str) -> dict[str, Method]:
    """What links and cells both have."""
    constructive = ("interference", *SPECTRAL)
    return {
        "auto": Method(f"{package}.auto:auto", objectives=OBJECTIVES),
        "exact": Method("solvers.exact.methods:exact", objectives=OBJECTIVES),
        "ilp": Method("solvers.exact.methods:ilp", objectives=OBJECTIVES, repeatable=False),
        "greedy": Method(f"{package}.baselines:greedy", objectives=constructive),
        "dsatur": Method(f"{package}.baselines:dsatur", deterministic=True, objectives=constructive),
    }


def family_of(instance: Instance) -> Family:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, such as solvers.read gives, not {type(instance).__name__}")
    return resolve_name(f"solvers.{instance.family}.family:FAMILY")
