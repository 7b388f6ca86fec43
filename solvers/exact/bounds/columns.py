"""Bounds on order, service and blocking, from the prices of ever larger regions."""

import math
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from solvers.exact.bounds.demands import Demands
from solvers.exact.bounds.patterns import GRAINS, Block, DualPrices, blocks_of, price
from solvers.model.arrays import ints
from solvers.model.cells.network import capacity
from solvers.model.search import Search

SIZES = (12, 24, 48, 96, 192, 384)
"""Of regions, in vertices."""
WIDTHS, MOST_ITEMS = (1, 2, 3, 5), 400
"""Of blocks, and the most vertices times frequencies in one."""
MOST_FREQUENCIES = 5000
SEEDS = 3
"""Regions of each size, for the order."""
DEAR = 100.0
"""What the linear programme pays for leaving out a frequency that must be given."""
WORK_A_VERTEX = 1e-4


def order_bounds(demands: Demands, known: int, budget: Callable[[], Search]) -> Iterator[int]:
    """One for each step, which spends what `budget` then gives. A frequency that some vertex needs is used anyway."""
    graph, values, multiple = demands.graph, demands.values, demands.multiple
    wanted = np.where(graph.own > 0, graph.demand, graph.demand > 0)
    paid = np.unique(np.concatenate([ints(), *(own for own, n in zip(values, wanted, strict=True) if len(own) == n)]))
    known = _rounded_up(max(known, len(paid)), multiple)
    yield known
    counts = ints(map(len, values))
    for_nothing = ints(np.isin(paid, own).sum() for own in values) if len(paid) else 0
    for size in SIZES:
        room = np.minimum(counts, known - len(paid) + for_nothing)
        free = graph.core(wanted, room) & (wanted < counts)
        whole = free.sum() <= size
        for region, _ in zip(graph.regions(size, free, graph.degrees() / (1 + room)), range(SEEDS), strict=False):
            if blocks := _blocks(demands, region, 1, budget(), paid):
                for prices in price(blocks, [np.full(count, DEAR) for count in wanted[region]], budget().part(0.5)):
                    known = max(known, _rounded_up(len(paid) + _more(blocks, prices, wanted[region]), multiple))
                    if len(paid) + prices.mixed < known + 1e-6:
                        break
            yield known
        if whole:
            return


def _rounded_up(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


def _more(blocks: list[Block], prices: DualPrices, wanted: np.ndarray) -> int:
    """How many frequencies, beyond those that are paid for, it takes to be worth as much as all that is wanted."""
    missing, more = sum(own * count for own, count in zip(prices.by_vertex, wanted.tolist(), strict=True)), 0
    for block, worth in sorted(zip(blocks, prices.by_block, strict=True), key=lambda pair: (pair[0].cost, -pair[1])):
        used = min(block.count, -(-missing // worth)) if missing > 0 < worth else 0
        missing, more = missing - used * worth, more + used * block.cost
    return more


def loss_bounds(demands: Demands, lost: np.ndarray, budget: Callable[[], Search]) -> Iterator[float]:
    """On the sum of `lost`, which is (vertices, most demand + 1), by the frequencies that each gets, and 0 for all.

    Regions share no vertex, so their bounds are added.
    """
    graph, whole = demands.graph, lost.dtype.kind == "i"
    domains = {id(own): own for own in demands.values}
    room = cache(lambda key, gap: capacity(domains[key], gap))
    wanted = zip(demands.values, graph.own.tolist(), graph.demand.tolist(), strict=True)
    most = ints(min(count, len(own) if count < 2 else room(id(own), gap)) for own, gap, count in wanted)
    alone = lost[np.arange(len(lost)), most]
    free = (most > 0) & ((graph.own > 0) | (graph.demand == 1))
    unit = math.ldexp(1, math.frexp(-np.diff(lost, axis=1).min())[1])
    yield alone.sum().item()
    for size in SIZES:
        for width in (width for width in WIDTHS if width * min(size, free.sum()) <= MOST_ITEMS):
            total = alone.sum().item()
            for region in graph.regions(size, free, graph.degrees()):
                own = [(lost[vertex, : most[vertex] + 1] - alone[vertex]) / unit for vertex in region]
                loss = _least_loss(demands, region, width, own, budget().part(0.5)) * unit
                total += math.ceil(loss) if whole else loss
                yield total
        if size >= free.sum():
            return


def _least_loss(demands: Demands, region: np.ndarray, width: int, lost: list[np.ndarray], search: Search) -> float:
    least, best = demands.least[region].tolist(), 0
    steps = [np.where(np.arange(len(own) - 1) < low, DEAR, -np.diff(own)) for own, low in zip(lost, least, strict=True)]
    grains = [ints(np.floor(own * GRAINS)).tolist() for own in lost]
    blocks = _blocks(demands, region, width, search)
    for prices in price(blocks, steps, search) if blocks else ():
        served = zip(grains, least, prices.by_vertex, strict=True)
        bought = sum(min((own[k] + cost * k for k in range(low, len(own))), default=0) for own, low, cost in served)
        supplied = sum(block.count * worth for block, worth in zip(blocks, prices.by_block, strict=True))
        best = max(best, bought - supplied)
        if prices.mixed * GRAINS <= best:
            break
    return (best >> 8 << 8) / GRAINS  # few enough digits for a float


def _blocks(
    demands: Demands, region: np.ndarray, width: int, search: Search, paid: np.ndarray | None = None
) -> list[Block]:
    """There are none if the region has too many frequencies."""
    values, matrix = [demands.values[vertex] for vertex in region], demands.graph.matrix(region)
    search.spend(WORK_A_VERTEX * len(region))
    if max(map(len, values)) > MOST_FREQUENCIES or len(np.unique(np.concatenate(values))) > MOST_FREQUENCIES:
        return []
    matrix[np.diag(demands.graph.demand[region] == 1)] = np.iinfo(np.int64).max  # it takes one frequency of a block
    return blocks_of(matrix, values, width, paid)
