"""The one table of methods, and of the models that papers solve in place of an instance.

Code is named as `module:function` and imported only when it is needed, because importing Numba is slow.
This table is no part of any run's id, so it must hold nothing that could change a result.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, get_type_hints

from solvers.model.errors import InputError, unknown
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.objectives import Aim, objective_named
from solvers.model.parameters import complete
from solvers.running import Solver


@dataclass(frozen=True)
class Method:
    """A function `(instance, search, parameters)`, whose third argument is a frozen dataclass."""

    name: str
    target: str
    aims: tuple[Aim, ...] = (Aim.INTERFERENCE,)
    deterministic: bool = False
    """The seed has no effect, so a sweep runs it once."""
    repeatable: bool = True
    """False if it can only be limited by the clock."""
    estimate: str | None = None
    """For a method that ends without a budget: a function that guesses its CPU seconds."""
    parts: str | None = None
    """For a method that loads code by name: a function that lists what its parameters choose."""
    gaps_only: bool = False
    """It knows of no rule between links that their distance does not decide."""
    refuses: tuple[str, ...] = ()
    """Otherwise, the kinds of such rules that it does not know."""

    def require_rules(self, label: str, instance: Instance) -> None:
        if rules := [rule for rule in instance.beyond_gaps() if self.gaps_only or rule in self.refuses]:
            raise InputError(
                f"the method {label} cannot handle {' or '.join(rules)}, which {instance.name or 'the instance'} has; "
                "auto, prove, exact, ilp, greedy and dsatur can"
            )

    def require_objective(self, label: str, objective: str | None) -> None:
        if (pursued := objective_named(objective)).aim not in self.aims:
            raise InputError(
                f"the method {label} cannot pursue the objective {pursued.name}; auto, prove, exact and ilp can"
            )

    def complete(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return complete(self._parameter_class, given)

    def load(self, parameters: Mapping[str, Any]) -> Solver:
        function, settings = resolve_name(self.target), self._parameter_class(**self.complete(parameters))
        return lambda instance, search: function(instance, search, settings)

    def targets(self, parameters: Mapping[str, Any]) -> list[str]:
        """All the code that it runs by name, with these complete parameters."""
        return [self.target, *(resolve_name(self.parts)(parameters) if self.parts else ())]

    @property
    def _parameter_class(self) -> Any:
        return get_type_hints(resolve_name(self.target))["parameters"]


def _general(family: str) -> list[Method]:
    """What links and cells both have."""
    every = (Aim.INTERFERENCE, Aim.WIDTH, Aim.TOP, Aim.COUNT, Aim.DEMAND)
    whole = tuple(aim for aim in Aim if aim is not Aim.DEMAND)  # one pass pursues nothing, so it suits any whole plan
    return [
        Method("auto", "solvers.auto.auto:auto", every),
        Method("exact", "solvers.auto.proofs:exact", every),
        Method("ilp", "solvers.auto.proofs:ilp", every, repeatable=False),
        Method("prove", "solvers.auto.proofs:prove", every),
        Method("russian-doll", "solvers.auto.proofs:russian_doll"),
        Method("tree-decomposition", "solvers.auto.proofs:tree_decomposition"),
        Method("columns", "solvers.auto.proofs:columns", (Aim.COUNT, Aim.DEMAND)),
        Method("greedy", f"solvers.papers.aardal.one_pass_{family}:greedy", whole),
        Method("dsatur", f"solvers.papers.aardal.one_pass_{family}:dsatur", whole, deterministic=True),
        *(_surveyed(name, whole) for name in ("local-search", "guided", "threshold", "kolen", "hopfield", "ants")),
        _surveyed("orientation", whole),
        _surveyed("solve-and-extend", (Aim.WIDTH, Aim.TOP)),
    ]


def _surveyed(name: str, aims: tuple[Aim, ...]) -> Method:
    module = name.replace("-", "_")
    return Method(name, f"solvers.papers.aardal.{module}:{module}", aims, refuses=("intermodulation",))


_THEN_SPAN = (Aim.INTERFERENCE, Aim.WIDTH)
_GENERATIONS = "solvers.papers.mabed.gts:expected_seconds"
_ARRIVALS, _CHOSEN = "solvers.deployment.deploy:expected_seconds", "solvers.deployment.choices:chosen_targets"
METHODS = {
    "links": [
        *_general("links"),
        Method("lns", "solvers.papers.palpant.lns:lns", _THEN_SPAN, gaps_only=True),
        Method("sa", "solvers.papers.palpant.sa:sa", _THEN_SPAN, gaps_only=True),
        Method("ts", "solvers.papers.palpant.ts:ts", _THEN_SPAN, gaps_only=True),
    ],
    "cells": [
        *_general("cells"),
        Method("gts", "solvers.papers.mabed.gts:gts", estimate=_GENERATIONS),
        Method("gts-ncl", "solvers.papers.mabed.gts:gts_ncl", estimate=_GENERATIONS),
        Method("gls", "solvers.papers.mabed.gts:gls", estimate=_GENERATIONS),
        Method("ts", "solvers.papers.mabed.ts:ts", deterministic=True),
    ],
    "deployment": [
        Method("auto", "solvers.deployment.deploy:auto", estimate=f"{_ARRIVALS}_of_auto", parts=_CHOSEN),
        Method("deploy", "solvers.deployment.deploy:deploy", estimate=_ARRIVALS, parts=_CHOSEN),
    ],
}
KEEPER = "solvers.auto.keep:Keeper"
"""What `auto` becomes when it has an old plan to keep."""
MODELS: dict[str, dict[str, str | None]] = {
    "links": {"cumulative": None, "binary": "solvers.model.links.derived:binary_model"},
    "cells": {"dynamic": None, "2bh": "solvers.papers.mabed.busy_hour:second_busy_hour"},
    "deployment": {},
}
"""The first of a family, None, is the instance itself."""


def method_named(instance: Instance, name: str) -> Method:
    methods = {method.name: method for method in METHODS[instance.family]}
    if name not in methods:
        raise unknown(f"method for {family_of(instance).name}", name, methods)
    return methods[name]


def model_named(instance: Instance, name: str | None) -> Callable[[Any], Instance] | None:
    if name is None:
        return None
    if name not in MODELS[instance.family]:
        raise unknown(f"model for {family_of(instance).name}", name, MODELS[instance.family])
    return resolve_name(target) if (target := MODELS[instance.family][name]) else lambda itself: itself
