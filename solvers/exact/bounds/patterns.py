"""Column generation over stable sets (Aardal et al. 2003, Section 3.6.1), on one region of the network.

The band is cut into blocks of a few frequencies, and what happens between blocks is ignored. A *pattern* is a way to
use one block. The linear programme mixes patterns and so finds a price for each vertex. Bounds come from those prices
and from the heaviest pattern for each block, in whole numbers.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.exact.backends import pywraplp
from solvers.model.arrays import ints
from solvers.model.search import Search

GRAINS = 2**36
"""Prices are counted in whole grains, so many to a price of 1."""
WORK_A_SOLUTION, WORK_A_COEFFICIENT = 3e-4, 3e-7


class Block(NamedTuple):
    """A kind of block. Its items are the vertices on its frequencies."""

    count: int  # type: ignore[assignment]
    cost: int
    """Of using one."""
    vertex: np.ndarray  # (items,)
    conflicts: np.ndarray  # (items, items)


class DualPrices(NamedTuple):
    mixed: float
    """The cost of the best mix so far. No bound from this region will pass it."""
    by_vertex: list[int]
    by_block: list[int]
    """The most that a pattern is worth."""


def blocks_of(matrix: np.ndarray, values: list[np.ndarray], width: int, paid: np.ndarray | None = None) -> list[Block]:
    """`matrix` has the separations. Blocks with any of the frequencies in `paid` cost nothing, if that is given."""
    frequencies = np.unique(np.concatenate(values))
    allowed = np.array([np.isin(frequencies, own) for own in values])
    costs = np.zeros(len(frequencies), np.int64) if paid is None else ints(~np.isin(frequencies, paid))
    cuts = [slice(first, first + width) for first in range(0, len(frequencies), width)]
    reach = matrix.max()
    keys = [
        (allowed[:, cut].tobytes(), np.diff(frequencies[cut]).clip(max=reach).tobytes(), costs[cut].min())
        for cut in cuts
    ]
    counts, blocks = Counter(keys), []
    for key, cut in dict(zip(keys, cuts, strict=True)).items():
        vertex, place = np.nonzero(allowed[:, cut])
        own = frequencies[cut][place]
        conflicts = np.abs(own[:, None] - own) < matrix[np.ix_(vertex, vertex)]
        blocks.append(Block(counts[key], int(key[2]), vertex, conflicts))
    return blocks


def price(blocks: list[Block], losses: list[np.ndarray], search: Search) -> Iterator[DualPrices]:
    """Ever better prices. `losses` has, for each vertex, the cost of going without each of the frequencies it wants."""
    master = pywraplp.Solver.CreateSolver("GLOP")
    master.SetSolverSpecificParametersAsString("use_preprocessing: false")
    goal, size = master.Objective(), 0
    covers = [master.RowConstraint(len(own), master.infinity(), "") for own in losses]
    limits = [master.RowConstraint(0, block.count, "") for block in blocks]
    for cover, own in zip(covers, losses, strict=True):
        for loss, count in Counter(own.tolist()).items():
            cover.SetCoefficient(unserved := master.NumVar(0, count, ""), 1)
            goal.SetCoefficient(unserved, loss)
    growing = True
    while growing and search.running and master.Solve() == master.OPTIMAL:
        search.spend(WORK_A_SOLUTION + WORK_A_COEFFICIENT * size)
        prices = ints(round(max(0, cover.dual_value()) * GRAINS) for cover in covers)
        mixed, rents, worths, growing = goal.Value(), [limit.dual_value() for limit in limits], [], False
        for block, limit, rent in zip(blocks, limits, rents, strict=True):
            if (found := heaviest_stable_set(block.conflicts, prices[block.vertex], search)) is None:
                return
            worths.append(found[0])
            if found[0] / GRAINS > block.cost - rent + 1e-6:
                limit.SetCoefficient(pattern := master.NumVar(0, master.infinity(), ""), 1)
                goal.SetCoefficient(pattern, block.cost)
                for vertex, count in Counter(block.vertex[_filled(block, found[1])].tolist()).items():
                    covers[vertex].SetCoefficient(pattern, count)
                    size += 1
                growing = True
        yield DualPrices(mixed, prices.tolist(), worths)


def _filled(block: Block, items: np.ndarray) -> np.ndarray:
    """With items that have no price, for as long as they fit. The programme then needs far fewer patterns."""
    taken = np.isin(np.arange(len(block.vertex)), items)
    while (free := ~taken & ~block.conflicts[taken].any(axis=0)).any():
        taken[free.argmax()] = True
    return taken


WORK_A_VISIT, WORK_A_CALL, VISITS_A_LOOK = 3e-7, 5e-5, 5000


def heaviest_stable_set(conflicts: np.ndarray, weights: np.ndarray, search: Search) -> tuple[int, np.ndarray] | None:
    """By branch and bound over a cover by cliques. Its whole weight and its vertices, or None if the budget ends."""
    ranked = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights > 0)]
    among = conflicts[np.ix_(ranked, ranked)] & ~np.eye(len(ranked), dtype=np.bool_)
    against = [int.from_bytes(row.tobytes(), "little") for row in np.packbits(among, axis=1, bitorder="little")]
    weight, best, members, visits = weights[ranked].tolist(), 0, 0, 0
    stack = [((1 << len(ranked)) - 1, 0, 0, 1)]
    while stack:
        candidates, chosen, total, promise = stack.pop()
        if promise <= best:
            continue
        if total > best:
            best, members = total, chosen
        earlier, promise = 0, total
        while clique := candidates & ~earlier:  # a set has one vertex of each clique at most, and the first is heaviest
            promise += weight[(clique & -clique).bit_length() - 1]
            while clique:
                vertex, visits = (bit := clique & -clique).bit_length() - 1, visits + 1
                if promise > best:
                    stack.append((earlier & ~against[vertex], chosen | bit, total + weight[vertex], promise))
                earlier, clique = earlier | bit, clique & against[vertex]
        if visits > VISITS_A_LOOK:
            search.spend(WORK_A_VISIT * visits)
            if not search.running:
                return None
            visits = 0
    search.spend(WORK_A_CALL + WORK_A_VISIT * visits)
    return best, ranked[[vertex for vertex in range(len(ranked)) if members >> vertex & 1]]
