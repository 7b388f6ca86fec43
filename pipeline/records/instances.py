"""The store's copy of each instance that it has runs for, exact to its fingerprint, and the names that it goes by.

A file has a row for each array. Its metadata has all else as JSON, so opening one runs no code.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from pipeline.records.store import Store, parquet_bytes, read_verified
from solvers.formats.files import write_atomically
from solvers.model.cells.network import CellNetwork, Relations
from solvers.model.deployment.scenario import Gaps, Scenario
from solvers.model.errors import InputError
from solvers.model.instance import Instance
from solvers.model.links.criteria import Criterion
from solvers.model.links.network import Cumulative, LinkNetwork, Pairs, Preassigned
from solvers.model.links.rules import Crossings, Levels, Penalties, Prices, Products, Remainders
from solvers.model.scale import Scale

KINDS: dict[str, type] = {
    "scale": Scale,
    "links": LinkNetwork,
    "pairs": Pairs,
    "preassigned": Preassigned,
    "cumulative": Cumulative,
    "crossings": Crossings,
    "levels": Levels,
    "penalties": Penalties,
    "prices": Prices,
    "products": Products,
    "remainders": Remainders,
    "criterion": Criterion,
    "cells": CellNetwork,
    "relations": Relations,
    "deployment": Scenario,
    "gaps": Gaps,
}
"""These names and those of the fields are in stored files. So that those still open, a new field needs a default,
and the mark `OPTIONAL` of `solvers/model/instance.py`, which keeps their fingerprints."""
_KIND_OF = {kind: name for name, kind in KINDS.items()}
_ARRAYS = pa.schema([("type", pa.string()), ("shape", pa.list_(pa.int64())), ("data", pa.large_binary())])


class Name(NamedTuple):
    instance: str
    case: str
    """With the values of the axes that changed the instance."""
    origin: str
    fingerprint: str


class StoredInstances:
    def __init__(self, store: Store) -> None:
        self.folder = store.folder / "instances"
        self._index = self.folder / "names.json"

    def file(self, fingerprint: str) -> Path:
        return self.folder / f"{fingerprint}.parquet"

    def names(self) -> list[Name]:
        try:
            return [Name(**name) for name in json.loads(self._index.read_bytes())]
        except FileNotFoundError:
            return []
        except (ValueError, TypeError):
            raise InputError.at(self._index, None, "damaged. Delete it, and launch the grids again.") from None

    def keep(self, instances: Mapping[str, Instance], names: Iterable[Name]) -> None:
        """`instances` go by fingerprint. The caller has the store's lock."""
        self.folder.mkdir(exist_ok=True)
        for fingerprint, instance in instances.items():
            if not self.file(fingerprint).exists():
                write_atomically(self.file(fingerprint), _encoded(instance))
        before = self.names()
        if (after := list(dict.fromkeys([*before, *names]))) != before:
            write_atomically(self._index, json.dumps([name._asdict() for name in after], indent=1))

    def load(self, fingerprint: str, name: Name | None = None) -> Instance:
        """Instances of equal content share a file, so `name` says which of them is meant."""
        path = self.file(fingerprint)
        try:
            table = read_verified(path)
            arrays = [np.frombuffer(row["data"], row["type"]).reshape(row["shape"]) for row in table.to_pylist()]
            instance = _rebuilt(json.loads(table.schema.metadata[b"instance"]), arrays)
            whole = instance.fingerprint() == fingerprint
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            whole = False
        if not whole:
            raise InputError.at(path, None, "missing or damaged. Delete it, and launch its grid again to restore it.")
        return replace(instance, name=name.instance, origin=name.origin) if name else instance


def _encoded(instance: Instance) -> bytes:
    arrays: list[np.ndarray] = []
    tree = _tree(instance, arrays)
    rows = [{"type": array.dtype.str, "shape": array.shape, "data": array.tobytes()} for array in arrays]
    return parquet_bytes(pa.Table.from_pylist(rows, _ARRAYS.with_metadata({"instance": json.dumps(tree)})))


def _tree(value: Any, arrays: list[np.ndarray]) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        arrays.append(np.asarray(value))
        return {"array" if isinstance(value, np.ndarray) else "number": len(arrays) - 1}
    if is_dataclass(value) or hasattr(value, "_fields"):
        names = [part.name for part in fields(value)] if is_dataclass(value) else value._fields
        return {"kind": _KIND_OF[type(value)], "fields": {name: _tree(getattr(value, name), arrays) for name in names}}
    return [_tree(item, arrays) for item in value] if isinstance(value, tuple) else value


def _rebuilt(tree: Any, arrays: list[np.ndarray]) -> Any:
    match tree:
        case {"array": number}:
            return arrays[number]
        case {"number": number}:
            return arrays[number][()]
        case {"kind": kind, "fields": parts}:
            return KINDS[kind](**{name: _rebuilt(part, arrays) for name, part in parts.items()})
        case list():
            return tuple(_rebuilt(item, arrays) for item in tree)
    return tree
