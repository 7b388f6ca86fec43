"""The problems that a sheet is planned in, as instances for `auto`. Their ids are numbers in angle brackets."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from solvers.auto.auto import heuristic
from solvers.auto.keep import Keeper
from solvers.model.arrays import ints
from solvers.model.cells.network import NO_SEPARATION, CellNetwork, Relations
from solvers.model.links.network import LinkNetwork
from solvers.model.search import Search

LEAST_WORK, WORK_AN_ID, MOST_WORK = 0.05, 1e-3, 1.9
"""For a small problem beside the main one. It is spent even after Ctrl-C, since no plan is whole without it."""


def id_of(number: int) -> str:
    return f"<{number}>"


def numbers_in(lines: Iterable[str]) -> list[int]:
    """Of the ids that a conflict names."""
    return sorted({int(number) for line in lines for number in re.findall("<([0-9]+)>", line)})


def pairs_of(pairs: Iterable[tuple[int, ...]]) -> np.ndarray:
    return np.array(sorted(pairs), np.int64).reshape(-1, 2)


def domains_of(allowed: Iterable[Iterable[int]]) -> dict[str, Any]:
    """The two fields of a network, from the values of each id."""
    numbers: dict[frozenset[int], int] = {}
    domain_of = ints(numbers.setdefault(frozenset(own), len(numbers)) for own in allowed)
    return {"domains": tuple(ints(sorted(own)) for own in numbers), "domain_of": domain_of}


def cells_of(allowed: Sequence[Iterable[int]], relations: Relations, **more: Any) -> CellNetwork:
    """All separations between two ids are in the relations. By default each has one carrier."""
    ids, ones = tuple(map(id_of, range(len(allowed)))), np.ones(len(allowed), np.int64)
    usual: dict[str, Any] = {"positions": np.zeros((len(ids), 2)), "demand": ones, "co_cell": ones}
    return CellNetwork(ids=ids, sites=ids, co_site=0, relations=relations, **domains_of(allowed), **usual | more)


def coloured(
    allowed: Sequence[Iterable[int]], differing: np.ndarray, pairs: np.ndarray, costs: np.ndarray
) -> CellNetwork:
    """Each id takes one value. Those of `differing` pairs must differ, and those of `pairs` cost if they do not."""
    one, other = map(ints, np.vstack([differing, pairs]).T)
    damage = np.zeros((len(one), 1, 2))
    damage[len(differing) :, 0, 0] = costs
    separation = np.where(np.arange(len(one)) < len(differing), 1, NO_SEPARATION)
    return cells_of(allowed, Relations(one, other, np.zeros(len(one), np.bool_), separation, damage))


def briefly(
    network: CellNetwork | LinkNetwork,
    seed: int,
    old: Mapping[int, int] | None = None,
    prices: Mapping[int, int] | None = None,
) -> tuple[list[int], bool]:
    """A value for each id, with the fewest changes to any `old` ones, and whether they break no rule."""
    plan, priced = ({id_of(k): own for k, own in (given or {}).items()} for given in (old, prices))
    for work in (min(LEAST_WORK + WORK_AN_ID * len(network.ids), MOST_WORK), MOST_WORK):
        search = Search(seed, work, objective="interference-only")
        found = Keeper(network, plan, None, priced).search(network, search) if plan else heuristic(network, search)
        if found.cost is not None or found.conflict is not None:
            break
    return np.asarray(found.frequencies).tolist(), found.cost is not None
