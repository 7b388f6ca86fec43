"""The numbers behind the plots."""

import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeline.records.store import Store
from pipeline.report.comparing import means
from pipeline.report.drawing import Line, Panel, Plot
from pipeline.report.papers.mabed import MODELS, busiest_under_both_models
from pipeline.report.selecting import are_deployments, where
from pipeline.run import SIMPLIFIED, checked_trace

MOST_LINES, MOST_METHODS = 8, 16
"""Variants in one plot: in general, and where each is a method of its own."""
MOST_PANELS = 6
TARGETS = (0.1, 0.01)
"""How far above the best value a run has arrived."""


def plots(key: str, runs: pd.DataFrame, axes: list[str], store: Store) -> Iterator[Plot]:
    variants = runs.variant.nunique()
    numeric = [
        axis for axis in axes if axis in runs and pd.api.types.is_numeric_dtype(runs[axis]) and runs[axis].nunique() > 1
    ]
    candidates = [_by_period(key, runs)]
    if variants <= MOST_LINES:
        candidates.append((_blockings if are_deployments(runs) else _convergence)(key, runs, store))
        candidates.append(_profile(key, runs))
    elif variants == runs.method.nunique() <= MOST_METHODS and not are_deployments(runs):
        candidates.append(_with_quality(_profile(key, runs), runs, store))
    if 1 < variants <= MOST_METHODS and not are_deployments(runs):
        candidates.append(_time_to_target(key, runs, store))
    if len(numeric) == 2 and len(runs[numeric].drop_duplicates()) == runs[numeric].nunique().prod() <= 400:
        candidates.append(_heat_map(key, runs, *numeric))
    return (replace(plot, variants=list(runs.variant.unique())) for plot in candidates if plot.panels)


def _clock(runs: pd.DataFrame) -> tuple[str, str, str]:
    """What progress is plotted against: the field of a trace, the column with its end, and its name."""
    if "cpu_budget" in runs and runs.cpu_budget.notna().all():
        return "seconds", "cpu_seconds", "CPU seconds"
    return "work", "work_spent", "work, in about CPU seconds"


def _traces(store: Store, runs: pd.DataFrame) -> dict[str, list[dict]]:
    """Each point has its time on the runs' clock as `when`."""
    models = dict(zip(runs.run_id, runs.model, strict=True)) if "model" in runs else {}
    records = store.read(["trace", "objective"], set(runs.run_id)).to_pylist()
    traces, clock = {own["run_id"]: checked_trace(own, models.get(own["run_id"])) for own in records}, _clock(runs)[0]
    return {key: [point | {"when": point[clock]} for point in trace] for key, trace in traces.items()}


def _convergence(key: str, runs: pd.DataFrame, store: Store) -> Plot:
    runs = runs[runs.feasible & ~runs.model.isin(SIMPLIFIED)] if "model" in runs else runs[runs.feasible]
    cases = runs.case.unique()
    cases = cases[np.unique(np.linspace(0, len(cases) - 1, min(len(cases), MOST_PANELS)).round().astype(int))]
    runs = where(runs, case=list(cases)).groupby(["case", "variant"], sort=False).head(30)
    (_, spent, clock), traces, panels = _clock(runs), _traces(store, runs), []
    for case, own in runs.groupby("case", sort=False):
        points = [point for run_id in own.run_id for point in traces[run_id]]
        by_span = (own.objective == 0).all() and any(point["span"] is not None for point in points)
        name, end = "span" if by_span else "objective", own[spent].max()
        label = "span without interference" if by_span else own.objective_name.fillna("objective").iloc[0]
        if not points or not end > 0:
            continue
        x = np.geomspace(max(min(point["when"] for point in points), end / 1000), end, 120)
        panel = Panel(str(case), clock, label, log_x=True)
        for variant, seeds in own.groupby("variant", sort=False):
            curves = []
            for run_id in seeds.run_id:
                trace = [point for point in traces[run_id] if point[name] is not None]
                values = np.array([np.nan, *(point[name] for point in trace)])
                curves.append(values[np.searchsorted([point["when"] for point in trace], x, side="right")])
            panel.lines.append(Line.among(str(variant), x, curves, np.median))
        panels.append(panel)
    caption = "The best so far: the seeds' median, in a band of their range."
    return Plot(f"{key}-convergence", f"{key}: convergence", caption, panels)


