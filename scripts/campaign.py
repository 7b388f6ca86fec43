"""The campaign that is kept in `campaign/`, whose report `freqlab report campaign` writes.

    python scripts/campaign.py keep RESULTS    replace it by the grid `paper` of a results folder
    python scripts/campaign.py repeat [COUNT]  run so many of each variant's runs again, and compare; default 1

It is a store without instances and plans. A plan leaves its checksum, and of traces, logs and lists there is only what
the report draws.
"""

import json
import shutil
import sys
import tempfile
from collections.abc import Collection, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from pipeline.records.results import Manifest
from pipeline.records.store import SCHEMA, Store
from pipeline.repeating import StoredRun, checksums
from pipeline.run import Record, thin
from pipeline.views import write_files

KEPT = Path(__file__).parents[1] / "campaign"
TRACE_POINTS = 60
DRAWN = {
    "traffic_models": ("interference_by_period", "traffic_by_period", "lost_by_period"),
    "traffic_parameters": ("fitness_by_generation",),
}
"""The lists among the metrics that are kept, by part."""


class Watched(Store):
    """Notes whose traces and logs are read, and sends the report elsewhere."""

    def __init__(self, out: Path, elsewhere: Path) -> None:
        super().__init__(out)
        self.folder, self.drawn = elsewhere / "store", dict[str, set[str]](trace=set(), log=set())

    def read(self, columns: Sequence[str], run_ids: Collection[str] | None = None) -> pa.Table:
        for name in self.drawn.keys() & set(columns):
            self.drawn[name].update(run_ids or ())
        return super().read(columns, run_ids)


def slim(record: Record, parts: set[str], drawn: dict[str, set[str]]) -> Record:
    lists = {name for part in parts for name in DRAWN.get(part, ())}
    metrics = {key: own for key, own in json.loads(record["metrics"]).items() if type(own) is not list or key in lists}
    kept: dict[str, Any] = {"metrics": json.dumps(metrics | checksums(record)), "finished_at": 0}
    kept["cpu_seconds"] = record["cpu_seconds"] and round(record["cpu_seconds"], 3)
    if record["run_id"] in drawn["trace"]:
        kept["trace"] = [point | {"seconds": None} for point in thin(record["trace"], TRACE_POINTS)]
    if record["run_id"] in drawn["log"]:
        kept["log"] = json.dumps([{"outcome": event["outcome"]} for event in json.loads(record["log"])])
    return record | dict.fromkeys(("plan", "trace", "log", "host", "printed")) | kept


def keep(results: Path, target: Path = KEPT, grid: str = "paper") -> None:
    manifest = Manifest.load(Store(results), grid)
    with tempfile.TemporaryDirectory() as elsewhere:
        write_files(manifest, watched := Watched(results, Path(elsewhere)))
    parts: dict[str, set[str]] = {}
    for row in manifest.rows:
        parts.setdefault(row["run_id"], set()).update(row["part"].split("+"))
    table, order = Store(results).read(SCHEMA.names, parts), {run_id: k for k, run_id in enumerate(parts)}
    batches = (batch.to_pylist() for batch in table.to_batches(1000))
    records = [slim(record, parts[record["run_id"]], watched.drawn) for batch in batches for record in batch]
    shutil.rmtree(target / "store", ignore_errors=True)
    with (store := Store(target)).writing():
        store.append(sorted(records, key=lambda record: order[record["run_id"]]))
        words = [word for word in manifest.overrides if not word.startswith(("out=", "data=", "mlflow.", "ray."))]
        replace(manifest, config=manifest.config | {"out": "results", "data": None}, overrides=words).save(store)
    (store.folder / "lock").unlink(missing_ok=True)
    size = sum(file.stat().st_size for file in store.folder.rglob("*.parquet"))
    print(f"{len(records):,} of {len(parts):,} runs are kept in {size / 1e6:.1f} MB")


def differences(run_id: str) -> list[str]:
    stored = StoredRun.find(Store(KEPT), run_id)
    return list(stored.differences(stored.repeat(stored.instance())[0]))


def repeat(count: int) -> int:
    store = Store(KEPT)
    rows = pd.DataFrame(Manifest.load(store, "paper").rows)
    rows = rows[rows.run_id.isin(store.finished())].sample(frac=1, random_state=0)
    sample = rows.groupby(["study", "variant"]).head(count).drop_duplicates("run_id")
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(differences, sample.run_id))
    for run, names in zip(sample.itertuples(), found, strict=True):
        if names:
            print(f"{run.run_id}, {run.variant} on {run.case}, differs in {', '.join(names)}")
    print(f"{found.count([])} of {len(found)} runs repeat exactly")
    return int(any(found))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["keep", results]:
            keep(Path(results))
        case ["repeat", *count]:
            sys.exit(repeat(int(count[0]) if count else 1))
        case _:
            sys.exit(__doc__)
