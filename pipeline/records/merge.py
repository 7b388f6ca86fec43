"""Bringing the runs and grids of one results folder into another."""

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.records.results import Manifest, grid_names
from pipeline.records.store import Store, read_part


def merge(source: Store, target: Store) -> int:
    """Returns the number of runs that `target` gained. `source` is only read, and repeating it adds nothing."""
    manifests = [Manifest.load(source, name) for name in grid_names(source)]
    finished, known = target.finished(), set(target.read([])["run_id"].to_pylist())
    before = len(known)
    for part in source.parts():
        table = read_part(part)
        ids, succeeded = table["run_id"].to_pylist(), pc.equal(table["status"], "ok").to_pylist()
        new = [run_id not in (finished if ok else known) for run_id, ok in zip(ids, succeeded, strict=True)]
        target.append(table.filter(pa.array(new, pa.bool_())))
        known.update(ids)
    for manifest in manifests:
        exists = manifest.grid in grid_names(target)
        (_union(Manifest.load(target, manifest.grid), manifest) if exists else manifest).save(target)
    return len(known) - before


def _union(first: Manifest, second: Manifest) -> Manifest:
    rows = {(row["study"], row["run_id"], row["case"], row["method"]): row for row in first.rows + second.rows}
    config = first.config | {"studies": second.config["studies"] | first.config["studies"]}
    if first.config["budget"] != second.config["budget"]:
        config["budget"] = {"name": "mixed", "note": "merged from sweeps with different budgets"}
    return Manifest(first.grid, list(rows.values()), config)
