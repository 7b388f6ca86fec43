"""The instances that need no file, by name: `philadelphia/P1`, or the generated ones such as `fappg/01_0016`."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from solvers.model.cells import generator as traffic
from solvers.model.cells.philadelphia import VARIANTS, philadelphia
from solvers.model.deployment import generator as scenarios
from solvers.model.errors import unknown
from solvers.model.instance import Instance
from solvers.model.links import generator as fappg


class Collection(NamedTuple):
    groups: dict[str, str]  # by name
    generate: Callable[[str, int], Instance]
    public: bool = False


COLLECTIONS = {
    "traffic": Collection(traffic.GROUPS, traffic.synthetic_traffic),
    "scenarios": Collection(scenarios.GROUPS, scenarios.synthetic_scenario),
    "fappg": Collection(fappg.GROUPS, fappg.synthetic_fappg),
    "philadelphia": Collection(dict.fromkeys(VARIANTS, "philadelphia"), philadelphia, public=True),
}


def built_in(name: str, seed: int = 0) -> Instance | None:
    """By `collection/name`, by its name alone, or by what it calls itself. None if the name is of no collection."""
    collection, wanted = name.split("/", 1) if "/" in name else ("", name)
    for key, known in COLLECTIONS.items():
        if collection in (key, "") and wanted in known.groups:
            return generated(key, wanted, seed)
    if collection in COLLECTIONS:
        raise unknown(f"instance of {collection}", wanted, COLLECTIONS[collection].groups)
    return built_in(full_names()[name], seed) if name in full_names() else None


@cache
def full_names() -> dict[str, str]:
    """From what an instance calls itself, which is what results show, to `collection/name`."""
    prefixes = {"traffic": "", "scenarios": "scn-", "fappg": "fappg-", "philadelphia": ""}
    return {prefix + name: f"{key}/{name}" for key, prefix in prefixes.items() for name in COLLECTIONS[key].groups}


@cache
def generated(collection: str, name: str, seed: int) -> Instance:
    return COLLECTIONS[collection].generate(name, seed)
