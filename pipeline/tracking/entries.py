"""A run as MLflow holds it."""

import json
import math
import re
from typing import NamedTuple

from pipeline.run import Record, checked_trace, thin
from pipeline.tracking.labels import Labelled

TRACE_POINTS = 20
COLUMNS = ("feasible", "objective", "cpu_seconds", "metrics", "plan", "trace", "error", "commit", "host", "printed")
"""Of the store."""
PROGRESS = {"best_so_far": "objective", "span_so_far": "span"}
"""The metrics that come from the trace, and their names there."""
SHOWN, GIVEN = "mlflow.runColor", "colour"
"""The tags of a run's colour, and of the one that freqlab gave it. They differ if a user has chosen another."""
STATUS = {"ok": "FINISHED", "failed": "FAILED"}


class Point(NamedTuple):
    key: str
    value: float
    timestamp: int
    step: int


class Entry(NamedTuple):
    name: str
    status: str
    began: int
    ended: int
    params: dict[str, str]
    tags: dict[str, str]
    metrics: list[Point]
    files: dict[str, str]


class Logged(NamedTuple):
    """What MLflow has of a run already."""

    id: str
    status: str
    is_deleted: bool
    tags: dict[str, str]
    variant: str
    has_files: bool = True
    has_unchecked_progress: bool = False


def entry_of(run: Labelled, record: Record, colours: dict[str, str]) -> Entry:
    row, ended = run.row, int(record["finished_at"] * 1000)
    params = {key_of(key): str(value)[:5000] for key, value in row.items() if key != "run_id" and value is not None}
    values = json.loads(record["metrics"]) | {key: record[key] for key in ("feasible", "objective", "cpu_seconds")}
    numbers = {key_of(k): float(v) for k, v in values.items() if isinstance(v, int | float) and math.isfinite(v)}
    metrics = [Point(key, value, ended, 0) for key, value in numbers.items()]
    for point in thin(checked_trace(record, row.get("model")), TRACE_POINTS):
        for name, field in PROGRESS.items():
            if (value := point[field]) is not None and math.isfinite(value):
                metrics.append(Point(name, value, ended + len(metrics), round(1000 * point["work"])))
    tags = {key: record[key] for key in ("run_id", "commit", "host", "status") if record[key]}
    files = {"plan.csv": record["plan"], "error.txt": record["error"], "printed.txt": record["printed"]}
    return Entry(
        f"{row['case']} {row['variant']} seed {row['seed']}"[:250],
        STATUS[record["status"]],
        ended - int(1000 * (record["cpu_seconds"] or 0)),
        ended,
        params,
        tags | run.tags | colours,
        metrics,
        {name: text for name, text in files.items() if text},
    )


def key_of(name: str) -> str:
    return re.sub(r"[^\w\- ]", "_", name)[:250]
