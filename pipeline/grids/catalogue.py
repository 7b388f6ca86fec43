"""The instances that a grid can name: generated sets, public benchmarks, and the user's own paths."""

import glob
from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache, partial
from pathlib import Path

from pipeline.grids.best_known import BEST_KNOWN, FIXED_SPECTRUM, ROADEF
from pipeline.records.instances import StoredInstances
from pipeline.records.store import Store
from solvers.api import read
from solvers.model import fitted
from solvers.model.cells import generator as traffic
from solvers.model.cells.multicolouring import colouring
from solvers.model.cells.network import CellNetwork
from solvers.model.cells.philadelphia import VARIANTS, philadelphia
from solvers.model.deployment import generator as scenarios
from solvers.model.errors import InputError, require, unknown, warn_at
from solvers.model.instance import Instance
from solvers.model.links import generator as fappg
from solvers.model.links.levels import worth_of
from solvers.model.links.network import LinkNetwork
from solvers.model.objectives import objective_named


@dataclass(frozen=True)
class Entry:
    """An instance that is not read or generated before it is needed."""

    load: Callable[[], Instance]
    group: str
    public: bool = False

    def best_known(self, objective: str | None) -> float | None:
        if not self.public:
            return None
        instance, objective = self.load(), objective_named(objective).measure
        if objective == "interference" and instance.name in ROADEF and isinstance(instance, LinkNetwork):
            return worth_of(instance).of(*ROADEF[instance.name])
        return BEST_KNOWN.get(objective, {}).get(instance.name)


@dataclass(frozen=True)
class Collection:
    groups: dict[str, str]  # by name
    generate: Callable[[str, int], Instance]
    public: bool = False


GENERATED = {
    "traffic": Collection(traffic.GROUPS, traffic.traffic_look_alike),
    "scenarios": Collection(scenarios.GROUPS, scenarios.scenario_look_alike),
    "fappg": Collection(fappg.GROUPS, fappg.fappg_look_alike),
    "fitted": Collection(fitted.GROUPS, fitted.fitted_look_alike),
    "philadelphia": Collection(dict.fromkeys(VARIANTS, "philadelphia"), philadelphia, public=True),
}
PUBLIC = ("calma", "cost259", "geom", "rlfap-csp", "fixed-spectrum", "bandwidth", "roadef", "television")


@cache
def find(pattern: str, data: str | None = None, seed: int = 0, results: Path | None = None) -> tuple[Entry, ...]:
    """`collection/name`, or else a path; both may hold wildcards. Or else a name as it stands in the results."""
    collection, _, wanted = pattern.partition("/")
    if collection in GENERATED and wanted:
        groups, public = GENERATED[collection].groups, GENERATED[collection].public
        names = _matching(wanted, list(groups), collection)
        return tuple(Entry(partial(_generate, collection, name, seed), groups[name], public) for name in names)
    if collection in PUBLIC and wanted and (data or not Path(pattern).exists()):
        folder = "geom" if collection == "bandwidth" else collection
        require(data, f"'{pattern}' is public benchmark data: add data=DIR, the folder that holds {folder}/")
        loads = _public_loads(collection, _public_files(Path(str(data)).expanduser() / folder), wanted)
        return tuple(Entry(loads[name], collection, True) for name in _matching(wanted, list(loads), collection))
    path = Path(pattern).expanduser()
    paths = [path] if path.exists() else sorted(map(Path, glob.glob(str(path))))
    if not paths:
        if known := _own_names().get(pattern):
            return find(known, data, seed)
        if results and (instance := by_own_name(pattern, seed, results)):
            return (Entry(lambda: instance, "own"),)
        sets = ", ".join(f"{name}/*" for name in (*GENERATED, *PUBLIC))
        raise InputError.at(pattern, None, f"no such file or folder. The built-in sets are {sets}.")
    return tuple(Entry(partial(_read, path), "own") for path in paths)


