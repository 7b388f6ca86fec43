"""The instances that a grid can name: generated sets, public benchmarks, and the user's own paths."""

import glob
import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache, partial
from pathlib import Path

from pipeline.grids.best_known import BEST_KNOWN, FIXED_SPECTRUM, PCI, ROADEF
from pipeline.public.collections import DEFAULT_FOLDER, MADE_OF, sources_of
from pipeline.records.instances import StoredInstances
from pipeline.records.store import Store
from solvers.api import read
from solvers.formats.frequencies import NAMES_ITS_BAND
from solvers.model.built_in import COLLECTIONS, built_in, full_names, generated
from solvers.model.cells.multicolouring import colouring
from solvers.model.cells.network import CellNetwork
from solvers.model.errors import InputError, require, unknown, warn_at
from solvers.model.instance import Instance
from solvers.model.links.levels import worth_of
from solvers.model.links.network import LinkNetwork
from solvers.model.objectives import objective_named


@dataclass(frozen=True)
class LazyInstance:
    """An instance that is not read or generated before it is needed."""

    load: Callable[[], Instance]
    group: str
    public: bool = False
    draw: int | None = None
    """Its generator's seed, if it is synthetic."""

    def best_known(self, objective: str | None) -> float | None:
        if not self.public:
            return None
        instance, objective = self.load(), objective_named(objective).measure
        if objective == "interference" and instance.name in ROADEF and isinstance(instance, LinkNetwork):
            return worth_of(instance).of(*ROADEF[instance.name])
        if objective == "interference" and instance.name in PCI and isinstance(instance, LinkNetwork):
            return sum(own.worth * count for own, count in zip(instance.criteria, PCI[instance.name], strict=True))
        return BEST_KNOWN.get(objective, {}).get(instance.name)


PUBLIC = ("calma", "cost259", "geom", "rlfap-csp", "fixed-spectrum", "bandwidth", "roadef", "television", "pci", "rsi")
NO_INSTANCES = ("plans", "README", "LICENSE")


@cache
def find(pattern: str, data: str | None = None, seed: int = 0, results: Path | None = None) -> tuple[LazyInstance, ...]:
    """`collection/name`, or else a path; both may hold wildcards. Or else a name as it stands in the results."""
    collection, _, wanted = pattern.partition("/")
    if collection in COLLECTIONS and wanted:
        groups, public = COLLECTIONS[collection].groups, COLLECTIONS[collection].public
        names = _matching(wanted, list(groups), collection)
        load, draw = partial(generated, collection), None if public else seed
        return tuple(LazyInstance(partial(load, name, seed), groups[name], public, draw) for name in names)
    if collection in PUBLIC and wanted and (data or not Path(pattern).exists()):
        loads = _public_loads(collection, data, wanted)
        names = [name for name in loads if fnmatchcase(name, wanted)]
        if names:
            return tuple(LazyInstance(loads[name], collection, True) for name in names)
        if not Path(pattern).exists():
            raise _not_fetched(pattern, data, loads)
    path = Path(pattern).expanduser()
    paths = [path] if path.exists() else sorted(map(Path, glob.glob(str(path))))
    if not paths:
        if known := full_names().get(pattern):
            return find(known, data, seed)
        if results and (instance := by_own_name(pattern, seed, results)):
            return (LazyInstance(lambda: instance, "own"),)
        sets = ", ".join(f"{name}/*" for name in (*COLLECTIONS, *PUBLIC))
        raise InputError.at(pattern, None, f"no such file or folder. The built-in sets are {sets}.")
    return tuple(LazyInstance(partial(_read, path), "own") for path in paths)


def by_own_name(name: str, seed: int, results: Path | None) -> Instance | None:
    """An instance by the name that results show. The store comes first: a synthetic one may have had another seed."""
    is_built_in = name in full_names()
    results = results if results and results.is_dir() and not (is_built_in and seed) else None
    if results and (instance := stored(name, results, whole_case=is_built_in)):
        if not is_built_in:
            warn_at(name, None, f"there is no such file, so the instance that is stored in {results} is used")
        return instance
    return built_in(name, seed) if is_built_in else None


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


def _not_fetched(pattern: str, data: str | None, present: Iterable[str]) -> InputError:
    collection, _, wanted = pattern.partition("/")
    folder = MADE_OF.get(collection, collection)
    if not sources_of(collection, wanted):
        published = {source.instance for source in sources_of(collection)}
        return unknown(f"instance of {collection}", wanted, set(present) or published)
    where = f" --data {shlex.quote(data)}" if data and data != DEFAULT_FOLDER else ""
    remedy = f"run `freqlab fetch {folder}{where}`" + ", or name the folder that has it with data=DIR" * (not where)
    return InputError(f"{pattern} is public data that is not in {data or DEFAULT_FOLDER}: {remedy}")


def public_instance(name: str, data: str | None, frequencies: str | None) -> Instance | None:
    """One that is named as in a grid. None if the name is of no public collection."""
    collection, _, wanted = name.partition("/")
    if collection not in PUBLIC or not wanted:
        return None
    if frequencies and (file := _public_files(collection, data).get(wanted)) and collection not in MADE_OF:
        return read(file, frequencies=frequencies)
    require(frequencies is None, f"{name}: {NAMES_ITS_BAND}")
    entries = find(name, data)
    require(len(entries) == 1, f"{name} names {len(entries)} instances; choose one")
    return entries[0].load()


def public_names(collection: str, data: str | None) -> list[str]:
    """Of those that are there."""
    return list(_public_loads(collection, data, "*"))


def _public_files(collection: str, data: str | None) -> dict[str, Path]:
    if not data or not (folder := Path(data).expanduser() / MADE_OF.get(collection, collection)).is_dir():
        return {}
    return {
        path.stem.removeprefix("var"): path
        for path in sorted(folder.iterdir())
        if path.name[0] != "."
        and path.stem not in NO_INSTANCES
        and not path.name.startswith(("dom", "ctr", "deviation_"))
    }


def _public_loads(collection: str, data: str | None, wanted: str) -> dict[str, Callable[[], Instance]]:
    """A fixed-spectrum instance is `FILE_CHANNELS`. Wildcards find those with a published value."""
    files = _public_files(collection, data)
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


_read = cache(read)
