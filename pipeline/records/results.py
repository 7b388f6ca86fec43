"""A launch's manifest says which runs it has and what it calls them. Joined with the store, it gives `runs.parquet`."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.passwords import all_hidden
from pipeline.records.folders import launch_in, write_own
from pipeline.records.store import SCHEMA, Store, parquet_bytes, read_verified
from solvers.formats.files import write_atomically
from solvers.model.errors import InputError, unknown

ALWAYS = {
    **dict.fromkeys(("run_id", "study", "instance", "group", "method"), pa.string()),
    **{name: SCHEMA.field(name).type for name in ("seed", "status", "feasible", "objective", "cpu_seconds", "error")},
    **dict.fromkeys(("part", "case", "graph", "origin", "variant", "objective_name", "verdict"), pa.string()),
    **dict.fromkeys(("work", "seconds", "best_known", "bound", "gap", "interference"), pa.float64()),
}
SCORED = ("status", "feasible", "objective", "cpu_seconds", "error")
METADATA = ("config", "launched_at", "overrides")
"""The fields of a manifest that its file holds as JSON, beside the rows."""


@dataclass(frozen=True)
class Manifest:
    grid: str
    rows: list[dict[str, Any]]
    config: dict[str, Any]
    launched_at: float | None = None
    """Format version 1 has neither this nor the overrides."""
    overrides: Sequence[str] = ()
    launch: str | None = None
    """Its name among the earlier launches. None for the grid's latest."""

    @cached_property
    def key(self) -> str:
        """Equal for launches of the same runs under the same names."""
        labels = sorted(
            " ".join(row[name] for name in ("run_id", "study", "part", "case", "variant")) for row in self.rows
        )
        return hashlib.sha256("\n".join([self.config["budget"]["name"], *labels]).encode()).hexdigest()[:10]

    def file(self, store: Store) -> Path:
        place = f"launches/{self.grid}/{self.launch}" if self.launch else f"grids/{self.grid}"
        return store.folder / f"{place}.parquet"

    def folder(self, store: Store) -> Path:
        """Of its tables and its report."""
        return store.folder.parent / (f"{self.grid}/launches/{self.launch}" if self.launch else self.grid)

    def save(self, store: Store) -> None:
        file = self.file(store)
        file.parent.mkdir(parents=True, exist_ok=True)
        metadata = {key: json.dumps(all_hidden(getattr(self, key))) for key in METADATA}
        write_atomically(file, parquet_bytes(typed_table(self.rows).replace_schema_metadata(metadata)))

    @classmethod
    def load(cls, store: Store, grid: str, launch: str | None = None) -> "Manifest":
        path = cls(grid, [], {}, launch=launch).file(store)
        try:
            table = read_verified(path)
            rows = [{key: value for key, value in row.items() if value is not None} for row in table.to_pylist()]
            metadata = {key.decode(): all_hidden(json.loads(value)) for key, value in table.schema.metadata.items()}
            return cls(grid, rows, launch=launch, **{key: metadata[key] for key in METADATA if key in metadata})
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            remedy = "Delete it" if launch else f"Launch +grid={grid} again to restore it"
            raise InputError.at(path, None, f"damaged. {remedy}; no run is lost.") from None


def grid_names(store: Store) -> list[str]:
    return sorted(file.stem for file in (store.folder / "grids").glob("*.parquet"))


def require_launched(out: Path, grids: Iterable[str] = ()) -> None:
    if not (names := grid_names(Store(out))):
        raise InputError.at(out, None, "no sweep has been launched in this folder")
    for grid in grids:
        if grid not in names:
            raise unknown(f"grid in {out}", grid, names)


def all_manifests(out: Path, only: str | None = None) -> list[Manifest]:
    """Of each grid's latest launch."""
    require_launched(out, [only] if only else [])
    store = Store(out)
    return [Manifest.load(store, name) for name in ([only] if only else grid_names(store))]


def join(manifest: Manifest, store: Store) -> list[dict[str, Any]]:
    """The manifest's rows that are stored, each with its outcome and metrics."""
    table = store.read([*SCORED, "metrics"], {row["run_id"] for row in manifest.rows})
    records = {record["run_id"]: record for record in table.to_pylist()}
    return [
        {**_metrics(record, row), **row, **{name: record[name] for name in SCORED}}
        for row in manifest.rows
        if (record := records.get(row["run_id"]))
    ]


def _metrics(record: dict[str, Any], row: dict[str, Any]) -> dict[str, Any]:
    """A metric that shares its name with a parameter would be hidden by it, so it gets a prefix."""
    return {f"measured_{name}" if name in row else name: value for name, value in json.loads(record["metrics"]).items()}


def write_runs(rows: Sequence[dict[str, Any]], manifest: Manifest, folder: Path) -> pa.Table:
    table = typed_table(rows, ALWAYS).replace_schema_metadata({"launch": manifest.key})
    words = "".join(f"{word}\n" for word in all_hidden(manifest.overrides))
    drop = ["report.html"] * (launch_in(folder) != manifest.key)  # a report never stands beside another launch's runs
    write_own(folder, {"runs.parquet": parquet_bytes(table), "overrides.txt": words}, drop)
    return table


def is_table_of(folder: Path, manifest: Manifest, rows: Sequence[dict[str, Any]] | None = None) -> bool:
    """Whether the folder's `runs.parquet` is of this launch, and if `rows` are given, has just those."""
    if launch_in(folder) not in (manifest.key, "" if manifest.launched_at is None else manifest.key):
        return False
    if rows is None:
        return True
    with pq.ParquetFile(folder / "runs.parquet") as file:
        written = file.read(["run_id", "status"]).to_pylist()
    return written == [{"run_id": row["run_id"], "status": row["status"]} for row in rows]


def report_stamp(folder: Path) -> str | None:
    """The hash of what a report was made from, which stands in its second line."""
    try:
        with (folder / "report.html").open(encoding="utf-8", errors="replace") as page:
            return page.read(200).splitlines()[1].strip("<!-> ")
    except (FileNotFoundError, IndexError):
        return None


def typed_table(rows: Sequence[dict[str, Any]], first: Iterable[str] = ()) -> pa.Table:
    """A column for every key of any row. Values of mixed kinds become text."""
    columns = {}
    for name in dict.fromkeys([*first, *(key for keys in dict.fromkeys(map(tuple, rows)) for key in keys)]):
        values = [row.get(name) for row in rows]
        try:
            columns[name] = pa.array(values, ALWAYS.get(name))
        except (pa.ArrowException, OverflowError):
            columns[name] = pa.array([None if value is None else str(value) for value in values])
    return pa.table(columns)
