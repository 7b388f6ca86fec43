"""DIMACS bandwidth colouring and multicolouring: `p band n m`, `e u v distance` and `n v demand`."""

import re
from pathlib import Path

import numpy as np

from solvers.core.errors import InputError
from solvers.formats.files import lines_of, whole_number
from solvers.problems.cells.multicolouring import multicolouring
from solvers.problems.cells.network import MOST_CARRIERS, MOST_CHANNELS, CellNetwork


def is_dimacs(text: str) -> bool:
    return bool(re.search(r"^[ \t]*p[ \t]+(band|edge|col)\b", text[:100_000], re.M))


def read_dimacs(path: Path, channels: np.ndarray | None = None) -> CellNetwork:
    """Without any `n` line it is plain bandwidth colouring. Otherwise every vertex needs one."""
    count = announced = listed = line = 0
    gaps: dict[tuple[int, int], int] = {}
    demands: dict[int, int] = {}
    for line, (kind, *words) in lines_of(path):
        if kind.startswith("c"):
            continue
        if kind == "p" and len(words) == 3 and not count:
            count = whole_number(words[1], "the number of vertices", path, line, 1, MOST_CARRIERS)
            announced = whole_number(words[2], "the number of edges", path, line)
        elif kind == "e" and len(words) in (2, 3) and count:
            u, v = sorted(whole_number(word, "a vertex", path, line, 1, count) - 1 for word in words[:2])
            gap = whole_number(words[2], "the distance", path, line, 0, MOST_CHANNELS) if words[2:] else 1
            gaps[u, v], listed = max(gap, gaps.get((u, v), 0)), listed + 1
        elif kind == "n" and len(words) == 2 and count:
            if (vertex := whole_number(words[0], "a vertex", path, line, 1, count) - 1) in demands:
                raise InputError.at(path, line, f"vertex {vertex + 1} has two demands")
            demands[vertex] = whole_number(words[1], "the demand", path, line, 0, MOST_CARRIERS)
        else:
            raise InputError.at(path, line, "expected one line 'p band n m', then 'e u v distance' or 'n v demand'")
    if listed != announced or 0 < len(demands) < count:
        found = (
            f"{listed} of {announced} edges"
            if listed != announced
            else f"demands for {len(demands)} of {count} vertices"
        )
        raise InputError.at(path, line, f"the file has {found}; is it cut off?")
    demand = np.array([demands.get(vertex, 1) for vertex in range(count)], np.int64)
    if not 0 < demand.sum() <= MOST_CARRIERS:
        raise InputError.at(path, line, f"the demands must add up to between 1 and {MOST_CARRIERS:,}")
    own = np.array([gaps.pop((vertex, vertex), 1) for vertex in range(count)], np.int64)
    edges = np.array([(*pair, gap) for pair, gap in gaps.items()], np.int64).reshape(-1, 3)
    try:
        return multicolouring(path.stem, demand, own, edges, np.full((count, 2), np.nan), channels)
    except InputError as error:
        raise InputError.at(path, line, str(error)) from None
