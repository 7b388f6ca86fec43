"""Annealing by Gibbs sampling with learned value probabilities (Palpant et al. 2006, Section 2).

The paper gives this method of Sarzeaud and Berny one paragraph. A step takes the best change of one
unit if that beats the best plan. Otherwise it draws a unit, and for it an option with probability
proportional to `liking * exp(-cost / temperature)`. An option's liking follows how often it was in
the best plan of earlier rounds. Each round cools from hot to cold, and is longer than the last.
The four switches among the parameters go beyond that paragraph; the study turns them off.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below, uniform
from solvers.model.errors import require
from solvers.model.links.network import LinkNetwork
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.common.flat_links import FREE, FlatLinks, soft_weights
from solvers.papers.common.link_state import (
    NEVER,
    LinkState,
    PlanTotals,
    adopt,
    conflicting_unit,
    most_constrained_first,
    place,
    place_greedily,
    price,
)
from solvers.papers.palpant.gains import Gains, bound_all_gains, bound_gains_around, new_gains, unit_of_best_gain
from solvers.papers.palpant.incumbent import LinkIncumbent, greedy_start

STEPS_PER_WORK = 7.9e8
CACHED_OPTIONS = 100_000
"""Steps jump about in the table of prices. They take a quarter longer at this size, and half as long again beyond."""
LEVELS = 20
"""Temperatures in a round, so that it cools smoothly however short it is."""
HOT_ROUND, COOL_START = 7, 2
"""For span, the plan is nearly good. So rounds start at twice the last temperature, and only one in seven is hot."""
HARD_WEIGHT = 1.5
"""A hard constraint counts as so many of the heaviest soft one: avoided first, but not a wall."""
LIKING_GAIN = 4
"""An option that is in every round's best plan ends up liked so much more than the rest, which stay at 1."""


@dataclass(frozen=True)
class SaParameters:
    hot: float = 0.6
    """The first temperature of a round, as a share of the largest weight."""
    cold: float = 0.08
    """The last temperature, as a share of the smallest weight."""
    learning_rate: float = 0.2
    cool_restarts: bool = True
    """Most rounds for a narrower band start cool, and so keep most of the best plan."""
    conflict_focus: bool = True
    """Every other step draws its unit among those in conflict."""
    one_unit: bool = True
    """A step looks for a new best plan only among the options of the unit that it drew, not among all."""
    sliding_window: bool = True
    """A narrower band is also looked for far from the best plan's."""

    def __post_init__(self) -> None:
        require(0 < self.cold <= self.hot, "the temperatures must satisfy 0 < cold <= hot")
        require(0 <= self.learning_rate <= 1, "learning_rate must be between 0 and 1")


class KeptPlan(NamedTuple):
    """The best plan of a round."""

    choice: np.ndarray  # (units,)
    totals: PlanTotals


class _Sampler(NamedTuple):
    units: np.ndarray  # (units,) all of them
    liking: np.ndarray  # (options,)
    odds: np.ndarray  # (most options of a unit,) scratch
    gains: Gains
    hard_weight: float
    conflict_focus: bool
    one_unit: bool


