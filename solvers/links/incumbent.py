"""The best plan of a search over links, and the search's account of its work."""

import numpy as np

from solvers.links.model import HIGH, LOW, Model, frequencies_of
from solvers.links.state import CEILING, FLOOR, FREE, MOVES, NEVER, STEPS, State, band, lift
from solvers.objectives import SPECTRAL
from solvers.outcome import Found
from solvers.rng import below
from solvers.search import CHUNK, Search

STEPS_PER_WORK = 6e8


class Incumbent:
    """Keeps the least interference, and among plans without any, the least spectrum: its `measure`."""

    def __init__(self, model: Model, state: State, search: Search) -> None:
        self.model, self.state, self.search = model, state, search
        self.choice = state.choice.copy()
        self.objective = search.objective
        self.cost = self.span = self.measure = NEVER
        self.least_cost, self.least_measure = model.unavoidable, 0
        """Lower bounds, at which the search stops."""
        self._charged = 0
        # Building the model is part of the work.
        state.totals[STEPS] += 40 * model.slots.shape[1] + 25_000 * len(model.members)

    def next_pause(self) -> int:
        """The count of steps at which a kernel should next return."""
        return int(self.state.totals[STEPS] + CHUNK * STEPS_PER_WORK)

    def charge(self) -> None:
        steps = int(self.state.totals[STEPS])
        self.search.spend((steps - self._charged + 2000) / STEPS_PER_WORK)
        self._charged = steps

    def offer(self, choice: np.ndarray, cost: int) -> None:
        self.charge()
        if cost > self.cost:
            return
        low, high = band(self.model, choice)
        measure = high if self.objective == "largest" else high - low
        if self.objective == "order":
            measure = len(np.unique(frequencies_of(self.model, choice)))
        if (cost, measure) < (self.cost, self.measure):
            self.choice, self.cost, self.span, self.measure = choice.copy(), int(cost), high - low, measure
            if self.feasible and self.objective in SPECTRAL:
                self.search.record(measure)
            elif self.feasible:
                self.search.record(self.cost, None if self.cost else self.span)

    @property
    def feasible(self) -> bool:
        return self.cost >> self.model.shift == 0

    @property
    def improvable(self) -> bool:
        """Whether less interference may exist and the budget allows looking for it."""
        return self.cost > self.least_cost and self.search.running

    @property
    def narrowable(self) -> bool:
        """Whether the second phase, for less spectrum, should go on."""
        wanted = self.objective != "interference" and self.measure > self.least_measure
        return self.cost == 0 and wanted and self.search.running

    def narrow(self, failures: int) -> bool:
        """Set a window just narrower than the best plan's band.

        The window drops the top of the band, after a failure the bottom, and after several it slides
        elsewhere. False if no window was found that leaves every unit an option.
        """
        model, state = self.model, self.state
        low, high = band(model, self.choice)
        near = [low + failures % 2, low + 1 - failures % 2]
        far = [model.options[LOW, below(state.rng, model.options.shape[1])] for _ in range(30)]
        floors = far[:1] + near + far if failures % 3 == 2 else near + far
        return any(confine(model, state, floor, floor + high - low - 1) for floor in floors)

    def found(self) -> Found:
        value = self.measure if self.objective in SPECTRAL else self.cost
        metrics = {"moves": int(self.state.totals[MOVES])}
        return Found(frequencies_of(self.model, self.choice), value if self.feasible else None, metrics)


def confine(model: Model, state: State, floor: int, ceiling: int) -> bool:
    """Set the window and free the units outside it, unless that would leave one without an option."""
    state.totals[STEPS] += 2 * model.options.shape[1] + 40_000
    inside = (model.options[LOW] >= floor) & (model.options[HIGH] <= ceiling)
    if not np.logical_or.reduceat(inside, model.option_start[:-1]).all():
        return False
    state.totals[FLOOR], state.totals[CEILING] = floor, ceiling
    for unit in np.flatnonzero((state.choice != FREE) & ~inside[state.choice]).tolist():
        lift(model, state, unit)
    return True
