"""Picking runs by their columns."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from pipeline.report.table import Mean
from solvers.model.objectives import OBJECTIVES

ORDER = {"public": 1, "own": 2}


def where(runs: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """The runs with these values. A list means any of them; `part` is one of the parts that a run is in."""
    keep = pd.Series(True, runs.index, bool)
    for name, value in wanted.items():
        if name not in runs:
            return runs.iloc[:0]
        values = value if isinstance(value, list) else [value]
        if name == "part":
            values = [parts for parts in runs.part.unique() if set(values) & set(parts.split("+"))]
        keep &= runs[name].isin(values)
    return runs[keep]


def by_set(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A claim is judged on each apart. A synthetic set goes by its origin, and leads."""
    is_public = runs.origin.isin(["public", "generated traffic"])
    names = runs.origin.mask(is_public, "public").mask(runs.group == "own", "own")
    return {name: runs[names == name] for name in sorted(names.unique(), key=lambda name: ORDER.get(name, 0))}


def set_suffixes(names: Iterable[str]) -> dict[str, str]:
    """What the keys of each set's tables and plots end in."""
    return {name: f"-{name}" * (k > 0) for k, name in enumerate(names)}


def set_title(name: str) -> str:
    return {"public": "public networks", "own": "your own networks"}.get(name, f"{name} instances")


def mean(runs: pd.DataFrame, metric: str) -> float:
    """Over cases, of each one's mean over seeds. Its deviation is among the seeds that have all the cases."""
    if not len(runs) or metric not in runs:
        return float("nan")
    by_case = runs.groupby(["case", "seed"])[metric].mean().astype(float).unstack().dropna(how="all")
    return Mean(by_case.dropna(axis=1).mean(), float(runs.groupby("case")[metric].mean().mean()))


def minimised(runs: pd.DataFrame) -> pd.DataFrame:
    """As the report needs them. It always minimises, so it is shown the shortfall of an objective that is maximised."""
    for objective in OBJECTIVES.values():
        if (maximised := runs.objective_name == objective.name).any() and objective.shortfall in runs:
            most = runs[objective.name] + runs[objective.shortfall]
            turned = ("objective", "bound", "best_known")
            runs = runs.assign(**{key: runs[key].mask(maximised, most - runs[key]) for key in turned})
    return runs.assign(graph=runs.graph.fillna(runs.instance))


_OF_A_RUN = {
    "cpu_budget": "CPU second{}",
    "work": "unit{} of work",
    "seconds": "second{}",
    "generations": "generation{}",
}
_OF_A_REPAIR = {"backtrack_limit": "backtrack{}", "tabu_iterations": "tabu iteration{}"}


def limits_of(runs: pd.DataFrame, units: Mapping[str, str] = _OF_A_RUN) -> list[str]:
    """Each kind of limit that the runs have, with its values."""
    # A user's method may have a parameter of such a name that is no number.
    numbers = {name: pd.to_numeric(runs[name], errors="coerce") for name in units if name in runs}
    values = {name: sorted(own[own > 0].unique()) for name, own in numbers.items()}
    return [
        f"{' or '.join(f'{value:,.10g}' for value in own)} {units[name].format('s' * (own != [1]))}"
        for name, own in values.items()
        if own
    ]


def budget_of(runs: pd.DataFrame) -> str:
    """What a run was allowed, as a sentence."""
    if not (seeds := runs.seed.nunique() if "seed" in runs else 0):
        return ""
    parts = [f"{' and '.join(limits)} a run" if (limits := limits_of(runs)) else "no limit on a run"]
    if "repair" in runs and (limits := limits_of(runs[runs.repair != "none"], _OF_A_REPAIR)):
        parts.append(f"{' or '.join(limits)} a repair")
    parts += limits_of(runs, {"workers": "worker{}"})
    return f"Budget: {', '.join(parts)}, {seeds} seed{'s' * (seeds != 1)}."


def are_deployments(runs: pd.DataFrame) -> bool:
    return "blockings" in runs and bool(runs.blockings.notna().any())


def labelled(runs: pd.DataFrame, axes: list[str]) -> pd.DataFrame:
    """Name each run's `variant` by what distinguishes it among these runs."""
    varying = [axis for axis in axes if axis in runs and (runs.groupby("case")[axis].nunique() > 1).any()]
    names = runs.method if runs.method.nunique() > 1 or not varying else pd.Series("", runs.index)
    for axis in varying:
        text = {
            value: value if isinstance(value, str) else f"{axis}={value:.12g}" for value in runs[axis].dropna().unique()
        }
        names = names + " " + runs[axis].map(text).fillna("")
    return runs.assign(variant=names.str.strip())
