"""A grid's manifest says which runs it has and what it calls them. Joined with the store, it gives `runs.parquet`."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.records.store import SCHEMA, Store, parquet_bytes
from solvers.core.errors import InputError, unknown
from solvers.formats.files import write_atomically

ALWAYS = {
    **dict.fromkeys(("run_id", "study", "instance", "group", "method"), pa.string()),
    **{name: SCHEMA.field(name).type for name in ("seed", "status", "feasible", "objective", "cpu_seconds", "error")},
    **dict.fromkeys(("part", "case", "origin", "variant", "objective_name", "verdict"), pa.string()),
    **dict.fromkeys(("work", "seconds", "best_known", "bound", "gap", "interference"), pa.float64()),
}
SCORED = ("status", "feasible", "objective", "cpu_seconds", "error")


@dataclass(frozen=True)
class Manifest:
    grid: str
    rows: list[dict[str, Any]]
    config: dict[str, Any]

    def save(self, store: Store) -> None:
        file = store.folder / "grids" / f"{self.grid}.parquet"
        file.parent.mkdir(exist_ok=True)
        table = typed_table(self.rows).replace_schema_metadata({"config": json.dumps(self.config)})
        write_atomically(file, parquet_bytes(table))

    @classmethod
    def load(cls, store: Store, grid: str) -> "Manifest":
        path = store.folder / "grids" / f"{grid}.parquet"
        try:
            with pq.ParquetFile(path, page_checksum_verification=True) as file:
                table = file.read()
            rows = [{key: value for key, value in row.items() if value is not None} for row in table.to_pylist()]
            return cls(grid, rows, json.loads(table.schema.metadata[b"config"]))
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError.at(
                path, None, f"damaged. Launch +grid={grid} again to restore it; no run is lost."
            ) from None


def grid_names(store: Store) -> list[str]:
    return sorted(file.stem for file in (store.folder / "grids").glob("*.parquet"))


def all_manifests(out: Path, only: str | None = None) -> list[Manifest]:
    store = Store(out)
    if not (names := grid_names(store)):
        raise InputError.at(out, None, "no sweep has been launched in this folder")
    if only and only not in names:
        raise unknown(f"grid in {out}", only, names)
    return [Manifest.load(store, name) for name in ([only] if only else names)]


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


def write_runs(rows: Sequence[dict[str, Any]], folder: Path) -> pa.Table:
    table = typed_table(rows, ALWAYS)
    folder.mkdir(exist_ok=True)
    write_atomically(folder / "runs.parquet", parquet_bytes(table))
    return table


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
