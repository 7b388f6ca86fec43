"""Everything that is derived from the store: `runs.parquet`, the report, and MLflow."""

import hashlib
import json
import math
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pipeline.console import warn
from pipeline.grids.schema import Mlflow
from pipeline.records.results import Manifest, join, write_runs
from pipeline.records.store import Store

FOLLOW_EVERY = 600


def write_files(manifest: Manifest, store: Store, force: bool = False) -> pd.DataFrame:
    """Write the grid's folder. Drawing is slow, so a report that would come out the same is left alone."""
    folder = store.folder.parent / manifest.grid
    runs = write_runs(join(manifest, store), folder).to_pandas()
    digest = hashlib.sha256((folder / "runs.parquet").read_bytes())
    digest.update(json.dumps([len(manifest.rows), manifest.config["budget"], manifest.config["studies"]]).encode())
    report = Path(__file__).with_name("report")
    for source in sorted([*report.rglob("*.py"), *report.glob("*.html")]):
        digest.update(source.read_bytes())
    whole = (folder / "tables").is_dir() and (folder / "plots").is_dir()
    if force or not whole or report_stamp(folder) != digest.hexdigest():
        from pipeline.report.page import write_report

        write_report(manifest, runs, store, folder, digest.hexdigest())
    return runs


def report_stamp(folder: Path) -> str | None:
    """The hash of what a report was made from, which stands in its second line."""
    try:
        with (folder / "report.html").open(encoding="utf-8", errors="replace") as page:
            return page.read(200).splitlines()[1].strip("<!-> ")
    except (FileNotFoundError, IndexError):
        return None


def track(manifests: Sequence[Manifest], out: Path, uri: str | None) -> dict[str, str] | None:
    """Bring MLflow up to date, and return its experiments' ids by name. Its trouble is only a warning."""
    try:
        from pipeline.tracking.tracker import Tracker

        with Tracker(out, uri) as tracker:
            for manifest in manifests:
                tracker.log_runs(manifest)
                tracker.log_summary(manifest, report_stamp(out / manifest.grid))
            return tracker.experiments
    except Exception as error:
        cause = (str(error).strip().splitlines() or [type(error).__name__])[0][:300]
        warn(f"MLflow is not up to date ({cause}). Every result is stored, and the next launch catches up.")
        return None


class Follower:
    """Keeps MLflow near a long sweep, from a process of its own, so that logging never holds up scheduling."""

    def __init__(self, out: Path, grid: str, settings: Mlflow) -> None:
        self.command = [sys.executable, "-m", "pipeline", "track", f"--out={out.resolve()}", f"--grid={grid}"]
        self.command += [f"--uri={settings.uri}"] if settings.uri else []
        self.due = time.monotonic() + FOLLOW_EVERY if settings.enabled else math.inf
        self.process: subprocess.Popen | None = None

    def poll(self) -> None:
        if self.process is None and time.monotonic() > self.due:
            self.process = subprocess.Popen(self.command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        elif self.process and self.process.poll() is not None:
            self.process, self.due = None, time.monotonic() + FOLLOW_EVERY

    def close(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()
