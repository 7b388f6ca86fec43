"""The best plan of a search over links, and the search's account of its work."""

import numpy as np

from solvers.links.model import HIGH, LOW, Model, frequencies_of
from solvers.links.state import CEILING, FLOOR, FREE, MOVES, NEVER, STEPS, State, band, lift
from solvers.outcome import Found
from solvers.rng import below
from solvers.search import CHUNK, Search


class Incumbent:
    """Keeps the least interference, and among plans without any, the least span."""

    def __init__(self, model: Model, state: State, search: Search, steps_per_work: float) -> None:
        self.model, self.state, self.search = model, state, search
        self.steps_per_work = steps_per_work
        self.choice = state.choice.copy()
        self.cost, self.span = NEVER, NEVER
        self._charged = 0
        # Building the model is part of the work.
        state.totals[STEPS] += 40 * model.slots.shape[1] + 25_000 * len(model.members)

    def next_pause(self) -> int:
        """The count of steps at which a kernel should next return."""
        return int(self.state.totals[STEPS] + CHUNK * self.steps_per_work)

    def charge(self) -> None:
        steps = int(self.state.totals[STEPS])
        self.search.spend((steps - self._charged + 2000) / self.steps_per_work)
        self._charged = steps

    def offer(self, choice: np.ndarray, cost: int) -> None:
        self.charge()
        low, high = band(self.model, choice)
        if (cost, high - low) < (self.cost, self.span):
            self.choice, self.cost, self.span = choice.copy(), int(cost), high - low
            if self.feasible:
                self.search.record(self.cost, None if self.cost else self.span)

    @property
    def feasible(self) -> bool:
        return self.cost >> self.model.shift == 0

    @property
    def improvable(self) -> bool:
        """Whether less interference may exist and the budget allows looking for it."""
        return self.cost > self.model.unavoidable and self.search.running

    @property
    def narrowable(self) -> bool:
        """Whether the second phase, for a smaller span, should go on."""
        return self.cost == 0 and self.search.objective is None and self.search.running

    def narrow(self, failures: int) -> bool:
        """Set a window just narrower than the best plan's band, and free the units outside it.

        The window drops the top of the band, after a failure the bottom, and after several it slides
        elsewhere. False if no window was found that leaves every unit an option.
        """
        model, state = self.model, self.state
        low, high = band(model, self.choice)
        near = [low + failures % 2, low + 1 - failures % 2]
        far = [model.options[LOW, below(state.rng, model.options.shape[1])] for _ in range(30)]
        for floor in far[:1] + near + far if failures % 3 == 2 else near + far:
            ceiling = floor + high - low - 1
            inside = (model.options[LOW] >= floor) & (model.options[HIGH] <= ceiling)
            state.totals[STEPS] += 2 * len(inside) + 40_000
            if np.logical_or.reduceat(inside, model.option_start[:-1]).all():
                state.totals[FLOOR], state.totals[CEILING] = floor, ceiling
                for unit in np.flatnonzero((state.choice != FREE) & ~inside[state.choice]).tolist():
                    lift(model, state, unit)
                return True
        return False

    def found(self) -> Found:
        metrics = {"moves": int(self.state.totals[MOVES])}
        return Found(frequencies_of(self.model, self.choice), self.cost if self.feasible else None, metrics)
