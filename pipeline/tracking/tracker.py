"""MLflow, as a view of the store: one experiment a study, one flat run a run."""

import fcntl
import json
import logging
import math
import os
import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pipeline.execution.offline import stay_offline

stay_offline()
os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "1")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "15")

from mlflow import MlflowClient  # noqa: E402
from mlflow.entities import Metric, Param, RunTag  # noqa: E402

from pipeline.records.results import Manifest  # noqa: E402
from pipeline.records.store import Store  # noqa: E402
from pipeline.run import thin  # noqa: E402

logging.getLogger("mlflow").setLevel(logging.ERROR)

TRACE_POINTS = 20
CHUNK = 500
SUMMARIES = "grid summaries"
MLFLOW_STATUS = {"ok": "FINISHED", "failed": "FAILED"}


def database_uri(file: Path) -> str:
    return f"sqlite:///{quote(str(file.resolve()))}"


class Tracker:
    """Brings MLflow up to date. Repeating it, or interrupting it, never makes a duplicate."""

    def __init__(self, out: Path, uri: str | None) -> None:
        self.out, self.uri, self.store = out.resolve(), uri, Store(out)
        self.experiments: dict[str, str] = {}

    def __enter__(self) -> "Tracker":
        self._lock = (self.store.folder / "mlflow.lock").open("a")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX)
            self.client = MlflowClient(self.uri or self._own_database())
        except BaseException:
            self._lock.close()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        self._lock.close()

    def _own_database(self) -> str:
        """Open `mlflow.db`. If the folder has moved, its artifact paths are wrong, so start a new one."""
        file = self.out / "mlflow.db"
        if file.exists():
            with closing(sqlite3.connect(file, timeout=3)) as database:
                database.execute("BEGIN IMMEDIATE")
                places = database.execute(
                    "SELECT artifact_location FROM experiments WHERE experiment_id > 0"
                ).fetchall()
            if any(place != self._artifacts for (place,) in places if place.endswith("/artifacts")):
                file.rename(self.out / f"mlflow.db.before-move-{time.time_ns():x}")
        if not file.exists():
            # A database whose creation was interrupted is beyond repair, so it is made under another name.
            for leftover in (*self.out.glob(".mlflow-draft-*"), *self.out.glob("mlflow.db-*")):
                leftover.unlink()
            draft = self.out / f".mlflow-draft-{time.time_ns():x}"
            MlflowClient(database_uri(draft)).search_experiments()
            draft.rename(file)
            with closing(sqlite3.connect(file)) as database:
                database.execute("PRAGMA journal_mode=WAL")
        return database_uri(file)

    @property
    def _artifacts(self) -> str:
        return (self.out / "artifacts").as_uri()

    def experiment(self, name: str) -> str:
        found = self.client.get_experiment_by_name(name)
        if found is None:
            served = self.uri is not None and self.uri.startswith("http")
            self.experiments[name] = self.client.create_experiment(name, None if served else self._artifacts)
        else:
            self.experiments[name] = found.experiment_id
            if found.lifecycle_stage == "deleted":
                self.client.restore_experiment(found.experiment_id)
        return self.experiments[name]

    def log_summary(self, manifest: Manifest, stamp: str | None) -> None:
        """One run for the grid, with its report and its resolved config. `stamp` identifies the report."""
        experiment = self.experiment(SUMMARIES)
        run = next((run for run in self._existing(experiment) if run.data.tags.get("grid") == manifest.grid), None)
        run = run or self.client.create_run(experiment, tags={"grid": manifest.grid}, run_name=f"grid {manifest.grid}")
        if run.data.tags.get("report") != str(stamp):
            self.client.log_dict(run.info.run_id, manifest.config, "config.yaml")
            if stamp:
                self.client.log_artifact(run.info.run_id, str(self.out / manifest.grid / "report.html"))
            self.client.set_terminated(run.info.run_id)
            self.client.set_tag(run.info.run_id, "report", str(stamp))

    def _existing(self, experiment: str) -> Iterator[Any]:
        token = None
        while True:
            page = self.client.search_runs([experiment], max_results=5000, page_token=token)
            yield from page
            if not (token := page.token):
                return

    def log_runs(self, manifest: Manifest) -> int:
        """Returns how many runs were added or renewed."""
        stored = self.store.read([], {row["run_id"] for row in manifest.rows})
        statuses = dict(zip(stored["run_id"].to_pylist(), stored["status"].to_pylist(), strict=True))
        count = 0
        for study in dict.fromkeys(row["study"] for row in manifest.rows):
            experiment = self.experiment(study)
            existing = {run.data.tags.get("run_id"): run.info for run in self._existing(experiment)}
            rows = {row["run_id"]: row for row in manifest.rows if row["study"] == study and row["run_id"] in statuses}
            due = [key for key in rows if key not in existing or existing[key].status != MLFLOW_STATUS[statuses[key]]]
            for first in range(0, len(due), CHUNK):
                columns = [
                    "feasible",
                    "objective",
                    "cpu_seconds",
                    "metrics",
                    "plan",
                    "trace",
                    "error",
                    "commit",
                    "host",
                ]
                for record in self.store.read(columns, due[first : first + CHUNK]).to_pylist():
                    self._log(experiment, rows[record["run_id"]], record, existing.get(record["run_id"]))
            count += len(due)
        return count

    def _log(self, experiment: str, row: dict[str, Any], record: dict[str, Any], info: Any) -> None:
        ended = int(record["finished_at"] * 1000)
        params = [
            Param(_key(key), str(value)[:5000]) for key, value in row.items() if key != "run_id" and value is not None
        ]
        if info is None:
            name = f"{row['case']} {row['variant']} seed {row['seed']}"
            began = ended - int(1000 * (record["cpu_seconds"] or 0))
            info = self.client.create_run(experiment, began, {"run_id": row["run_id"]}, name).info
        else:
            logged = self.client.get_run(info.run_id).data.params
            params = [param for param in params if param.key not in logged]
        values = json.loads(record["metrics"]) | {key: record[key] for key in ("feasible", "objective", "cpu_seconds")}
        metrics = [
            Metric(_key(k), float(v), ended, 0)
            for k, v in values.items()
            if isinstance(v, int | float) and math.isfinite(v)
        ]
        for point in thin(record["trace"] or [], TRACE_POINTS):
            for name, value in (("best_so_far", point["objective"]), ("span_so_far", point["span"])):
                if value is not None:
                    metrics.append(Metric(name, value, ended + len(metrics), round(1000 * point["work"])))
        tags = {"commit": record["commit"], "host": record["host"], "status": record["status"]}
        self.client.log_batch(info.run_id, metrics, params, [RunTag(k, v) for k, v in tags.items() if v])
        name, text = ("plan.csv", record["plan"]) if record["status"] == "ok" else ("error.txt", record["error"])
        self.client.log_text(info.run_id, text, name)
        self.client.set_terminated(info.run_id, MLFLOW_STATUS[record["status"]], ended)


def _key(name: str) -> str:
    return re.sub(r"[^\w\- ]", "_", name)[:250]
