"""Config -> runs: instances x axes x methods x seeds."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from pipeline.console import warn
from pipeline.grids import catalogue
from pipeline.grids.command import Command, find_command
from pipeline.grids.config import Request
from pipeline.grids.plugin import Plugin, find_plugin
from pipeline.grids.programs import listed_files
from pipeline.grids.schema import Config, Study
from pipeline.grids.studies import label_of
from pipeline.public.collections import DEFAULT_FOLDER
from pipeline.records.instances import Name
from pipeline.run import Recipe, Run
from solvers.identity import code_hash
from solvers.methods import METHODS, MODELS, Method, method_named, model_named
from solvers.model.cells.generator import GRAPHS
from solvers.model.errors import InputError, require, unknown
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.objectives import DEFAULT, OBJECTIVES, Aim, objective_named
from solvers.model.search import Search

RESERVED_COLUMNS = {
    "run_id", "study", "part", "instance", "case", "group", "origin", "method", "variant", "seed", "status", "feasible",
    "objective", "objective_name", "cpu_seconds", "work", "seconds", "repeatable", "best_known", "error",
    "verdict", "bound", "gap", "graph", "generator_seed", "cpu_budget", "workers",
}  # fmt: skip


@dataclass
class Grid:
    name: str
    rows: list[dict[str, Any]] = field(default_factory=list)
    """One for each run of each study: its `run_id` and the labels that it has there."""
    runs: dict[str, Run] = field(default_factory=dict)
    """By id. A run that two studies share is here once."""
    instances: dict[str, Instance] = field(default_factory=dict)
    """By fingerprint."""

    def names(self) -> list[Name]:
        """What its instances are called."""
        found = (
            (row["instance"], row["case"], row["origin"], self.runs[row["run_id"]].recipe.instance) for row in self.rows
        )
        return [
            Name(name, case, "" if origin in ("public", "own") else origin, fingerprint)
            for name, case, origin, fingerprint in dict.fromkeys(found)
        ]


@dataclass(frozen=True)
class _Choice:
    """An item of a study's `methods`."""

    label: str
    method: Method | Plugin | Command
    parameters: dict[str, Any]

    def takes(self, axis: str) -> bool:
        return axis in self.method.complete(self.parameters)


def code_of(
    method: Method | Plugin | Command, instance: Instance, model: str | None, parameters: dict[str, Any]
) -> str:
    ours = code_hash(instance.family, model, tuple(method.targets(parameters)))
    return ours if isinstance(method, Method) else f"{ours}-{method.own_code}"


def expand(request: Request) -> Grid:
    config = request.config
    size = 0
    for key, study in config.studies.items():
        with _naming_study(key):
            size += _size(study, config)
    require(size <= config.limits.runs, f"the grid has up to {size:,} runs, and limits.runs is {config.limits.runs:,}")
    grid = Grid(request.grid)
    seen: dict[tuple, dict[str, Any]] = {}
    for key, study in config.studies.items():
        with _naming_study(key):
            for row in _rows(grid, key, budgeted(study, request), request):
                first = seen.setdefault((row["study"], row["run_id"], row["case"], row["method"]), row)
                if first is row:
                    grid.rows.append(row)
                elif key not in first["part"].split("+"):
                    first["part"] += f"+{key}"
    require(grid.rows, "the grid has no runs: none of its instances was found, or no method is for them")
    return grid


@contextmanager
def _naming_study(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"studies.{key}: {error}") from None


def _entries(study: Study, config: Config) -> list[catalogue.LazyInstance]:
    data, results = config.data, Path(config.out).expanduser()
    for pattern in study.instances:
        require(isinstance(pattern, str), f"instances must be text, but YAML read {pattern!r}: put it in quotes")
    draws = study.generator_seed if isinstance(study.generator_seed, list) else [study.generator_seed]
    is_valid = draws and all(type(draw) is int and draw >= 0 for draw in draws)
    require(is_valid, f"generator_seed must be a whole number from 0, or a list of them, not {study.generator_seed!r}")
    entries: list[catalogue.LazyInstance] = []
    missing = []
    for pattern in study.instances:
        try:
            for draw in draws:
                found = catalogue.find(pattern, data, draw, results)
                entries += (entry for entry in found if entry.draw is not None or draw == draws[0])
        except InputError as error:
            if not study.skip_missing or (data and not Path(data).expanduser().is_dir()):
                raise
            missing.append((pattern, error))
    if missing and not entries and not (data and (study.part_of or study.needs_data)):
        raise missing[0][1]
    for pattern, _ in missing:
        _note_skipped(pattern, data)
    return entries


@cache
def _note_skipped(pattern: str, data: str | None) -> None:
    collection = pattern.partition("/")[0]
    remedy = f"; `freqlab fetch {collection}` downloads it" * (collection in catalogue.PUBLIC)
    warn(f"skipping {pattern}: it is not in {data or DEFAULT_FOLDER}{remedy}")


