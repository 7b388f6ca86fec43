"""The best plan of a search over cells."""

import numpy as np

from solvers.cells.model import Model, building_work
from solvers.outcome import Found, Metrics
from solvers.search import Search


class Incumbent:
    """Keeps the fewest broken separations, and among those the least cost."""

    def __init__(self, model: Model, search: Search) -> None:
        self.model, self.search = model, search
        self.channels = np.zeros(len(model.cell_of), np.int64)
        self.rank = (np.inf, np.inf)
        search.spend(building_work(model))

    def offer(self, channels: np.ndarray, broken: int, cost: int) -> None:
        if (broken, cost) < self.rank:
            self.rank, self.channels = (int(broken), int(cost)), channels.copy()
            if not broken:
                self.search.record(cost / self.model.scale)

    @property
    def improvable(self) -> bool:
        return self.rank != (0, 0) and self.search.running

    def found(self, metrics: Metrics) -> Found:
        broken, cost = self.rank
        return Found(self.channels + self.model.base, None if broken else cost / self.model.scale, metrics)
