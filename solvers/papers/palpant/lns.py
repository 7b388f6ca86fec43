"""Large neighbourhood search (Palpant et al. 2006, Section 5.4).

Each round frees a connected set of units in every component of the constraint graph and solves it
again: greedily while that pays, then by truncated exact search. The paper does not give the size of
the sets, so each is drawn between 2 and `size`; its time limits H are counts of nodes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below
from solvers.core.arrays import group_by
from solvers.core.errors import require
from solvers.core.found import Found
from solvers.core.search import Search
from solvers.engines.links.flat import FlatLinks, component_of_units
from solvers.engines.links.flatten import flatten_links
from solvers.engines.links.greedy import most_constrained_first, place_greedily
from solvers.engines.links.incumbent import LinkIncumbent
from solvers.engines.links.tally import FREE, NEVER, LinkTally, band, conflicting_unit, lift, new_link_tally
from solvers.papers.palpant.subproblem import Subproblem, close, free_around, new_subproblem, solve_exactly
from solvers.problems.links.derived import posed
from solvers.problems.links.network import LinkNetwork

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
    flat = flatten_links(posed(network, search.pursued))
    tally = new_link_tally(flat, search.seed)
    best = LinkIncumbent(flat, tally, search)
    ranked = most_constrained_first(flat)
    place_greedily(flat, tally, ranked)
    best.offer(tally.choice, tally.totals.cost)

    part_of = component_of_units(flat)
    start, units = group_by(part_of, part_of.max() + 1)
    parts = _Parts(start, units, np.argsort(ranked), parameters.size, parameters.nodes, parameters.short_nodes)
    sub = new_subproblem(tally, parameters.size)
    fruitless = 0
    while best.improvable:
        before = best.cost
        greedy = fruitless < parameters.greedy_patience
        _lower_interference(flat, tally, sub, parts, greedy, 0 if greedy else best.next_pause())
        best.offer(tally.choice, tally.totals.cost)
        fruitless = 0 if greedy and best.cost < before else fruitless + 1
    while best.narrowable:
        _lower_span(flat, tally, sub, parts, best.next_pause())
        best.offer(tally.choice, tally.totals.cost)
    return best.found()


@compiled
def _lower_interference(
    flat: FlatLinks, tally: LinkTally, sub: Subproblem, parts: _Parts, greedy: bool, pause: int
) -> None:
    """Whole rounds, at least one, until the pause. Only strict gains are kept (equation 33)."""
    while True:
        for part in range(len(parts.start) - 1):
            seed = conflicting_unit(flat, tally, parts.units[parts.start[part] : parts.start[part + 1]])
            if seed == FREE:
                continue
            bound = tally.totals.cost - 1
            count = free_around(flat, tally, sub, seed, 2 + below(tally.rng, parts.size - 1))
            if greedy:
                _sort(sub.units[:count], parts.precedence)
                place_greedily(flat, tally, sub.units[:count])
                gained = tally.totals.cost <= bound
            else:
                sub.windows[0].floor, sub.windows[0].ceiling = 0, NEVER - 1
                gained = solve_exactly(flat, tally, sub, count, bound, sub.windows[0].ceiling, parts.nodes)
            close(flat, tally, sub, count, gained)
        if tally.effort.steps >= pause or tally.totals.cost <= flat.unavoidable:
            return


@compiled
def _sort(units: np.ndarray, precedence: np.ndarray) -> None:
    for end in range(1, len(units)):
        while end and precedence[units[end]] < precedence[units[end - 1]]:
            units[end], units[end - 1] = units[end - 1], units[end]
            end -= 1


@compiled
def _lower_span(flat: FlatLinks, tally: LinkTally, sub: Subproblem, parts: _Parts, pause: int) -> None:
    while tally.effort.steps < pause:
        low, high = band(flat.options, tally.choice)
        tally.effort.steps += 6 * len(tally.choice)
        for part in range(len(parts.start) - 1):
            units = parts.units[parts.start[part] : parts.start[part + 1]]
            seed = units[below(tally.rng, len(units))]
            count = free_around(flat, tally, sub, seed, 2 + below(tally.rng, parts.size - 1))
            strategy = choose_strategy(flat, tally, sub, units, low, high)
            if strategy == ALL_MIN_MAX:
                _least_span(flat, tally, sub, count, high - low, parts.nodes)
                low, high = band(flat.options, tally.choice)
            else:
                sub.windows[0].floor, sub.windows[0].ceiling = (
                    low + (strategy == ALL_MIN),
                    high - (strategy == ALL_MAX),
                )
                solved = solve_exactly(flat, tally, sub, count, flat.unavoidable, high - low, parts.short_nodes)
                close(flat, tally, sub, count, solved)


@compiled
def choose_strategy(flat: FlatLinks, tally: LinkTally, sub: Subproblem, units: np.ndarray, low: int, high: int) -> int:
    """Which ends of the band the freed units of one component hold alone (Section 5.4.2)."""
    freed_low = freed_high = fixed_low = fixed_high = False
    for unit in units:
        if tally.choice[unit] == FREE:
            freed_low |= flat.options.low[sub.before[unit]] == low
            freed_high |= flat.options.high[sub.before[unit]] == high
        else:
            fixed_low |= flat.options.low[tally.choice[unit]] == low
            fixed_high |= flat.options.high[tally.choice[unit]] == high
    all_max, all_min = freed_high and not fixed_high, freed_low and not fixed_low
    if all_max and all_min:
        rest_low, rest_high = band(flat.options, tally.choice)
        # Where other components hold an end too, the band cannot slide; this one still leaves its ends.
        return ALL_MIN_MAX if rest_low > low and rest_high < high else ALL_MAX if rest_low == low else ALL_MIN
    return ALL_MAX if all_max else ALL_MIN if all_min else NO_MIN_MAX


@compiled
def _least_span(flat: FlatLinks, tally: LinkTally, sub: Subproblem, count: int, span: int, nodes: int) -> None:
    """AllMinMax: ask for a smaller span, anywhere around the fixed units, until none is found."""
    rest_low, rest_high = band(flat.options, tally.choice)
    while span > max(0, rest_high - rest_low):
        sub.windows[0].floor, sub.windows[0].ceiling = (
            max(0, rest_high - span + 1),
            min(NEVER - span, rest_low) + span - 1,
        )
        if not solve_exactly(flat, tally, sub, count, flat.unavoidable, span - 1, nodes):
            break
        low, high = band(flat.options, tally.choice)
        span = high - low
        for unit in sub.units[:count]:
            sub.before[unit] = tally.choice[unit]
            lift(flat, tally, unit)
    close(flat, tally, sub, count, np.bool_(False))  # type: ignore[arg-type]
