"""DIMACS bandwidth colouring and multicolouring: `p band n m`, `e u v distance` and `n v demand`."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from solvers.formats.lines import lines_of
from solvers.model.cells.multicolouring import multicolouring
from solvers.model.cells.network import MOST_CARRIERS, MOST_CHANNELS, CellNetwork
from solvers.model.errors import InputError, Remarks, errors_at, require


def is_dimacs(text: str) -> bool:
    return bool(re.search(r"^[ \t]*p[ \t]+(band|edges?|col)\b", text[:100_000], re.M))


@dataclass
class _Graph:
    """As the file has it, before it is known whether its vertices count from 0 or from 1."""

    count: int = 0
    announced: int = 0
    listed: int = 0
    last_line: int = 0
    arcs: dict[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    """The distance and the line of each."""
    demands: dict[int, int] = field(default_factory=dict)
    lines: dict[int, int] = field(default_factory=dict)
    """Where each vertex is first named."""


def _parse(path: Path, remarks: Remarks) -> _Graph:
    graph = _Graph()

    def vertex(word: str) -> int:
        number = line.whole(word, "a vertex", most=graph.count)
        graph.lines.setdefault(number, line.number)
        return number

    for line in lines_of(path):
        (kind, *words), graph.last_line = line.words, line.number
        if kind.startswith(("c", "#", "%")):
            continue
        if kind == "p" and len(words) in (3, 4) and not graph.count:
            graph.count = line.whole(words[1], "the number of vertices", 1, MOST_CARRIERS)
            graph.announced = line.whole(words[2], "the number of edges")
            if words[3:]:
                remarks.add("p", line.number, f"'{words[3][:40]}', after the number of edges, is not read")
        elif kind == "e" and len(words) in (2, 3, 4) and graph.count:
            u, v = vertex(words[0]), vertex(words[1])
            gap = line.whole(words[2], "the distance", most=MOST_CHANNELS) if words[2:] else 1
            if words[3:]:
                both = "may this distance be broken at that weight, or must it be kept?"
                raise line.error(f"{both} Delete the weight, or write the network as tables")
            for before, at in {graph.arcs[arc] for arc in ((u, v), (v, u)) if arc in graph.arcs}:
                if before != gap:
                    cause = f"this edge has the distance {before} in line {at}; the larger holds"
                    remarks.add("twice", line.number, cause)
            graph.arcs[u, v] = max((gap, line.number), graph.arcs.get((u, v), (0, 0)))
            graph.listed += 1
        elif kind == "n" and len(words) == 2 and graph.count:
            own = vertex(words[0])
            line.require(own not in graph.demands, f"vertex {own} has two demands")
            graph.demands[own] = line.whole(words[1], "the demand", most=MOST_CARRIERS)
        else:
            raise line.error("expected one line 'p band n m', then 'e u v distance' or 'n v demand'")
    return graph


def _require_whole(path: Path, graph: _Graph) -> None:
    """The `p` line may count an edge that is listed both ways once or twice, and may leave out the loops."""
    loops = sum(u == v for u, v in graph.arcs)
    edges = len({frozenset(arc) for arc in graph.arcs})
    both_ways = len(graph.arcs) - loops == 2 * (edges - loops)
    counts = (graph.listed, graph.listed - loops, *(edges, edges - loops) * both_ways)
    found = f"the file has {graph.listed} of {graph.announced} edges"
    if graph.announced not in counts:
        is_half = graph.listed == edges and graph.announced in (2 * edges, 2 * edges - loops)
        other = f" Or does it count each both ways? Then write {graph.listed} in the line 'p'" * is_half
        raise InputError.at(path, graph.last_line, f"{found}; is it cut off?{other}")
    if 0 < len(graph.demands) < graph.count:
        found = f"the file has demands for {len(graph.demands)} of {graph.count} vertices"
        raise InputError.at(path, graph.last_line, f"{found}; is it cut off?")
    if 0 in graph.lines and graph.count in graph.lines:
        both = f"{graph.count} vertices count from 0 or from 1, but there is a 0 in line {graph.lines[0]}"
        raise InputError.at(path, graph.lines[graph.count], f"{both} and a {graph.count} here")


def read_dimacs(path: Path, channels: np.ndarray | None) -> CellNetwork:
    """Without any `n` line it is plain bandwidth colouring. Otherwise every vertex needs one."""
    remarks = Remarks(path)
    graph = _parse(path, remarks)
    _require_whole(path, graph)
    remarks.flush()
    count, first = graph.count, int(0 not in graph.lines)
    gaps: dict[tuple[int, int], int] = {}
    for arc, (gap, _) in graph.arcs.items():
        u, v = sorted(end - first for end in arc)
        gaps[u, v] = max(gap, gaps.get((u, v), 0))
    demand = np.array([graph.demands.get(vertex + first, 1) for vertex in range(count)], np.int64)
    own = np.array([gaps.pop((vertex, vertex), 1) for vertex in range(count)], np.int64)
    edges = np.array([(*pair, gap) for pair, gap in gaps.items()], np.int64).reshape(-1, 3)
    with errors_at(path, graph.last_line):
        require(0 < demand.sum() <= MOST_CARRIERS, f"the demands must add up to between 1 and {MOST_CARRIERS:,}")
        network = multicolouring(path.stem, demand, own, edges, np.full((count, 2), np.nan), channels)
    ids = tuple(str(vertex + first) for vertex in range(count))
    return replace(network, ids=ids, sites=ids)
