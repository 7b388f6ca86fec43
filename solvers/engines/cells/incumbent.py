"""The best plan of a search over cells."""

import numpy as np

from solvers.core.found import Found
from solvers.core.score import Metrics
from solvers.core.search import Search
from solvers.engines.cells.flat import FlatCells, building_work, rounding_of


class CellIncumbent:
    """Keeps the fewest broken separations, and among those the least cost."""

    def __init__(self, flat: FlatCells, search: Search) -> None:
        self.flat, self.search = flat, search
        self.channels = np.zeros(len(flat.cell_of), np.int64)
        self.rank = (np.inf, np.inf)
        search.spend(building_work(flat))

    def offer(self, channels: np.ndarray, broken: int, cost: int) -> None:
        if (broken, cost) < self.rank:
            self.rank, self.channels = (int(broken), int(cost)), channels.copy()
            if not broken:
                self.search.record(cost / self.flat.per_damage)

    @property
    def improvable(self) -> bool:
        return self.rank != (0, 0) and self.search.running

    def found(self, metrics: Metrics) -> Found:
        broken, cost = self.rank
        value = None if broken else cost / self.flat.per_damage
        return Found(self.channels + self.flat.base, value, metrics, rounding=rounding_of(self.flat))