def sa(network: LinkNetwork, search: Search, parameters: SaParameters) -> Found:
    best = greedy_start(network, search, STEPS_PER_WORK)
    flat, state, units = best.flat, best.state, most_constrained_first(best.flat)
    best.steps_per_work /= 1 + 0.5 * len(state.table) / (len(state.table) + CACHED_OPTIONS)
    rounds = _Rounds(best, parameters)

    sweeps = 1
    while best.improvable:
        rounds.cool(sweeps, parameters.hot * rounds.heaviest)
        sweeps *= 2
    failures = 0
    while best.narrowable:
        adopt(flat, state, best.choice)
        if not best.narrow(failures, parameters.sliding_window):
            break
        place_greedily(flat, state, units)
        cool = min(COOL_START * parameters.cold, parameters.hot) if parameters.cool_restarts else parameters.hot
        warmth = parameters.hot if failures % HOT_ROUND == HOT_ROUND - 1 else cool
        if not rounds.cool(1 + failures // 2, warmth * rounds.heaviest):
            failures += 1
    return best.found()


class _Rounds:
    def __init__(self, best: LinkIncumbent, parameters: SaParameters) -> None:
        self.best, self.parameters = best, parameters
        weights = soft_weights(best.flat)
        self.lightest, self.heaviest = float(weights.min()), float(weights.max())
        self.liking = np.ones(len(best.state.table))
        self.units = np.arange(len(best.state.choice))
        hard_weight = self.heaviest * (1 if best.flat.shift == 1 else HARD_WEIGHT)
        switches = parameters.conflict_focus, parameters.one_unit
        odds, gains = np.zeros(len(best.state.row)), new_gains(best.flat)
        self.sampler = _Sampler(self.units, self.liking, odds, gains, hard_weight, *switches)

    def cool(self, sweeps: int, hot: float) -> bool:
        """One round of `sweeps` passes at each level. True if it ends with nothing left to remove."""
        best, flat, state = self.best, self.best.flat, self.best.state
        kept = KeptPlan(state.choice.copy(), PlanTotals.new(cost=state.totals.cost))
        if not self.parameters.one_unit:
            bound_all_gains(flat, state, self.sampler.gains)
        cold, began = self.parameters.cold * self.lightest, best.search.progress
        done, length = 0, LEVELS * sweeps * len(self.units)
        while done < length and kept.totals.cost > flat.unavoidable and best.search.running:
            # A round that the budget would cut short cools faster instead.
            share = max(done / length, (best.search.progress - began) / (1 - began))
            steps = min(length // LEVELS, length - done)
            temperature = hot * (cold / hot) ** share
            done += _sample(flat, state, self.sampler, kept, temperature, steps, best.next_pause())
            best.offer(kept.choice, kept.totals.cost)
        best.offer(kept.choice, kept.totals.cost)
        if kept.totals.cost > flat.unavoidable:
            rate = self.parameters.learning_rate
            self.liking *= 1 - rate
            self.liking += rate
            self.liking[kept.choice] += LIKING_GAIN * rate
            state.effort.steps += 2 * len(self.liking)
        return bool(kept.totals.cost <= flat.unavoidable)


@compiled
def _sample(
    flat: FlatLinks, state: LinkState, sampler: _Sampler, kept: KeptPlan, temperature: float, steps: int, pause: int
) -> int:
    """Up to `steps` steps. Returns how many were made."""
    units = sampler.units
    for step in range(steps):
        if state.effort.steps >= pause or kept.totals.cost <= flat.unavoidable:
            return step
        excess = state.totals.cost - kept.totals.cost
        unit = FREE if sampler.one_unit else unit_of_best_gain(flat, state, sampler.gains, excess)
        if unit == FREE and sampler.conflict_focus and step & 1:
            unit = conflicting_unit(flat, state, units)
        elif unit == FREE:
            unit = below(state.rng, len(units))
        first, row = flat.option_start[unit], state.row
        count = price(flat, state, unit)
        pick = int(row[:count].argmin())
        if row[state.choice[unit] - first] - row[pick] <= excess:
            pick = _draw(state, sampler, first, count, row[pick], flat.shift, temperature)
        if first + pick != state.choice[unit]:
            place(flat, state, unit, first + pick)
            if not sampler.one_unit:
                bound_gains_around(flat, state, sampler.gains, unit)
        if state.totals.cost < kept.totals.cost:
            kept.totals.cost = state.totals.cost
            for other, option in enumerate(state.choice):
                kept.choice[other] = option
    return steps


@inlined
def _draw(
    state: LinkState, sampler: _Sampler, first: int, count: int, cheapest: int, shift: int, temperature: float
) -> int:
    """One of the options that were just priced."""
    row, odds, hard_weight, soft_bits = state.row, sampler.odds, sampler.hard_weight, (1 << shift) - 1
    least = (cheapest >> shift) * hard_weight + (cheapest & soft_bits)
    total, last, factor = 0.0, NEVER, 0.0
    for k in range(count):
        if row[k] != last:
            last = row[k]
            excess = ((last >> shift) * hard_weight + (last & soft_bits) - least) / temperature
            factor = 0.0 if last == NEVER or excess > 20 else math.exp(min(-excess, 200.0))
        total += factor * sampler.liking[first + k]
        odds[k] = total
    draw, pick = uniform(state.rng) * total, 0
    while pick < count - 1 and odds[pick] <= draw:
        pick += 1
    state.effort.steps += 5 * count + 50
    return pick
