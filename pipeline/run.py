"""One run: its identity, and load, solve, check -> a record."""

import hashlib
import json
import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from pipeline.records.provenance import machine
from solvers.formats.csv_text import plan_csv
from solvers.methods import MODELS, model_named
from solvers.model.errors import WrongResultError
from solvers.model.instance import Instance
from solvers.model.search import Map, Search
from solvers.model.trace import Improvement
from solvers.running import Solver, run

Record = dict[str, Any]
"""One row of the store; see `store.SCHEMA`."""

TRACE_POINTS = 200
OVERRUN, OVERRUN_SECONDS = 0.15, 0.25
"""A run may pass its CPU time by this share or, if that is more, by these seconds: some steps cannot be cut short."""
SIMPLIFIED = {name for models in MODELS.values() for name, code in models.items() if code}
"""The models that are not the instance itself."""


class Runnable(Protocol):
    """A built-in method, or a user's own."""

    @property
    def name(self) -> str: ...

    def load(self, parameters: Mapping[str, Any]) -> Solver: ...


@dataclass(frozen=True)
class Recipe:
    """All that decides a result, the seed aside."""

    instance: str  # its fingerprint
    method: Runnable
    parameters: Mapping[str, Any]
    model: str | None
    objective: str | None
    work: float | None
    seconds: float | None
    code: str  # a hash of all that can run
    cpu_seconds: float | None = None
    workers: int = 1

    @cached_property
    def description(self) -> str:
        content = {own.name: value for own in fields(self) if (value := getattr(self, own.name)) != own.default}
        return json.dumps({**content, "method": self.method.name}, sort_keys=True)


@dataclass(frozen=True, slots=True)
class Run:
    run_id: str
    recipe: Recipe
    seed: int
    expected_seconds: float

    @classmethod
    def of(cls, recipe: Recipe, seed: int, expected_seconds: float) -> "Run":
        run_id = hashlib.sha256(f"{recipe.description}{seed}".encode()).hexdigest()[:24]
        return cls(run_id, recipe, seed, expected_seconds)


def stored_recipe(description: str) -> dict[str, Any]:
    """The first release named a built-in method by its module and function."""
    recipe = json.loads(description)
    _, colon, function = recipe["method"].partition(":")
    return recipe | {"method": function.replace("_", "-")} if colon else recipe


def execute(job: Run, instance: Instance, map_seeds: Map = map) -> Record:
    recipe = job.recipe
    map_seeds = map if recipe.cpu_seconds else map_seeds  # only here can their time be watched
    budget = recipe.work, recipe.seconds
    search = Search(job.seed, *budget, recipe.objective, recipe.workers, map_seeds, cpu_seconds=recipe.cpu_seconds)
    solution = run(instance, recipe.method.load(recipe.parameters), search, model_named(instance, recipe.model))
    if solution.cpu_seconds > cpu_seconds_allowed(recipe):
        raise WrongResultError(overrun(recipe, solution.cpu_seconds))
    score, trace = solution.score, thin(solution.trace, TRACE_POINTS)
    proved = {"verdict": solution.verdict, "bound": solution.bound, "gap": solution.gap}
    if solution.conflict:
        proved["conflict"] = "; ".join(solution.conflict)
    clock, end = ("seconds", solution.seconds) if recipe.cpu_seconds else ("work", solution.work)
    effort = {"work_spent": solution.work, "late_gain": late_gain(solution.trace, end, clock)}
    return {
        **_common(job, "ok"),
        "feasible": score.feasible,
        "objective": score.objective,
        "cpu_seconds": solution.cpu_seconds,
        "metrics": _to_json({**score.metrics, **proved, "interference": score.interference, **effort}),
        "plan": plan_csv(solution.plan),
        "trace": [point._asdict() for point in trace],
        "log": None if solution.log is None else _to_json(solution.log),
    }


def cpu_seconds_allowed(recipe: Recipe) -> float:
    return recipe.cpu_seconds + max(OVERRUN * recipe.cpu_seconds, OVERRUN_SECONDS) if recipe.cpu_seconds else math.inf


def overrun(recipe: Recipe, used: float) -> str:
    return (
        f"the run took {used:.2f} CPU seconds of its {recipe.cpu_seconds:g}, so its plan does not count. The method "
        "must ask search.running more often, or needs more cpu_seconds"
    )


def is_in_checkers_terms(model: str | None, last: float, objective: float | None) -> bool:
    """Whether a trace that ends at `last` may be plotted as the cost on the real instance.

    A trace holds a method's own costs, and none of its plans. So it is trusted only if the method saw the real
    instance, and ended where the checker did. The tolerance is for methods that count in whole numbers.
    """
    return (
        model not in SIMPLIFIED and objective is not None and math.isclose(last, objective, rel_tol=1e-4, abs_tol=1e-6)
    )


def checked_trace(record: Record, model: str | None) -> list[dict[str, Any]]:
    """The record's trace, or nothing if its costs are not those of the real instance."""
    trace = record["trace"]
    return trace if trace and is_in_checkers_terms(model, trace[-1]["objective"], record["objective"]) else []


def late_gain(trace: Sequence[Improvement], end: float, clock: str = "work") -> float | None:
    """The share by which the last fifth of the run improved the objective, or if that stayed, the span."""
    if not trace:
        return None
    early, last = [point for point in trace if getattr(point, clock) <= 0.8 * end], trace[-1]
    if not early:
        return 1.0
    for before, after in ((early[-1].objective, last.objective), (early[-1].span, last.span)):
        if before is not None and after is not None and before != after:
            return abs(before - after) / max(abs(before), abs(after))
    return 0.0


def failure(job: Run, cause: str) -> Record:
    return {**_common(job, "failed"), "feasible": False, "metrics": "{}", "error": cause}


def _common(job: Run, status: str) -> Record:
    return {
        "run_id": job.run_id,
        "status": status,
        "finished_at": time.time(),
        "recipe": job.recipe.description,
        "seed": job.seed,
        **machine(),
    }


def _to_json(value: Any) -> str:
    return json.dumps(
        value, default=lambda item: item.tolist() if isinstance(item, np.generic | np.ndarray) else str(item)
    )


def thin(trace: Sequence[Any], most: int) -> list[Any]:
    """At most `most` evenly spaced points, the first and the last among them."""
    if len(trace) <= most:
        return list(trace)
    return [trace[math.floor(k * (len(trace) - 1) / (most - 1))] for k in range(most)]
