"""A grid's earlier launches. The latest has the grid's own folder; each other has one below it."""

import time
from dataclasses import replace

from pipeline.console import warn
from pipeline.records.results import Manifest
from pipeline.records.store import Store
from solvers.model.errors import InputError


def earlier(store: Store, grid: str) -> list[Manifest]:
    files = sorted((store.folder / "launches" / grid).glob("*.parquet"))
    return [Manifest.load(store, grid, file.stem) for file in files]


def latest(store: Store, grid: str) -> Manifest | None:
    """None if there is none, or if its file is damaged, since a new launch is the remedy for that."""
    try:
        return Manifest.load(store, grid)
    except InputError:
        return None


def known_as(manifest: Manifest, store: Store) -> str | None:
    """The name of an earlier launch of the same runs."""
    files = (store.folder / "launches" / manifest.grid).glob(f"*-{manifest.key}.parquet")
    return next((file.stem for file in files), None)


def as_earlier(manifest: Manifest, store: Store) -> Manifest:
    """With the name that it is kept under. Launching the same again keeps that name."""
    day = time.strftime("%Y-%m-%d", time.localtime(manifest.launched_at or manifest.file(store).stat().st_mtime))
    budget = "".join(letter for letter in manifest.config["budget"]["name"] if letter.isalnum())
    return replace(manifest, launch=known_as(manifest, store) or f"{day}-{budget}-{manifest.key}")


def every_launch(store: Store) -> list[Manifest]:
    """Each once, the oldest first. A damaged manifest is passed over with a warning; its runs are still stored."""
    found: dict[tuple[str, str], Manifest] = {}
    files = [*sorted((store.folder / "launches").glob("*/*.parquet")), *sorted(store.folder.glob("grids/*.parquet"))]
    for file in files:
        place = (file.stem, None) if file.parent == store.folder / "grids" else (file.parent.name, file.stem)
        try:
            manifest = Manifest.load(store, *place)
            found[manifest.grid, manifest.key] = manifest
        except InputError as error:
            warn(str(error))
    return sorted(found.values(), key=lambda manifest: manifest.launched_at or 0)
