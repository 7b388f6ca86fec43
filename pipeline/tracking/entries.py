"""A run as MLflow holds it, with a colour for each variant of a study that it keeps and that no other has."""

import colorsys
import json
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import count
from typing import NamedTuple

from pipeline.run import Record, checked_trace, thin
from pipeline.tracking.labels import Labelled

TRACE_POINTS = 20
COLUMNS = ("feasible", "objective", "cpu_seconds", "metrics", "plan", "trace", "error", "commit", "host", "printed")
"""The columns of the store that `entry_of` needs."""
PROGRESS = {"best_so_far": "objective", "span_so_far": "span"}
"""The metrics that come from the trace, and their names there."""
SHOWN, GIVEN = "mlflow.runColor", "colour"
"""The tags of a run's colour, and of the one that freqlab gave it. They differ if a user has chosen another."""
STATUS = {"ok": "FINISHED", "failed": "FAILED"}
FIRST = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7f7f7f", "#b8a900", "#5d3a9b", "#000000")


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
    """Whether it has `PROGRESS` that does not end at the checker's cost, which earlier releases also logged."""


def entry_of(run: Labelled, record: Record, colours: dict[str, str]) -> Entry:
    row, ended = run.row, int(record["finished_at"] * 1000)
    params = {key_of(key): str(value)[:5000] for key, value in row.items() if key != "run_id" and value is not None}
    values = json.loads(record["metrics"]) | {key: record[key] for key in ("feasible", "objective", "cpu_seconds")}
    numbers = {key_of(k): float(v) for k, v in values.items() if isinstance(v, int | float) and math.isfinite(v)}
    metrics = [Point(key, value, ended, 0) for key, value in numbers.items()]
    clock = "seconds" if row.get("cpu_budget") else "work"
    for point in thin(checked_trace(record, row.get("model")), TRACE_POINTS):
        for name, field in PROGRESS.items():
            if (value := point[field]) is not None and math.isfinite(value):
                metrics.append(Point(name, value, ended + len(metrics), round(1000 * point[clock])))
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


def colours_of(variants: Iterable[str], logged: Collection[Logged]) -> dict[str, str]:
    """A variant keeps the colour that its logged runs have. Where those disagree, a run with the tag `GIVEN` wins
    over one without, and then the majority."""
    claims = Counter((GIVEN in run.tags, run.variant, colour) for run in logged if (colour := _ours(run)))
    colours: dict[str, str] = {}
    taken = set()
    for _, variant, colour in sorted(claims, key=lambda claim: (not claim[0], -claims[claim], claim)):
        if variant not in colours and colour not in taken:
            taken.add(colours.setdefault(variant, colour))
    taken |= {run.tags[SHOWN] for run in logged if _is_users(run)}
    new = [name for name in dict.fromkeys(variants) if name not in colours]
    return colours | dict(zip(new, _palette(taken), strict=False))


def colour_tags(colour: str, before: Logged | None) -> dict[str, str]:
    return {GIVEN: colour, SHOWN: before.tags[SHOWN] if before and _is_users(before) else colour}


def _ours(run: Logged) -> str | None:
    """Earlier releases did not note what they gave, but took it from `FIRST`."""
    return run.tags.get(GIVEN) or (run.tags[SHOWN] if run.tags.get(SHOWN) in FIRST else None)


def _is_users(run: Logged) -> bool:
    return run.tags.get(SHOWN) not in (None, _ours(run))


def _palette(taken: set[str]) -> Iterator[str]:
    """Irrational steps in hue, saturation and value never come round, and keep neighbours far apart."""
    for k in count():
        rgb = colorsys.hsv_to_rgb(k * (5**0.5 - 1) / 2 % 1, 0.5 + k * 2**0.5 % 0.5, 0.5 + k * 3**0.5 % 0.45)
        colour = FIRST[k] if k < len(FIRST) else "#" + bytes(round(255 * part) for part in rgb).hex()
        if colour not in taken:
            taken.add(colour)
            yield colour
