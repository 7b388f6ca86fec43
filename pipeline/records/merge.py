"""Bringing the runs and grids of one results folder into another."""

from collections.abc import Callable

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.records.folders import require_own_folder
from pipeline.records.instances import StoredInstances
from pipeline.records.launches import as_earlier, earlier, known_as
from pipeline.records.results import Manifest, grid_names
from pipeline.records.store import Store, read_part
from solvers.formats.files import write_atomically


def merge(source: Store, target: Store, replacing: Callable[[Manifest], object] = lambda manifest: None) -> int:
    """Returns the number of runs that `target` gained. `source` is only read, and repeating it adds nothing.

    `replacing` is told of a grid's latest launch before the union of the two takes its place.
    """
    manifests = [Manifest.load(source, name) for name in grid_names(source)]
    for manifest in manifests:
        require_own_folder(manifest.folder(target))
    launches = [launch for manifest in manifests for launch in earlier(source, manifest.grid)]
    for file in [*source.folder.glob("instances/*.parquet"), *source.folder.glob("methods/*.zip")]:
        if not (copy := target.folder / file.relative_to(source.folder)).exists():
            copy.parent.mkdir(exist_ok=True)
            write_atomically(copy, file.read_bytes())
    StoredInstances(target).keep({}, StoredInstances(source).names())
    finished, known = target.finished(), set(target.read([])["run_id"].to_pylist())
    before = len(known)
    for part in source.parts():
        table = read_part(part)
        ids, succeeded = table["run_id"].to_pylist(), pc.equal(table["status"], "ok").to_pylist()
        new = [run_id not in (finished if ok else known) for run_id, ok in zip(ids, succeeded, strict=True)]
        target.append(table.filter(pa.array(new, pa.bool_())))
        known.update(ids)
    for manifest in manifests:
        if manifest.grid not in grid_names(target):
            manifest.save(target)
            continue
        ours = Manifest.load(target, manifest.grid)
        if (union := _union(ours, manifest)).key != ours.key:
            replacing(ours)
            union.save(target)
            launches += [as_earlier(manifest, source)] * (manifest.key != union.key)
    for launch in launches:
        if not known_as(launch, target):
            launch.save(target)
    return len(known) - before


def _union(first: Manifest, second: Manifest) -> Manifest:
    rows = {(row["study"], row["run_id"], row["case"], row["method"]): row for row in first.rows + second.rows}
    config = first.config | {"studies": second.config["studies"] | first.config["studies"]}
    config["claims"] = second.config.get("claims", {}) | first.config.get("claims", {})
    if first.config["budget"] != second.config["budget"]:
        config["budget"] = {"name": "mixed", "note": "merged from sweeps with different budgets"}
    launched_at = max(first.launched_at or 0, second.launched_at or 0) or None
    return Manifest(first.grid, list(rows.values()), config, launched_at)