def _with_quality(profile: Plot, runs: pd.DataFrame, store: Store) -> Plot:
    """Adds a panel of progress over all cases at once, since so many lines would crowd a panel for each."""
    runs = runs[runs.status == "ok"].groupby(["case", "variant"], sort=False).head(30)
    runs = runs[runs.feasible.groupby(runs.case).transform("any")]
    panels = list(profile.panels)
    _, spent, clock = _clock(runs)
    if len(runs) and (end := runs[spent].max()) > 0:
        traces, best = _traces(store, runs), runs.groupby("case").objective.min()
        x, lines = np.geomspace(end / 300, end, 120), []
        for variant, own in runs.groupby("variant", sort=False):
            curves = [quality(traces[run.run_id], run.objective, best[run.case], x) for run in own.itertuples()]
            by_case = pd.DataFrame(curves).groupby(own.case.to_numpy()).mean()
            lines.append(Line(str(variant), x, by_case.mean().to_numpy()))
        ends = sorted(line.y[-1] for line in lines)
        lowest = max(0, 1 - 2.5 * (1 - ends[len(ends) // 2]) - 0.01)
        shown = lowest, 1.02 - lowest / 50
        panels.append(Panel("", clock, "quality", lines, log_x=True, y_range=shown))
    caption = (
        "Quality is the best value that any run reached on a case, divided by a run's value so far, and 0 without a "
        "feasible plan. It is averaged over the cases that some run solved, and its axis may leave out the weakest. "
        "A run that solved a simplified model counts only from its end, where the checker scored it."
    )
    return Plot(profile.key, f"{profile.title}, and quality against time", f"{profile.caption} {caption}", panels)


def quality(trace: list[dict], final: float, best: float, work: np.ndarray) -> np.ndarray:
    """A trace of a maximised objective is turned into shortfalls, of which `final` is the last."""
    if np.isnan(final):
        return np.zeros(len(work))
    values = np.array([point["objective"] for point in trace] or [final])
    values, when = final + np.abs(values - values[-1]), [point["when"] for point in trace] or [work[-1]]
    shares = np.where(np.isclose(values, best), 1, best / np.maximum(values, 1e-300))
    return np.append(0, shares)[np.searchsorted(when, work, side="right")]


def _time_to_target(key: str, runs: pd.DataFrame, store: Store) -> Plot:
    runs = runs.groupby(["case", "variant"], sort=False).head(30)
    runs = runs[runs.feasible.groupby(runs.case).transform("any")]
    (_, spent, clock), panels = _clock(runs), []
    if len(runs) and (end := runs[spent].max()) > 0:
        traces, x = _traces(store, runs), np.geomspace(end / 1000, end, 200)
        best = runs.groupby("case").objective.transform("min")
        spans = runs.reindex(columns=["span"])["span"].where((runs.objective == 0) & runs.objective_name.isna())
        least = spans.astype(float).groupby(runs.case).transform("min")
        finals = zip(runs.objective, spans.astype(float), runs[spent], strict=True)
        rows = list(zip(runs.run_id, finals, best, least, strict=True))
        for share in TARGETS:
            times = pd.Series([arrival(traces[key], final, a, b, share) for key, final, a, b in rows], runs.index)
            panels.append(
                panel := Panel(f"within {share:.0%} of the best", clock, "share of runs", log_x=True, steps=True)
            )
            panel.y_range = -0.02, 1.02
            for variant, own in times.groupby(runs.variant, sort=False):
                panel.lines.append(Line(str(variant), x, (own.to_numpy()[:, None] <= x * (1 + 1e-9)).mean(axis=0)))
    caption = (
        "The share of runs that have come so near to the best value that any run reached on their case. Where that is "
        "no interference, they must also come so near to the least span. A run without a trace counts from its end."
    )
    return Plot(f"{key}-time-to-target", f"{key}: time to target", caption, panels)


def arrival(trace: list[dict], final: tuple[float, float, float], best: float, span: float, share: float) -> float:
    """When a run met its target, or infinity. `final` is its objective, span and time. A `span` of NaN is none."""
    last = trace[-1]["objective"] if trace else 0
    points = [(final[0] + abs(point["objective"] - last), point["span"] or np.inf, point["when"]) for point in trace]
    for value, width, when in [*points, final]:
        if value <= best * (1 + share) and not width > span * (1 + share):
            return when
    return np.inf


def _profile(key: str, runs: pd.DataFrame) -> Plot:
    found = means(runs, by=("case", "variant"))
    value, span = (found[name].where(found.unsolved == 0).unstack() for name in ("objective", "span"))
    counts = are_deployments(runs)
    value = value + 1 if counts else value
    ratio = value.div(value.min(axis=1), axis=0).where(value > 0, span.div(span.min(axis=1), axis=0).fillna(1))
    ratio = ratio.where(value.notna(), np.inf)
    finite = ratio.to_numpy()[np.isfinite(ratio.to_numpy())]
    x = np.linspace(1, min(3.0, max(1.01, finite.max(initial=1) * 1.01)), 300)
    lines = [
        Line(name, x, (ratio[name].to_numpy()[:, None] <= x + 1e-9).mean(axis=0)) for name in runs.variant.unique()
    ]
    panel = Panel("", "factor over the best variant", "share of cases", lines, steps=True)
    rule = (
        "Ratios are of blockings plus one."
        if counts
        else "Where the best has no interference, span is compared, and any interference never arrives."
    )
    caption = f"Higher is better. A case without a feasible plan never arrives. {rule}"
    return Plot(f"{key}-profile", f"{key}: performance profile", caption, [panel] if min(ratio.shape) > 1 else [])


def _blockings(key: str, runs: pd.DataFrame, store: Store) -> Plot:
    by = [name for name in ("domain", "group") if name in runs and runs[name].notna().all()]
    finished = runs.groupby("case").filter(lambda own: own.feasible.all()).groupby(["case", "variant"]).head(3)
    blocked, panels = {}, []
    for record in store.read(["log"], set(finished.run_id)).to_pylist():
        blocked[record["run_id"]] = [event["outcome"] in ("repaired", "dropped") for event in json.loads(record["log"])]
    for names, own in list(finished.groupby(by))[:8]:
        panel = Panel(" ".join(map(str, names)), "links arrived", "blockings so far")
        for variant, seeds in own.groupby("variant", sort=False):
            length = min(len(blocked[run_id]) for run_id in seeds.run_id)
            so_far = np.cumsum([blocked[run_id][:length] for run_id in seeds.run_id], axis=1)
            panel.lines.append(Line(str(variant), np.arange(1, length + 1), so_far.mean(axis=0)))
        panels.append(panel)
    caption = "Means over the scenarios that every variant finished."
    return Plot(f"{key}-blockings", f"{key}: blockings along a deployment", caption, panels)


def _heat_map(key: str, runs: pd.DataFrame, rows: str, across: str) -> Plot:
    panels = []
    for (case, method), own in list(runs.groupby(["case", "method"], sort=False))[:2]:
        heat = own.groupby([rows, across]).objective.agg(lambda costs: costs.mean(skipna=False)).unstack()
        if heat.notna().any(axis=None):
            panels.append(Panel(f"{method} on {case}", across, rows, heat=heat))
    caption = "The mean objective; lighter is better. Blank where a run found no feasible plan."
    return Plot(f"{key}-heat-map", f"{key}: parameters", caption, panels)


def _by_period(key: str, runs: pd.DataFrame) -> Plot:
    both, panels = busiest_under_both_models(runs), []
    labels = {"interference_by_period": "interference", "lost_by_period": "estimated lost Erlang"}
    for column, label in labels.items() if len(both) else ():
        panels.append(panel := Panel(str(both.instance.iloc[0]), "period", label))
        for model in MODELS:
            curves = list(where(both, model=model)[column])
            panel.lines.append(Line.among(f"planned by {model}", np.arange(1, len(curves[0]) + 1), curves, np.mean))
    caption = "Both plans are scored on the real periods. Bands span the seeds and draws."
    return Plot(f"{key}-by-period", f"{key}: the two traffic models, period by period", caption, panels)
