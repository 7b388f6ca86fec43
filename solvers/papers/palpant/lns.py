"""Large neighbourhood search (Palpant et al. 2006, Section 5.4).

Each round frees a connected set of units in every component of the constraint graph and solves it
again: greedily while that pays, then by truncated exact search. The paper does not give the size of
the sets, so each is drawn between 2 and `size`, or the component's if that is less. Its time
limits H are counts of nodes.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below
from solvers.model.arrays import components, group_by
from solvers.model.errors import require
from solvers.model.links.network import HARD, LinkNetwork
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.common.flat_links import FREE, FlatLinks
from solvers.papers.common.link_state import NEVER, LinkState, band, lift, most_constrained_first, place, place_greedily
from solvers.papers.palpant.incumbent import greedy_start
from solvers.papers.palpant.subproblem import Subproblem, close, free, gather, new_subproblem, solve_exactly, violates

STEPS_PER_WORK = 5.5e8
NO_MIN_MAX, ALL_MAX, ALL_MIN, ALL_MIN_MAX = range(4)
GREEDY_SHARE = 0.1
"""The greedy sub-solver is for the first rounds, so it gets at most this share of what the first plan leaves."""


@dataclass(frozen=True)
class LnsParameters:
    size: int = 30
    """The most units that a sub-problem frees. A duplex pair is one unit."""
    nodes: int = 400
    """H for interference and for AllMinMax."""
    short_nodes: int = 100
    """H for the other strategies."""
    greedy_patience: int = 50
    """A component is done with the greedy sub-solver after this many rounds without a gain."""

    def __post_init__(self) -> None:
        require(self.size >= 2, "size must be at least 2")
        require(min(self.nodes, self.short_nodes) >= 1, "nodes and short_nodes must be at least 1")
        require(self.greedy_patience >= 0, "greedy_patience cannot be negative")


class _Parts(NamedTuple):
    start: np.ndarray  # (components + 1,) into units
    units: np.ndarray  # (units,) by component
    patience: np.ndarray  # (components,) the greedy rounds that each has left; -1 once it has no violation
    precedence: np.ndarray  # (units,) the place of each in the greedy order
    size: int
    nodes: int
    short_nodes: int
    greedy_patience: int


def lns(network: LinkNetwork, search: Search, parameters: LnsParameters) -> Found:
    best = greedy_start(network, search, STEPS_PER_WORK)
    flat, state = best.flat, best.state
    parts, sub = _parts(flat, most_constrained_first(flat), parameters), new_subproblem(flat, parameters.size)
    opening = search.part(GREEDY_SHARE)
    while best.improvable and opening.running and (parts.patience > 0).any():
        _greedy_rounds(flat, state, sub, parts, best.next_pause())
        best.offer(state.choice, state.totals.cost)
    while best.improvable:
        _exact_rounds(flat, state, sub, parts, best.next_pause())
        best.offer(state.choice, state.totals.cost)
    while best.narrowable:
        _span_rounds(flat, state, sub, parts, best.next_pause())
        best.offer(state.choice, state.totals.cost)
    found = best.found()
    counts = {"subproblems_solved": int(sub.counts.solved), "subproblems_cut": int(sub.counts.cut)}
    return replace(found, metrics={**found.metrics, **counts, **_characteristics(network, flat, parts)})


def _characteristics(network: LinkNetwork, flat: FlatLinks, parts: _Parts) -> dict[str, float]:
    """The network as Table 1 describes it, and what the two reductions of Section 5.2 gained on it."""
    differs = np.diff(flat.slots.ranked_frequency, prepend=-1) != 0
    differs[flat.links.first_slot[:-1]] = True
    imperative = int(np.sum(network.pairs.weight == HARD))
    return {
        "components": len(parts.patience),
        "imperative_constraints": imperative,
        "binary_constraints": len(network.pairs.weight) - imperative,
        "cumulative_constraints": len(network.cumulative.victim),
        "values_removed": 1 - int(differs.sum()) / sum(map(len, network.candidates())),
        "violated_by_fixed_distances": int(np.sum(flat.sums.threshold < 0)),
    }


def _parts(flat: FlatLinks, ranked: np.ndarray, given: LnsParameters) -> _Parts:
    part_of = components(len(ranked), np.repeat(np.arange(len(ranked)), np.diff(flat.neighbour_start)), flat.neighbours)
    start, units = group_by(part_of, part_of.max() + 1)
    patience = np.full(len(start) - 1, given.greedy_patience)
    limits = given.size, given.nodes, given.short_nodes, given.greedy_patience
    return _Parts(start, units, patience, np.argsort(ranked), *limits)


@compiled
def _size(state: LinkState, parts: _Parts, units: int) -> int:
    return min(units, 2 + below(state.rng, max(1, min(parts.size, units) - 1)))


@compiled
def _around_a_violation(flat: FlatLinks, state: LinkState, sub: Subproblem, parts: _Parts, part: int) -> int:
    """Choose the units of a component's next sub-problem. Returns their number, which is 0 if nothing is violated."""
    units = parts.units[parts.start[part] : parts.start[part + 1]]
    for k in range(len(units) if parts.patience[part] >= 0 else 0):
        other = k + below(state.rng, len(units) - k)
        units[k], units[other] = units[other], units[k]
        if violates(flat, state, units[k]):
            return gather(flat, state, sub, units[k], _size(state, parts, len(units)))
    parts.patience[part] = -1
    return 0