def _seeds(study: Study) -> Sequence[int]:
    seeds = study.seeds
    if type(seeds) is int and 1 <= seeds < 2**62:
        return range(seeds)
    valid = isinstance(seeds, list) and seeds and all(type(seed) is int and 0 <= seed < 2**63 for seed in seeds)
    require(valid, f"seeds must be a count from 1, or a list of whole numbers from 0, not {seeds!r}")
    return seeds


def _axes(study: Study) -> dict[str, list[Any]]:
    axes = {name: values if isinstance(values, list) else [values] for name, values in study.axes.items()}
    for name, values in axes.items():
        require(name not in RESERVED_COLUMNS, f"'{name}' cannot be an axis")
        require(values and all(isinstance(v, str | int | float) for v in values), f"the axis {name} needs plain values")
    for name in study.one_at_a_time:
        if name != "method" and name not in axes:
            raise unknown("axis in one_at_a_time", name, [*axes, "method"])
    return axes


def _size(study: Study, config: Config) -> int:
    require(study.instances and study.methods, "a study needs at least one instance and one method")
    lengths = {"method": len(study.methods)} | {name: len(values) for name, values in _axes(study).items()}
    changes = 1 + sum(lengths.pop(name) - 1 for name in set(study.one_at_a_time))
    return len(_entries(study, config)) * changes * math.prod(lengths.values()) * len(_seeds(study))


def _points(axes: dict[str, list[Any]], one_at_a_time: list[str]) -> Iterator[dict[str, Any]]:
    """The product of the axes, of which at most one in `one_at_a_time` leaves its first value."""
    base = {name: values[:1] if name in one_at_a_time else values for name, values in axes.items()}
    for lists in [base, *({**base, name: axes[name][1:]} for name in one_at_a_time)]:
        for values in product(*lists.values()):
            yield dict(zip(lists, values, strict=True))


def _objective(study: Study, instance: Instance) -> str | None:
    """One name for what a run pursues, so that equal runs share an id. None is the default."""
    pursued = objective_named(study.objective).on(instance)
    cause = "a report would rank ARFCN 0 below 1023; use the objective span, or solve it alone"
    require(pursued.aim is not Aim.TOP or not instance.scale.wraps, f"{instance.name}: {cause}")
    return None if pursued is DEFAULT else pursued.name


def _suits(only: Any, instance: Instance, study: Study) -> bool:
    """`only` names the families that a method is for, or its objectives, or both."""
    words = [str(word) for word in (only if isinstance(only, list) else [only])]
    for word in words:
        if word not in (known := [*METHODS, *OBJECTIVES]):
            raise unknown("family or objective in _only_", word, known)
    objective = objective_named(study.objective)
    kinds = ((METHODS, {instance.family}), (OBJECTIVES, {objective.name, objective.measure}))
    return all(own & set(words) or not set(words) & set(kind) for kind, own in kinds)


def _method(kind: str, named: Any, patterns: Any, instance: Instance, request: Request) -> Method | Plugin | Command:
    if kind == "method" and "." not in str(named):
        return method_named(instance, str(named))
    folders = tuple(dict.fromkeys(folder.resolve() for folder in (request.config_dir, Path()) if folder))
    listed = tuple(sorted(listed_files(patterns, folders)))
    if kind == "command":
        return find_command(tuple(map(str, named)) if isinstance(named, list) else str(named), listed, folders)
    return find_plugin(str(named), folders, listed)


def budgeted(study: Study, request: Request) -> Study:
    """With `cpu_seconds` as a number, which is then its only budget, or as None.

    A user's method counts its own work, so that is trusted only where nothing is compared with it.
    """
    Search(work=study.work, seconds=study.seconds, workers=study.workers)  # refuses a bad budget
    seconds = study.cpu_seconds
    if seconds == "auto":
        seconds, limits = None, [limit * study.workers for limit in (study.work, study.seconds) if limit]
        may_be_own = any(isinstance(item, dict) or "." in str(item) for item in study.methods)
        for entry in _entries(study, request.config) if limits and may_be_own else ():
            methods = [choice.method for choice in _choices(study, entry.load(), request)]
            compares = len(methods) > 1 or any(len(values) > 1 for values in _axes(study).values())
            if any(isinstance(own, Command) or (compares and isinstance(own, Plugin)) for own in methods):
                seconds = min(limits)
                break
    if seconds is None:
        return replace(study, cpu_seconds=None)
    require(type(seconds) in (int, float), f"cpu_seconds must be a number, auto or null, not {seconds!r}")
    Search(cpu_seconds=seconds)
    return replace(study, work=None, seconds=None, cpu_seconds=float(seconds))


def _choices(study: Study, instance: Instance, request: Request) -> list[_Choice]:
    choices = []
    for item in study.methods:
        spec = dict(item) if isinstance(item, dict) else {"method": item}
        name, only = spec.pop("name", None), spec.pop("_only_", [])
        given = [key for key in ("method", "_target_", "command") if spec.get(key)]
        require(
            len(given) == 1 or (name and not given), f"a method needs one of method, _target_ and command: {item!r}"
        )
        if _suits(only, instance, study):
            kind = given[0] if given else "method"
            named, listed = spec.pop(kind, name), spec.pop("_files_", [])
            choices.append(_Choice(label_of(item), _method(kind, named, listed, instance, request), spec))
    labels = [choice.label for choice in choices]
    require(len(set(labels)) == len(labels), f"two methods have one name, so give each a 'name': {labels}")
    known = {*family_of(instance).axes, *(["model"] if MODELS[instance.family] else [])}
    known.update(name for choice in choices for name in choice.method.complete(choice.parameters))
    if parent := request.config.studies.get(study.like or ""):  # its axes may be for methods that this study lacks
        known.update(parent.axes)
    for axis in study.axes:
        if axis not in known:
            raise unknown("axis or parameter", axis, known)
    return choices


