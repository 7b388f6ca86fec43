"""Large neighbourhood search (Palpant et al. 2006, Section 5.4).

Each round frees a connected set of units in every component of the constraint graph and solves it
again: greedily while that pays, then by truncated exact search. The paper does not give the size of
the sets, so each is drawn between 2 and `size`; its time limits H are counts of nodes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import group_by
from solvers.errors import require
from solvers.jit import kernel
from solvers.links.derived import posed
from solvers.links.greedy import most_constrained_first, place_greedily
from solvers.links.incumbent import Incumbent
from solvers.links.model import HIGH, LOW, Model, build_model, component_of_units
from solvers.links.network import LinkNetwork
from solvers.links.state import COST, FREE, NEVER, STEPS, State, band, conflicting_unit, lift, new_state
from solvers.links.subproblem import Subproblem, close, free_around, new_subproblem, solve_exactly
from solvers.outcome import Found
from solvers.rng import below
from solvers.search import Search

NO_MIN_MAX, ALL_MAX, ALL_MIN, ALL_MIN_MAX = range(4)


@dataclass(frozen=True)
class LnsParameters:
    size: int = 16
    """The most units that a sub-problem frees. A duplex pair is one unit."""
    nodes: int = 400
    """H for interference and for AllMinMax."""
    short_nodes: int = 40
    """H for the other strategies."""
    greedy_patience: int = 50
    """The greedy sub-solver is dropped after this many rounds without a gain."""

    def __post_init__(self) -> None:
        require(self.size >= 2, "size must be at least 2")
        require(min(self.nodes, self.short_nodes) >= 1, "nodes and short_nodes must be at least 1")
        require(self.greedy_patience >= 0, "greedy_patience cannot be negative")


class _Parts(NamedTuple):
    start: np.ndarray  # (components + 1,) into units
    units: np.ndarray  # (units,) by component
    precedence: np.ndarray  # (units,) the place of each in the greedy order
    size: int
    nodes: int
    short_nodes: int


def lns(network: LinkNetwork, search: Search, parameters: LnsParameters) -> Found:
    model = build_model(posed(network, search.objective))
    state = new_state(model, search.seed)
    best = Incumbent(model, state, search)
    order = most_constrained_first(model)
    place_greedily(model, state, order)
    best.offer(state.choice, state.totals[COST])

    part_of = component_of_units(model)
    start, units = group_by(part_of, part_of.max() + 1)
    parts = _Parts(start, units, np.argsort(order), parameters.size, parameters.nodes, parameters.short_nodes)
    sub = new_subproblem(state, parameters.size)
    fruitless = 0
    while best.improvable:
        before = best.cost
        greedy = fruitless < parameters.greedy_patience
        _lower_interference(model, state, sub, parts, greedy, 0 if greedy else best.next_pause())
        best.offer(state.choice, state.totals[COST])
        fruitless = 0 if greedy and best.cost < before else fruitless + 1
    while best.narrowable:
        _lower_span(model, state, sub, parts, best.next_pause())
        best.offer(state.choice, state.totals[COST])
    return best.found()


@kernel
def _lower_interference(model: Model, state: State, sub: Subproblem, parts: _Parts, greedy: bool, pause: int) -> None:
    """Whole rounds, at least one, until the pause. Only strict gains are kept (equation 33)."""
    while True:
        for part in range(len(parts.start) - 1):
            seed = conflicting_unit(model, state, parts.units[parts.start[part] : parts.start[part + 1]])
            if seed == FREE:
                continue
            bound = state.totals[COST] - 1
            count = free_around(model, state, sub, seed, 2 + below(state.rng, parts.size - 1))
            if greedy:
                _sort(sub.units[:count], parts.precedence)
                place_greedily(model, state, sub.units[:count])
                gained = state.totals[COST] <= bound
            else:
                sub.windows[0, 0], sub.windows[0, 1] = 0, NEVER - 1
                gained = solve_exactly(model, state, sub, count, bound, sub.windows[0, 1], parts.nodes)
            close(model, state, sub, count, gained)
        if state.totals[STEPS] >= pause or state.totals[COST] <= model.unavoidable:
            return


@kernel
def _sort(units: np.ndarray, precedence: np.ndarray) -> None:
    for end in range(1, len(units)):
        while end and precedence[units[end]] < precedence[units[end - 1]]:
            units[end], units[end - 1] = units[end - 1], units[end]
            end -= 1


@kernel
def _lower_span(model: Model, state: State, sub: Subproblem, parts: _Parts, pause: int) -> None:
    while state.totals[STEPS] < pause:
        low, high = band(model, state.choice)
        state.totals[STEPS] += 6 * len(state.choice)
        for part in range(len(parts.start) - 1):
            units = parts.units[parts.start[part] : parts.start[part + 1]]
            seed = units[below(state.rng, len(units))]
            count = free_around(model, state, sub, seed, 2 + below(state.rng, parts.size - 1))
            strategy = choose_strategy(model, state, sub, units, low, high)
            if strategy == ALL_MIN_MAX:
                _least_span(model, state, sub, count, high - low, parts.nodes)
                low, high = band(model, state.choice)
            else:
                sub.windows[0, 0], sub.windows[0, 1] = (
                    low + (strategy == ALL_MIN),
                    high - (strategy == ALL_MAX),
                )
                solved = solve_exactly(model, state, sub, count, model.unavoidable, high - low, parts.short_nodes)
                close(model, state, sub, count, solved)


@kernel
def choose_strategy(model: Model, state: State, sub: Subproblem, units: np.ndarray, low: int, high: int) -> int:
    """Which ends of the band the freed units of one component hold alone (Section 5.4.2)."""
    freed_low = freed_high = fixed_low = fixed_high = False
    for unit in units:
        if state.choice[unit] == FREE:
            freed_low |= model.options[LOW, sub.before[unit]] == low
            freed_high |= model.options[HIGH, sub.before[unit]] == high
        else:
            fixed_low |= model.options[LOW, state.choice[unit]] == low
            fixed_high |= model.options[HIGH, state.choice[unit]] == high
    all_max, all_min = freed_high and not fixed_high, freed_low and not fixed_low
    if all_max and all_min:
        rest_low, rest_high = band(model, state.choice)
        # Where other components hold an end too, the band cannot slide; this one still leaves its ends.
        return ALL_MIN_MAX if rest_low > low and rest_high < high else ALL_MAX if rest_low == low else ALL_MIN
    return ALL_MAX if all_max else ALL_MIN if all_min else NO_MIN_MAX


@kernel
def _least_span(model: Model, state: State, sub: Subproblem, count: int, span: int, nodes: int) -> None:
    """AllMinMax: ask for a smaller span, anywhere around the fixed units, until none is found."""
    rest_low, rest_high = band(model, state.choice)
    while span > max(0, rest_high - rest_low):
        sub.windows[0, 0], sub.windows[0, 1] = (
            max(0, rest_high - span + 1),
            min(NEVER - span, rest_low) + span - 1,
        )
        if not solve_exactly(model, state, sub, count, model.unavoidable, span - 1, nodes):
            break
        low, high = band(model, state.choice)
        span = high - low
        for unit in sub.units[:count]:
            sub.before[unit] = state.choice[unit]
            lift(model, state, unit)
    close(model, state, sub, count, np.bool_(False))  # type: ignore[arg-type]
