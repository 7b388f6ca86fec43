"""The best plan of a search over links, and the search's account of its work."""

import numpy as np

from solvers.compiled.rng import below
from solvers.model.budget import CHUNK
from solvers.model.links.derived import posed
from solvers.model.links.network import LinkNetwork
from solvers.model.plan import bare
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.common.flat_links import FREE, FlatLinks, flatten_links, frequencies_of
from solvers.papers.common.link_state import (
    NEVER,
    LinkState,
    band,
    lift,
    most_constrained_first,
    new_link_state,
    place_greedily,
)


class LinkIncumbent:
    """Keeps the least interference, and among plans without any, the least spectrum: its `measure`."""

    def __init__(self, flat: FlatLinks, state: LinkState, search: Search, steps_per_work: float) -> None:
        self.flat, self.state, self.search, self.steps_per_work = flat, state, search, steps_per_work
        self.choice = state.choice.copy()
        self.objective = search.pursued
        self.cost = self.span = self.measure = NEVER
        self._charged = 0
        # Flattening the network is part of the work.
        state.effort.steps += 40 * len(flat.slots.frequency) + 25_000 * len(flat.members)

    def next_pause(self) -> int:
        """The count of steps at which compiled code should next return."""
        return int(self.state.effort.steps + CHUNK * self.steps_per_work)

    def charge(self) -> None:
        steps = int(self.state.effort.steps)
        self.search.spend((steps - self._charged + 2000) / self.steps_per_work)
        self._charged = steps

    def offer(self, choice: np.ndarray, cost: int) -> None:
        self.charge()
        if cost > self.cost:
            return
        low, high = band(self.flat.options, choice)
        measure, of_spectrum = high - low, self.objective.of_spectrum
        if of_spectrum:
            measure = of_spectrum(bare(frequencies_of(self.flat, choice)))
        if (cost, measure) < (self.cost, self.measure):
            self.choice, self.cost, self.span, self.measure = choice.copy(), int(cost), high - low, measure
            if self.feasible and of_spectrum:
                self.search.record(measure)
            elif self.feasible:
                self.search.record(self.cost, None if self.cost else self.span)

    @property
    def feasible(self) -> bool:
        return self.cost >> self.flat.shift == 0

    @property
    def improvable(self) -> bool:
        """Whether less interference may exist and the budget allows looking for it."""
        return self.cost > self.flat.unavoidable and self.search.running

    @property
    def narrowable(self) -> bool:
        """Whether the second phase, for less spectrum, should go on."""
        wanted = self.objective.then_span or self.objective.of_spectrum is not None
        return self.cost == 0 and wanted and self.measure > 0 and self.search.running

    def narrow(self, failures: int, sliding: bool = True) -> bool:
        """Set a window just narrower than the best plan's band.

        The window drops the top of the band, after a failure the bottom, and if `sliding`, after several it
        slides elsewhere. False if no window was found that leaves every unit an option.
        """
        flat, state = self.flat, self.state
        low, high = band(flat.options, self.choice)
        near = [low + failures % 2, low + 1 - failures % 2]
        far = [flat.options.low[below(state.rng, len(flat.options.own))] for _ in range(30)]
        floors = far[:1] + near + far if sliding and failures % 3 == 2 else near + far
        return any(confine(flat, state, floor, floor + high - low - 1) for floor in floors)

    def found(self) -> Found:
        value = self.measure if self.objective.of_spectrum else self.cost
        metrics = {"moves": int(self.state.effort.moves)}
        return Found(frequencies_of(self.flat, self.choice), value if self.feasible else None, metrics)


def greedy_start(network: LinkNetwork, search: Search, steps_per_work: float) -> LinkIncumbent:
    """The first plan of all three methods (Section 5.4.1). `scripts/bench_work.py` checks each method's rate."""
    flat = flatten_links(posed(network, search.pursued))
    state = new_link_state(flat, search.seed)
    best = LinkIncumbent(flat, state, search, steps_per_work)
    place_greedily(flat, state, most_constrained_first(flat))
    best.offer(state.choice, state.totals.cost)
    return best


def confine(flat: FlatLinks, state: LinkState, floor: int, ceiling: int) -> bool:
    """Set the window and free the units outside it, unless that would leave one without an option."""
    state.effort.steps += 2 * len(flat.options.own) + 40_000
    inside = (flat.options.low >= floor) & (flat.options.high <= ceiling)
    if not np.logical_or.reduceat(inside, flat.option_start[:-1]).all():
        return False
    state.window.floor, state.window.ceiling = floor, ceiling
    for unit in np.flatnonzero((state.choice != FREE) & ~inside[state.choice]).tolist():
        lift(flat, state, unit)
    return True
