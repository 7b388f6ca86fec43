"""The saved view that a study opens with in MLflow's UI: its filter, its columns and its charts.

The UI averages only the runs that it has loaded, which is 100 at first. So the view shows single runs, instance by
instance, and leaves means to the report. Its form is the UI's own, and a test opens it in a browser.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from pipeline.records.store import Store
from pipeline.tracking.entries import key_of
from pipeline.tracking.labels import Labelled

KEY = "freqlab"
TAG = f"mlflow.sharedViewState.{KEY}"
LEADING = ("objective", "lost_erlang_estimate", "repairs", "span")
"""The first two that a study has get the first columns, and a chart each."""
NO_AXES = (
    "run_id", "study", "part", "instance", "case", "graph", "group", "origin", "method", "variant", "seed",
    "best_known",
)  # fmt: skip
MOST_COLUMNS = 40
"""An experiment's tag holds 20,000 characters."""
LETTER = 7
"""The width of a letter, in pixels."""


def state_of(runs: Sequence[Labelled], store: Store) -> str:
    rows = [run.row for run in runs if run.is_current] or [run.row for run in runs]
    measured, axes = _metrics(rows, store), _axes(rows)
    leading = [name for name in LEADING if name in measured][:2]

    def parameter(name: str) -> tuple[str, int]:
        return f"params.`{key_of(name)}`", _width([name, *{str(row.get(name, "")) for row in rows}])

    def metric(name: str) -> tuple[str, int]:
        return f"metrics.`{key_of(name)}`", _width([name, "1234567"])

    has_methods = len({row["method"] for row in rows}) > 1
    columns = [
        *[parameter("method")] * has_methods,
        *map(metric, leading),
        *map(parameter, [*axes, "instance", "seed"]),  # not `case`, which MLflow's filter takes for SQL's keyword
        *((f"tags.`{name}`", 110) for name in ("budget", "grid", "code", "run_id")),
        *(metric(name) for name in measured if name not in leading),
    ][:MOST_COLUMNS]
    names = {f"{row['case']} {row['variant']} seed 00" for row in rows}
    widths = {"attributes.`Run Name`": min(_width(names), 430), "runDateAndNestInfo": 65, **dict(columns)}
    state = {
        "searchFilter": "tags.current = 'true'",
        "orderByKey": "tags.`mlflow.runName`",
        "orderByAsc": True,
        "selectedColumns": [key for key, _ in columns],
        "columnOrder": [*widths, "duration"],
        "columnWidths": widths,
        "runsHiddenMode": "FIRST_20_RUNS",
        **_charts(leading, ["instance", *axes[:3], *["method"] * has_methods]),
    }
    created = int(1000 * min(run.when for run in runs))
    return json.dumps({"name": "freqlab: current runs", "createdAt": created, "state": json.dumps(state)})


def _width(texts: Iterable[str]) -> int:
    return 30 + LETTER * max(map(len, texts))


def _metrics(rows: Sequence[dict[str, Any]], store: Store) -> list[str]:
    """The names of the study's metrics, sampled from a few runs of each method."""
    samples = defaultdict(list)
    for row in rows:
        samples[row["method"]].append(row["run_id"])
    texts = store.read(["metrics"], [run_id for some in samples.values() for run_id in some[:: len(some) // 5 + 1]])
    values = (item for text in texts["metrics"].to_pylist() for item in json.loads(text).items())
    found = sorted({name for name, value in values if isinstance(value, int | float)})
    return list(dict.fromkeys(["objective", "feasible", "cpu_seconds", *found]))


def _axes(rows: Sequence[dict[str, Any]]) -> list[str]:
    """What varies among the runs of one method."""
    first: dict[str, dict[str, Any]] = {}
    varying: dict[str, None] = {}
    for row in rows:
        other = first.setdefault(row["method"], row)
        varying |= {name: None for name, value in row.items() if value != other.get(name) and name not in NO_AXES}
    return list(varying)


def _charts(metrics: Sequence[str], parameters: Sequence[str]) -> dict[str, Any]:
    def section(key: str, name: str, columns: int) -> dict[str, Any]:
        return {"uuid": key, "name": name, "columns": columns, "cardHeight": 460, "display": True, "isReordered": True}

    def chart(key: str, place: str, kind: str, **more: Any) -> dict[str, Any]:
        return {"uuid": key, "metricSectionId": place, "type": kind, "deleted": False, "isGenerated": False, **more}

    axes = {"selectedParams": list(map(key_of, parameters)), "selectedMetrics": list(metrics), "showAllRuns": False}
    progress = {"metricKey": "best_so_far", "xAxisKey": "step", "scaleType": "linear", "lineSmoothness": 0}
    return {
        "isAccordionReordered": True,
        "compareRunSections": [
            section("bars", "Each run, coloured by variant", len(metrics)),
            section("axes", "From the axes to the result", 1),
            section("search", "The best objective so far, by thousandths of work or of a CPU second", 1),
        ],
        "compareRunCharts": [
            *(chart(name, "bars", "BAR", metricKey=name) for name in metrics),
            chart("parallel", "axes", "PARALLEL", **axes),
            chart("progress", "search", "LINE", **progress),
        ],
    }
