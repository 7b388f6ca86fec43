"""Repeating a whole pack: its plans are scored again, its runs computed again, and the two sets compared."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline import views
from pipeline.console import counted, err, out
from pipeline.execution import cluster
from pipeline.grids import catalogue
from pipeline.grids.grid import Grid
from pipeline.grids.programs import checksum
from pipeline.grids.schema import Config
from pipeline.packing import unpack
from pipeline.records.launches import every_launch
from pipeline.records.results import Manifest
from pipeline.records.store import SCHEMA, Store
from pipeline.repeating import StoredRun, varied_as
from pipeline.report import summary
from pipeline.run import stored_recipe
from pipeline.sweep import computing, keep_inputs
from solvers.model.errors import InputError, require
from solvers.model.instance import Instance

SAME, TIMED, FAILS = "the same", "limited by time, so not expected to be the same", "failed both times"
MOST_LISTED = 10


def repeat(file: Path, config: Config) -> int:
    """Returns the exit status."""
    require(file.is_file(), f"{file}: no such file")
    cluster.review(config.ray)
    folder = Path(config.out).expanduser()
    packed = folder / f"packed-{checksum(file)[:8]}"
    if not packed.is_dir() and folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError.at(folder, None, "this is neither empty nor a repetition of this pack. Choose another out=.")
    left_out = unpack(file, packed)
    then, now = Store(packed), Store(folder)
    stored = _stored_runs(then, launches := every_launch(then))
    grid, new_ids, faults = _grid_of(stored, left_out, config)
    plans = counted(sum(bool(run.record["plan"]) for run in stored.values()), "plan")  # a failed run has none
    out.print(f"{plans} checked: {f'{len(faults)} score otherwise' if faults else 'all as stored'}")
    if changed := sum(old != new for old, new in new_ids.items()):
        out.print(f"{counted(changed, 'run')} will use other code than in the pack: freqlab or an installed program")
    again = [_renamed(launch, new_ids) for launch in launches]
    with now.writing():
        keep_inputs(grid, now)
        for launch in again:
            launch.save(now)
        with computing(config, now) as compute:
            compute([grid], now.finished())
        now.compact()
        for old, new in zip(launches, again, strict=True):
            summary.print_side_by_side(
                old, pd.read_parquet(old.folder(then) / "runs.parquet"), views.write_files(new, now)
            )
            out.print(f"packed:   {old.folder(then) / 'report.html'}\nrepeated: {new.folder(now) / 'report.html'}")
    records = {record["run_id"]: record for record in now.read(SCHEMA.names, grid.runs).to_pylist()}
    outcomes = {key: _outcome(run, records[new_ids[key]]) for key, run in stored.items()}
    faults |= {key: outcome for key, outcome in outcomes.items() if outcome not in (SAME, TIMED, FAILS)}
    for outcome, count in Counter("DIFFERENT" if key in faults else own for key, own in outcomes.items()).items():
        out.print(f"{counted(count, 'run')}: {outcome}")
    for key, fault in list(faults.items())[:MOST_LISTED]:
        row = stored[key].rows[0]
        err.print(f"different: {row['case']} {row['variant']} seed {row['seed']} ({key[:8]}): {fault}")
    return int(bool(faults))


def _stored_runs(store: Store, launches: list[Manifest]) -> dict[str, StoredRun]:
    rows: dict[str, list[dict[str, Any]]] = {}
    for row in (row for launch in launches for row in launch.rows):
        rows.setdefault(row["run_id"], []).append(row)
    return {
        record["run_id"]: StoredRun(store, record, stored_recipe(record["recipe"]), rows[record["run_id"]])
        for record in store.read(SCHEMA.names, rows).to_pylist()
    }


def _grid_of(
    stored: dict[str, StoredRun], left_out: dict[str, str], config: Config
) -> tuple[Grid, dict[str, str], dict[str, str]]:
    """With the id that each run has today, and what is wrong with the plans that are stored."""
    grid, new_ids, faults = Grid("of the pack"), {}, {}
    for key, run in stored.items():
        if (fingerprint := run.recipe["instance"]) not in grid.instances:
            name = left_out.get(fingerprint)
            grid.instances[fingerprint] = _fetched(name, run, config) if name else run.instance()
        instance = grid.instances[fingerprint]
        if run.record["plan"] and (score := run.score(instance)) != run.record["objective"]:
            faults[key] = f"its plan scores {score}, not {run.record['objective']}"
        new = run.today(instance)
        grid.runs[new.run_id], new_ids[key] = new, new.run_id
        grid.rows += ({**row, "run_id": new.run_id} for row in run.rows)
    return grid, new_ids, faults


def _fetched(name: str, run: StoredRun, config: Config) -> Instance:
    (entry,) = catalogue.find(name, config.data)
    instance = varied_as(entry.load(), run.rows[0])
    require(instance.fingerprint() == run.recipe["instance"], f"{name} is not the network that the pack's runs had")
    return instance


def _renamed(launch: Manifest, new_ids: dict[str, str]) -> Manifest:
    return replace(
        launch, rows=[{**row, "run_id": new_ids[row["run_id"]]} for row in launch.rows if row["run_id"] in new_ids]
    )


def _outcome(run: StoredRun, again: dict[str, Any]) -> str:
    if again["status"] == "failed":
        return FAILS if run.record["status"] == "failed" else f"it fails: {again['error'].strip().splitlines()[-1]}"
    if not (differences := run.differences(again)):
        return SAME
    return TIMED if run.is_timed else f"it has another {', '.join(differences)}"