def built_in(name: str, seed: int = 0) -> Instance | None:
    """One instance as `collection/name`, or by its name alone. None if the name is of no collection."""
    collection, wanted = name.split("/", 1) if "/" in name else ("", name)
    for key, known in GENERATED.items():
        if collection in (key, "") and wanted in known.groups:
            return _generate(key, wanted, seed)
    if collection in GENERATED:
        raise unknown(f"instance of {collection}", wanted, GENERATED[collection].groups)
    return None


def by_own_name(name: str, seed: int, results: Path | None) -> Instance | None:
    """By what results call it. The store comes first, since its look-alike may have had another seed."""
    generated = _own_names().get(name)
    results = results if results and results.is_dir() and not (generated and seed) else None
    if results and (instance := stored(name, results, whole_case=bool(generated))):
        if not generated:
            warn_at(name, None, f"there is no such file, so the instance that is stored in {results} is used")
        return instance
    return built_in(generated, seed) if generated else None


@cache
def _own_names() -> dict[str, str]:
    """From what a generated instance calls itself, which is what results show, to `collection/name`."""
    prefixes = {"traffic": "", "scenarios": "scn-", "fappg": "fappg-", "philadelphia": ""}
    names = {prefix + name: f"{key}/{name}" for key, prefix in prefixes.items() for name in GENERATED[key].groups}
    return names | {fitted.PREFIX + name: f"fitted/{path}" for name, path in names.items() if path in fitted.GROUPS}


def stored(name: str, results: Path, whole_case: bool = False) -> Instance | None:
    """By its `case`, or else by its `instance`. `NAME@FINGERPRINT` tells several of one name apart."""
    instances = StoredInstances(Store(results))
    names = instances.names()
    wanted, _, start = name.rpartition("@")
    found = (
        [known for known in names if known.case == name]
        or [known for known in names if known.instance == name and not whole_case]
        or [known for known in names if wanted in (known.instance, known.case) and known.fingerprint.startswith(start)]
    )
    if len({known.fingerprint for known in found}) > 1:
        choices = ", ".join(f"'{known.case}@{known.fingerprint[:8]}'" for known in found)
        raise InputError.at(results, None, f"several instances are stored as '{name}'. Choose from: {choices}.")
    return instances.load(found[0].fingerprint, found[0]) if found else None


def require_stored(name: str, results: Path) -> Instance:
    if instance := stored(name, results):
        return instance
    if not Store(results).exists:
        raise InputError.at(results, None, "not a results folder")
    raise unknown(f"instance in {results}", name, {known.case for known in StoredInstances(Store(results)).names()})


def _matching(pattern: str, names: list[str], collection: str) -> list[str]:
    if found := [name for name in names if fnmatchcase(name, pattern)]:
        return found
    raise unknown(f"instance of {collection}", pattern, names)


def _public_files(folder: Path) -> dict[str, Path]:
    if not folder.is_dir():
        raise InputError.at(folder, None, "no such folder")
    return {
        path.stem.removeprefix("var"): path
        for path in sorted(folder.iterdir())
        if path.name[0] != "." and path.stem not in ("plans", "README") and not path.name.startswith(("dom", "ctr"))
    }


def _public_loads(collection: str, files: dict[str, Path], wanted: str) -> dict[str, Callable[[], Instance]]:
    """A fixed-spectrum instance is `FILE_CHANNELS`. Wildcards find those with a published value."""
    if collection == "bandwidth":
        return {name: partial(_colouring, path) for name, path in files.items()}
    if collection != "fixed-spectrum":
        return {name: partial(_read, path) for name, path in files.items()}
    bands = [(file, str(count)) for file in files for count in FIXED_SPECTRUM.get(file, ())]
    file, _, count = wanted.rpartition("_")
    bands += [(file, count)] if file in files and count.isdecimal() else []
    return {f"{file}_{count}": partial(_read, files[file], frequencies=count) for file, count in bands}


@cache
def _colouring(path: Path) -> Instance:
    network = _read(path)
    if not isinstance(network, CellNetwork):
        raise InputError.at(path, None, "expected a DIMACS file")
    return colouring(network)


@cache
def _generate(collection: str, name: str, seed: int) -> Instance:
    return GENERATED[collection].generate(name, seed)


_read = cache(read)
