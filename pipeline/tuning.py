"""Tuning: Optuna proposes parameters, sweeps try them on the training instances, and the grid tests the best.

The store is the only state. Proposals follow from the seed and the stored results, so a new launch makes the same
ones again, and finds their runs done.
"""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

import optuna
import pandas as pd
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from pipeline import views
from pipeline.console import counted, out
from pipeline.execution import cluster
from pipeline.grids.config import Request
from pipeline.grids.grid import Grid, budgeted, expand
from pipeline.grids.schema import Study, Tuning
from pipeline.grids.studies import label_of
from pipeline.records.folders import require_own_folder
from pipeline.records.results import ALWAYS, Manifest, join, typed_table
from pipeline.records.store import Store
from pipeline.report.ranking import standings
from pipeline.report.selecting import minimised
from pipeline.sweep import computing, keep_inputs, record_launches, report_failures, sweep
from solvers.model.errors import InputError, require, unknown

Values = dict[str, Any]
SHOWN = 5


def tune(request: Request) -> int:
    """Returns the exit status."""
    config, settings = request.config, request.config.tune
    if settings is None:
        raise InputError(f"the grid {request.grid} has no section 'tune'; docs/tuning.md has an example")
    require(settings.trials >= 2 and settings.batch >= 1, "tune.trials must be at least 2, and tune.batch at least 1")
    require(0 <= settings.seed < 2**31, "tune.seed must be a whole number from 0")
    require(settings.space, "tune.space must name a parameter")
    cluster.review(config.ray)
    space = {name: _distribution(name, given) for name, given in settings.space.items()}
    training, store = _training(request, settings, space), Store(Path(config.out).expanduser())
    first = expand(_trying(training, [{}]))
    _require_apart(first, expand(request))
    require_own_folder(store.folder.parent / training.grid)
    out.print(f"tuning {settings.method}: {settings.trials} trials of {counted(len(first.runs), 'run')} each")
    if config.dry_run:
        return sweep(request)
    with store.writing():
        trials, runs, grid = _search(training, settings, space, store)
        (manifest,) = record_launches([_trying(training, trials)], [grid], store)
        store.compact()
        views.write_files(manifest, store)
    if (runs.status == "failed").all():
        return report_failures([runs])
    ranks = _ranks(runs, len(trials))
    order = sorted(range(len(trials)), key=ranks.__getitem__)
    out.print(f"the best trials by their mean rank in training, where the defaults have {ranks[0]:.2f}:")
    for k in order[:SHOWN]:
        out.print(f"  {ranks[k]:6.2f}  {_text(trials[k]) or 'the defaults'}")
    if failed := int((runs.status == "failed").sum()):
        out.print(f"{counted(failed, 'run')} failed, and ranked last")
    out.print(f"training: {manifest.folder(store) / 'report.html'}")
    if best := trials[order[0]]:
        out.print(f"{settings.method}-tuned is: {shlex.join(_text(best, f'methods.{settings.method}.').split())}")
    return sweep(_beside_the_defaults(request, settings.method, best))


def _text(values: Values, prefix: str = "") -> str:
    return " ".join(f"{prefix}{name}={value}" for name, value in values.items())


def _distribution(name: str, given: Any) -> BaseDistribution:
    """A range is of whole numbers if both of its ends are."""
    at = f"tune.space.{name}"
    if isinstance(given, list):
        require(given and all(isinstance(own, str | int | float) for own in given), f"{at} needs plain values")
        return CategoricalDistribution(given)
    require(isinstance(given, dict) and given.keys() >= {"low", "high"}, f"{at} must be a list, or have low and high")
    for key in given.keys() - {"low", "high", "log"}:
        raise unknown(f"key of {at}", key, ("low", "high", "log"))
    kinds = {type(given["low"]), type(given["high"])}
    require(kinds <= {int, float} and given["low"] < given["high"], f"{at} needs numbers, with low below high")
    require(given["low"] > 0 or not given.get("log"), f"{at}: a logarithmic range must begin above 0")
    return (IntDistribution if kinds == {int} else FloatDistribution)(**given)


def _entry(study: Study, label: str) -> Values | None:
    item = next((item for item in study.methods if label_of(item) == label), None)
    return item if isinstance(item, dict | None) else {"method": item}


