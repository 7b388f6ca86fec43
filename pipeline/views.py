"""Everything that is derived from the store: `runs.parquet`, the report, and MLflow."""

import hashlib
import json
import math
import os
import shlex
import subprocess
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import pandas as pd

from pipeline import SweepError
from pipeline.console import warn
from pipeline.execution.environment import PYTHON, search_path
from pipeline.passwords import hidden
from pipeline.records.folders import own_files, require_own_folder, write_own
from pipeline.records.launches import as_earlier
from pipeline.records.results import Manifest, is_table_of, join, report_stamp, write_runs
from pipeline.records.store import Store
from pipeline.tracking.address import VARIABLE

FOLLOW_EVERY = 600
FILES = ("tables", "plots", "runs.parquet", "report.html")


def write_files(manifest: Manifest, store: Store, force: bool = False) -> pd.DataFrame:
    """Write the launch's folder. Drawing is slow, so a report that would come out the same is left alone."""
    require_own_folder(folder := manifest.folder(store))
    runs = write_runs(join(manifest, store), manifest, folder).to_pandas()
    digest = hashlib.sha256((folder / "runs.parquet").read_bytes())
    digest.update(json.dumps([len(manifest.rows), *map(manifest.config.get, ("budget", "studies", "claims"))]).encode())
    report = Path(__file__).with_name("report")
    for source in sorted([*report.rglob("*.py"), *report.glob("*.html")]):
        digest.update(source.read_bytes())
    whole = (folder / "tables").is_dir() and (folder / "plots").is_dir()
    if force or not whole or report_stamp(folder) != digest.hexdigest():
        from pipeline.report.page import write_report

        write_report(manifest, runs, store, folder, digest.hexdigest())
    return runs


def set_aside(manifest: Manifest, store: Store) -> Path | None:
    """Keep the latest launch as an earlier one, before another takes its place. None if it has no result."""
    rows = join(manifest, store)
    if not rows:
        return None
    kept = as_earlier(manifest, store)
    source, folder = manifest.folder(store), kept.folder(store)
    if all((source / name).exists() for name in FILES) and is_table_of(source, manifest, rows):
        write_own(folder, {name: (source / name).read_bytes() for name in own_files(source)}, drop=FILES)
    else:
        write_files(kept, store)
    kept.save(store)
    return folder


def track(out: Path, uri: str | None, grids: Collection[str] | None = None) -> dict[str, str] | None:
    """Bring MLflow up to date, and return its experiments' ids by name. Its trouble is only a warning."""
    try:
        from pipeline.tracking.tracker import Tracker

        with Tracker(out, uri) as tracker:
            tracker.update(grids)
            return tracker.experiments
    except SweepError as error:
        warn(f"MLflow gets no runs, but every result is stored. Its database was not touched: {error}")
    except Exception as error:
        cause = hidden((str(error).strip().splitlines() or [type(error).__name__])[0])[:300]
        words = ["freqlab", "track", str(out), *(f"--grid={grid}" for grid in sorted(grids or ()))]
        command = shlex.join(words + ([f"--uri={hidden(uri)}"] if uri else []))
        warn(f"MLflow is not up to date ({cause}). Every result is stored. Once that is mended, run: {command}")
    return None


class Follower:
    """Keeps MLflow near a long sweep, from a process of its own, so that logging never holds up scheduling."""

    def __init__(self, out: Path, uri: str | None, grids: Collection[str] | None, enabled: bool) -> None:
        self.command = [*PYTHON, "-m", "pipeline", "track", f"--out={out.resolve()}"]
        self.command += [f"--grid={grid}" for grid in grids or ()] + ["--uri=env"] * bool(uri)
        # Other users of the machine can read a command line, but not an environment.
        self.environment = os.environ | search_path() | {VARIABLE: uri or ""}
        self.due = time.monotonic() + FOLLOW_EVERY if enabled else math.inf
        self.process: subprocess.Popen | None = None

    def poll(self) -> None:
        if self.process is None and time.monotonic() > self.due:
            quiet = subprocess.DEVNULL
            self.process = subprocess.Popen(self.command, stdout=quiet, stderr=quiet, env=self.environment)
        elif self.process and self.process.poll() is not None:
            self.process, self.due = None, time.monotonic() + FOLLOW_EVERY

    def close(self) -> None:
        if self.process:
            self.process.terminate()  # so that it can undo its transaction, and leaves no lock
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(10)
            self.process.kill()
            self.process.wait()