@compiled
def _greedy_rounds(flat: FlatLinks, state: LinkState, sub: Subproblem, parts: _Parts, pause: int) -> None:
    """Whole rounds, at least one, until the pause. Only strict gains are kept (equation 33)."""
    going = True
    while going:
        going = False
        for part in range(len(parts.patience)):
            count = _around_a_violation(flat, state, sub, parts, part) if parts.patience[part] > 0 else 0
            if count:
                _sort(sub.units[:count], parts.precedence)
                gained = _solve_greedily(flat, state, sub, count)
                close(flat, state, sub, count)
                parts.patience[part] = parts.greedy_patience if gained else parts.patience[part] - 1
                going = state.effort.steps < pause


@compiled
def _solve_greedily(flat: FlatLinks, state: LinkState, sub: Subproblem, count: int) -> bool:
    units, before = sub.units[:count], state.totals.cost
    for unit in units:
        lift(flat, state, unit)
    place_greedily(flat, state, units)
    if state.totals.cost < before:
        return True
    for unit in units:
        place(flat, state, unit, sub.before[unit])
    return False


@compiled
def _sort(units: np.ndarray, precedence: np.ndarray) -> None:
    for end in range(1, len(units)):
        while end and precedence[units[end]] < precedence[units[end - 1]]:
            units[end], units[end - 1] = units[end - 1], units[end]
            end -= 1


@compiled
def _exact_rounds(flat: FlatLinks, state: LinkState, sub: Subproblem, parts: _Parts, pause: int) -> None:
    """Whole rounds by the exact solver, at least one, until the pause. Only strict gains are kept."""
    while True:
        for part in range(len(parts.patience)):
            count = _around_a_violation(flat, state, sub, parts, part)
            if count:
                bound = state.totals.cost - 1
                free(flat, state, sub, count)
                sub.windows[0].floor, sub.windows[0].ceiling = 0, NEVER - 1
                solve_exactly(flat, state, sub, count, bound, sub.windows[0].ceiling, parts.nodes)
                close(flat, state, sub, count)
        state.effort.steps += 4 * len(parts.patience)
        if state.effort.steps >= pause or state.totals.cost <= flat.unavoidable:
            return


@compiled
def _span_rounds(flat: FlatLinks, state: LinkState, sub: Subproblem, parts: _Parts, pause: int) -> None:
    while state.effort.steps < pause:
        low, high = band(flat.options, state.choice)
        state.effort.steps += 4 * len(state.choice)
        for part in range(len(parts.start) - 1):
            units = parts.units[parts.start[part] : parts.start[part + 1]]
            count = gather(flat, state, sub, units[below(state.rng, len(units))], _size(state, parts, len(units)))
            free(flat, state, sub, count)
            strategy = choose_strategy(flat, state, sub, units, count, low, high)
            if strategy == ALL_MIN_MAX:
                _least_span(flat, state, sub, count, high - low, parts.nodes)
            else:
                window = sub.windows[0]
                window.floor, window.ceiling = low + (strategy == ALL_MIN), high - (strategy == ALL_MAX)
                solve_exactly(flat, state, sub, count, flat.unavoidable, high - low, parts.short_nodes)
            close(flat, state, sub, count)
            if strategy == ALL_MIN_MAX:
                low, high = band(flat.options, state.choice)


@compiled
def choose_strategy(
    flat: FlatLinks, state: LinkState, sub: Subproblem, units: np.ndarray, count: int, low: int, high: int
) -> int:
    """Which ends of the band the freed units of one component hold alone (Section 5.4.2)."""
    all_min = all_max = False
    for unit in sub.units[:count]:
        all_min |= flat.options.low[sub.before[unit]] == low
        all_max |= flat.options.high[sub.before[unit]] == high
    for unit in units[: len(units) if all_min or all_max else 0]:
        state.effort.steps += 3
        if state.choice[unit] != FREE:
            all_min &= flat.options.low[state.choice[unit]] != low
            all_max &= flat.options.high[state.choice[unit]] != high
    if all_max and all_min:
        rest_low, rest_high = band(flat.options, state.choice)
        state.effort.steps += 4 * len(state.choice)
        # Where other components hold an end too, the band cannot slide; this one still leaves its ends.
        return ALL_MIN_MAX if rest_low > low and rest_high < high else ALL_MAX if rest_low == low else ALL_MIN
    return ALL_MAX if all_max else ALL_MIN if all_min else NO_MIN_MAX


@compiled
def _least_span(flat: FlatLinks, state: LinkState, sub: Subproblem, count: int, span: int, nodes: int) -> None:
    """AllMinMax: ask for a smaller span, anywhere around the fixed units, until none is found."""
    rest_low, rest_high = band(flat.options, state.choice)
    while span > max(0, rest_high - rest_low):
        window = sub.windows[0]
        window.floor, window.ceiling = max(0, rest_high - span + 1), min(NEVER - span, rest_low) + span - 1
        if not solve_exactly(flat, state, sub, count, flat.unavoidable, span - 1, nodes):
            break
        low, high = band(flat.options, state.choice)
        span = high - low
        for unit in sub.units[:count]:
            sub.before[unit] = state.choice[unit]
        free(flat, state, sub, count)