def _rows(grid: Grid, key: str, study: Study, request: Request) -> Iterator[dict[str, Any]]:
    axes = _axes(study)
    names: dict[str, Instance] = {}
    for entry in _entries(study, request.config):
        given = entry.load()
        drawn = f"#{entry.draw}" * (entry.draw is not None and isinstance(study.generator_seed, list))
        if (known := names.setdefault(given.name + drawn, given)) is not given:
            require(known.fingerprint() == given.fingerprint(), f"two instances are called '{given.name}'")
        family, objective = family_of(given), _objective(study, given)
        variants: dict[tuple, str] = {}
        origins: dict[tuple, str] = {}  # an instance of equal content but another origin may stand for this one
        derivable = set()
        for point in _points({"method": _choices(study, given, request), **axes}, study.one_at_a_time):
            choice = point.pop("method")
            changes = tuple((axis, point[axis]) for axis in family.axes if axis in point)
            if changes not in variants:
                instance = given
                for axis, value in changes:
                    instance = family.axes[axis](instance, value)
                variants[changes], origins[changes] = instance.fingerprint(), instance.origin
                grid.instances.setdefault(variants[changes], instance)
            instance = grid.instances[variants[changes]]
            model = point.get("model", next(iter(MODELS[instance.family]), None))
            if (variants[changes], model) not in derivable:
                family.require_objective(instance, study.objective)
                if simplify := model_named(instance, model):
                    simplify(instance)  # refuses a model that the instance cannot have
                derivable.add((variants[changes], model))
            if isinstance(choice.method, Method):
                choice.method.require_objective(choice.label, study.objective)
                choice.method.require_rules(choice.label, instance)
            elif isinstance(choice.method, Command):
                require(not family.replay, f"{choice.label} is a command, which cannot give the log of a deployment")
                require(study.cpu_seconds or study.seconds, f"the command {choice.label} needs cpu_seconds, or seconds")
            own = {axis: value for axis, value in point.items() if choice.takes(axis)}
            parameters = choice.method.complete(choice.parameters | own)
            if isinstance(choice.method, Command):
                choice.method.require_values(parameters)
            code = code_of(choice.method, instance, model, parameters)
            asked = parameters, model, objective, study.work, study.seconds, code, study.cpu_seconds, study.workers
            recipe = Recipe(variants[changes], choice.method, *asked)
            plain = {name: value for name, value in parameters.items() if isinstance(value, str | int | float)}
            varied = [
                f"{axis}={value}"
                for axis, value in point.items()
                if len(axes[axis]) > 1 and (axis in own or axis == "model")
            ]
            labels = {
                "study": study.part_of or key,
                "part": key,
                "instance": given.name,
                "case": " ".join([given.name + drawn, *(str(value) for _, value in changes)]),
                "graph": (given.name if entry.draw is None else GRAPHS.get(given.name, given.name)) + drawn,
                **({} if entry.draw is None else {"generator_seed": entry.draw}),
                "group": entry.group,
                "origin": origins[changes] or ("public" if entry.public else "own"),
                "method": choice.label,
                "variant": " ".join([choice.label, *varied]),
                "objective_name": objective,
                "work": study.work,
                "seconds": study.seconds,
                **({"cpu_budget": study.cpu_seconds} if study.cpu_seconds else {}),
                **({"workers": study.workers} if study.workers > 1 else {}),
                "repeatable": not (study.seconds or study.cpu_seconds) and getattr(choice.method, "repeatable", True),
                "best_known": None if origins[changes] else entry.best_known(study.objective),
                **dict(changes),
                **({"model": model} if model else {}),
                **{name: value for name, value in plain.items() if name not in RESERVED_COLUMNS},
            }
            expected = expected_seconds(recipe, instance, choice.label)
            once = isinstance(choice.method, Method) and choice.method.deterministic
            for seed in [0] if once else _seeds(study):
                run = Run.of(recipe, seed, expected)
                grid.runs.setdefault(run.run_id, run)
                yield {"run_id": run.run_id, "seed": seed, **labels}


def expected_seconds(recipe: Recipe, instance: Instance, label: str) -> float:
    guesses = [limit for limit in (recipe.work, recipe.seconds, recipe.cpu_seconds) if limit]
    if isinstance(recipe.method, Method) and recipe.method.estimate:
        guesses.append(resolve_name(recipe.method.estimate)(instance, recipe.parameters))
    require(
        min(guesses, default=math.inf) < math.inf,
        f"the method {label} needs a budget: set cpu_seconds, work or seconds",
    )
    return min(guesses)