def _training(request: Request, settings: Tuning, space: dict[str, BaseDistribution]) -> Request:
    """The first study that has the method, with that alone, on the training instances and at the test's budget."""
    studies = _beside_the_defaults(request, settings.method, dict.fromkeys(space)).config.studies
    key = next((key for key, study in studies.items() if _entry(study, settings.method)), None)
    if key is None:
        raise unknown(
            "method in tune.method", settings.method, {label_of(m) for s in studies.values() for m in s.methods}
        )
    study, entry = budgeted(studies[key], request), _entry(studies[key], settings.method)
    for axis, values in study.axes.items():
        is_fixed = axis not in space and not (isinstance(values, list) and len(values) > 1)
        require(is_fixed, f"studies.{key} has the axis {axis}, and a study that is tuned can have none")
    study = replace(study, instances=settings.train, methods=[entry], part_of=None, one_at_a_time=[])
    study = replace(study, seeds=study.seeds if settings.seeds is None else settings.seeds, skip_missing=False)
    config = replace(request.config, studies={"training": study}, claims={})
    return replace(request, grid=f"{request.grid}-training", config=config, hydra_folder=None)


def _trying(training: Request, trials: list[Values], first: int = 0) -> Request:
    study = training.config.studies["training"]
    methods = [_named(study.methods[0], f"trial-{k}", own) for k, own in enumerate(trials, first)]
    return replace(training, config=replace(training.config, studies={"training": replace(study, methods=methods)}))


def _named(entry: Values, name: str, values: Values) -> Values:
    is_named_only = not entry.keys() & {"method", "_target_", "command"}
    return {**({"method": entry["name"]} if is_named_only else {}), **entry, **values, "name": name}


def _beside_the_defaults(request: Request, label: str, best: Values) -> Request:
    studies = {
        key: replace(study, methods=[_named(entry, f"{label}-tuned", best), *study.methods])
        if best and (entry := _entry(study, label))
        else study
        for key, study in request.config.studies.items()
    }
    return replace(request, config=replace(request.config, studies=studies))


def _require_apart(training: Grid, test: Grid) -> None:
    if shared := [name.case for name in training.names() if name.fingerprint in test.instances]:
        raise InputError(f"tune.train has {', '.join(shared)}, and so has a study. A test needs unseen instances.")


def _search(
    training: Request, settings: Tuning, space: dict[str, BaseDistribution], store: Store
) -> tuple[list[Values], pd.DataFrame, Grid]:
    """The first trial has the defaults. A failed run is not tried again, since that would change all that follows."""
    trials: list[Values] = []
    whole, runs, stored = Grid(training.grid), pd.DataFrame(), set(store.read([])["run_id"].to_pylist())
    with computing(training.config, store) as compute:
        while len(trials) < settings.trials:
            new = _proposals(settings, space, trials, _ranks(runs, len(trials)) if trials else [])
            new = ([{}] * (not trials) + new)[: min(settings.batch, settings.trials - len(trials))]
            grid = expand(_trying(training, new, len(trials)))
            keep_inputs(grid, store)
            works = bool(trials) or not store.finished().isdisjoint(grid.runs)
            title = f"trials {len(trials)} to {len(trials) + len(new) - 1}"
            compute([replace(grid, name=title)], stored if works else set())
            trials, stored = trials + new, stored | grid.runs.keys()
            whole = Grid(whole.name, whole.rows + grid.rows, whole.runs | grid.runs, whole.instances | grid.instances)
            runs = typed_table(join(Manifest(whole.name, whole.rows, {}), store), ALWAYS).to_pandas()
            if (runs.status == "failed").all():
                break
    return trials, runs, whole


def _ranks(runs: pd.DataFrame, count: int) -> list[float]:
    """The mean rank of each trial, as in a report: instances count alike, and no feasible plan ranks last."""
    ranks = standings(minimised(runs).assign(variant=runs.method))["mean rank"]
    return [float(ranks[f"trial-{k}"]) for k in range(count)]


def _proposals(
    settings: Tuning, space: dict[str, BaseDistribution], trials: list[Values], ranks: list[float]
) -> list[Values]:
    """Each new trial changes the ranks of the earlier ones, so each batch gets a new study that is told them all."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=(settings.seed * 100_003 + len(trials)) % 2**32, constant_liar=True)
    study = optuna.create_study(sampler=sampler)
    for values, rank in zip(trials, ranks, strict=True):
        if values:
            study.add_trial(optuna.trial.create_trial(params=values, distributions=space, value=rank))
    proposed = (study.ask(space).params for _ in range(settings.batch))
    return [{name: _rounded(own[name], space[name]) for name in space} for own in proposed]


def _rounded(value: Any, space: BaseDistribution) -> Any:
    """To three digits, which a paper can print, and which another machine's last bits leave alone."""
    return min(max(float(f"{value:.3g}"), space.low), space.high) if isinstance(space, FloatDistribution) else value
