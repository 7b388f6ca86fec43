"""A results folder as one file for a reviewer, with just what its launches need."""

import json
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from importlib import metadata
from io import BytesIO
from pathlib import Path

from pipeline.console import counted
from pipeline.public.collections import NOT_PASSED_ON, credits_of
from pipeline.records.instances import StoredInstances
from pipeline.records.launches import every_launch
from pipeline.records.results import Manifest, require_launched
from pipeline.records.sources import file_of
from pipeline.records.store import SCHEMA, Store
from pipeline.run import stored_recipe
from pipeline.views import write_files
from solvers.formats.files import write_atomically
from solvers.model.cells.network import CellNetwork
from solvers.model.errors import InputError, require
from solvers.model.instance import Instance

INDEX, FORMAT_VERSION = "pack.json", 1


def pack(folder: Path, file: Path, grids: Sequence[str]) -> list[str]:
    """Returns what the person who sends it should know of its content."""
    require_launched(folder, grids)
    source = Store(folder)
    launches = [launch for launch in every_launch(source) if not grids or launch.grid in grids]
    rows = [row for launch in launches for row in launch.rows]
    runs = source.read(SCHEMA.names, {row["run_id"] for row in rows})
    require(len(runs), f"{folder}: no run is stored yet")
    recipes = [stored_recipe(text) for text in set(runs["recipe"].to_pylist())]
    with tempfile.TemporaryDirectory(prefix="freqlab-pack-") as place:
        with (target := Store(Path(place))).writing():
            target.append(runs)
            left_out = _copy_instances(source, target, {recipe["instance"] for recipe in recipes}, launches)
            for code in {recipe["code"].partition("-")[2] for recipe in recipes} - {""}:
                file_of(target, code).parent.mkdir(exist_ok=True)
                shutil.copyfile(file_of(source, code), file_of(target, code))
            for launch in launches:
                launch.save(target)
                write_files(launch, target)
        (target.folder / "lock").unlink(missing_ok=True)
        lines = _contents(launches, len(runs), left_out, {name.instance for name in StoredInstances(target).names()})
        versions = {"freqlab": sorted(set(filter(None, runs["commit"].to_pylist())))}
        versions["packages"] = sorted(set(filter(None, runs["versions"].to_pylist())))
        index = {"format_version": FORMAT_VERSION, "packed_by": metadata.version("freqlab"), "left_out": left_out}
        Path(place, INDEX).write_text(json.dumps(index, indent=1), "utf-8")
        Path(place, "README.txt").write_text(_readme(file, launches, lines, versions), "utf-8")
        with zipfile.ZipFile(content := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(Path(place).rglob("*")):
                archive.write(path, path.relative_to(place))
    write_atomically(file, content.getvalue())
    return lines


def _copy_instances(source: Store, target: Store, wanted: set[str], launches: Sequence[Manifest]) -> dict[str, str]:
    """Returns the public names of those that are left out, by fingerprint."""
    stored, cases = StoredInstances(source), {row["case"] for launch in launches for row in launch.rows}
    names = [name for name in stored.names() if name.fingerprint in wanted and name.case in cases]
    left_out = {}
    for fingerprint, name in {name.fingerprint: name for name in names}.items():
        if public := _not_passed_on(instance := stored.load(fingerprint, name)):
            left_out[fingerprint] = f"cost259/{public}"
        else:
            StoredInstances(target).keep(
                {fingerprint: instance}, [own for own in names if own.fingerprint == fingerprint]
            )
    return left_out


def _not_passed_on(instance: Instance) -> str | None:
    """Any small network may have the size of Tiny, which must therefore have its name too."""
    name = NOT_PASSED_ON.get((len(instance.ids), len(instance.carriers))) if isinstance(instance, CellNetwork) else None
    return name if name != "Tiny" or "tiny" in instance.name.lower() else None


def _contents(launches: Sequence[Manifest], runs: int, left_out: dict[str, str], packed: set[str]) -> list[str]:
    rows = [row for launch in launches for row in launch.rows]
    lines = [f"{counted(runs, 'run')} of: {', '.join(dict.fromkeys(launch.grid for launch in launches))}"]
    if lacking := len({row["run_id"] for row in rows}) - runs:
        lines.append(f"not computed yet, and so not packed: {counted(lacking, 'run')}")
    if own := sorted({row["instance"] for row in rows if row["group"] == "own"} & packed):
        lines.append(f"networks that were given as files, and are packed: {', '.join(own)}")
    if left_out:
        lines.append(f"left out for their terms, and to be fetched: {', '.join(sorted(set(left_out.values())))}")
    return lines


def _readme(file: Path, launches: Sequence[Manifest], contents: list[str], versions: dict[str, list[str]]) -> str:
    reports = [f"  {launch.folder(Store(Path('-'))).relative_to('-') / 'report.html'}" for launch in launches]
    lines = [
        "Results of freqlab, which does radio frequency assignment.",
        "",
        *contents,
        "",
        "The reports open in a browser, and have their tables, plots and runs beside them:",
        *reports,
        "",
        "This checks every plan, computes every run again, and compares. It runs the code in store/methods.",
        f"  freqlab repeat {file.name}",
        "",
        f"The runs were computed by freqlab {', '.join(versions['freqlab'])}, with:",
        *(f"  {text}" for text in versions["packages"]),
        "",
        *credits_of([row["group"] for launch in launches for row in launch.rows]),
    ]
    return "\n".join(lines).rstrip() + "\n"


def is_pack(file: Path) -> bool:
    return zipfile.is_zipfile(file) and zipfile.Path(file, INDEX).exists()


def unpack(file: Path, folder: Path) -> dict[str, str]:
    """Returns the instances that it lacks, as `_copy_instances` does."""
    try:
        with zipfile.ZipFile(file) as archive:
            index = json.loads(archive.read(INDEX))
            require(index["format_version"] <= FORMAT_VERSION, f"{file}: a later freqlab made this pack. Upgrade.")
            archive.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, KeyError, json.JSONDecodeError, IsADirectoryError):
        raise InputError.at(file, None, "this is not a pack, or it is damaged") from None
    return index["left_out"]
