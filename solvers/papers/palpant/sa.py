"""Annealing by Gibbs sampling with learned value probabilities (Palpant et al. 2006, Section 2).

The paper gives this method of Sarzeaud and Berny one paragraph. Here a step prices every option of
one unit. It takes the cheapest if that beats the best plan, and otherwise draws one with probability
proportional to `liking * exp(-cost / temperature)`. An option's liking follows how often it was in
the best plan of earlier rounds. Each round cools from hot to cold, and is longer than the last.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below, uniform
from solvers.core.errors import require
from solvers.core.found import Found
from solvers.core.search import Search
from solvers.engines.links.flat import FlatLinks, soft_weights
from solvers.engines.links.flatten import flatten_links
from solvers.engines.links.greedy import most_constrained_first, place_greedily
from solvers.engines.links.incumbent import LinkIncumbent
from solvers.engines.links.tally import (
    NEVER,
    Best,
    LinkTally,
    Totals,
    adopt,
    conflicting_unit,
    keep_if_better,
    new_link_tally,
    place,
    price,
)
from solvers.problems.links.derived import posed
from solvers.problems.links.network import LinkNetwork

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

    def __post_init__(self) -> None:
        require(0 < self.cold <= self.hot, "the temperatures must satisfy 0 < cold <= hot")
        require(0 <= self.learning_rate <= 1, "learning_rate must be between 0 and 1")


def sa(network: LinkNetwork, search: Search, parameters: SaParameters) -> Found:
    flat = flatten_links(posed(network, search.pursued))
    tally = new_link_tally(flat, search.seed)
    best = LinkIncumbent(flat, tally, search)
    units = most_constrained_first(flat)
    place_greedily(flat, tally, units)
    best.offer(tally.choice, tally.totals.cost)
    annealer = _Annealer(best, parameters)

    sweeps = 1
    while best.improvable:
        annealer.cool(sweeps, parameters.hot * annealer.heaviest)
        sweeps *= 2
    failures = 0
    while best.narrowable:
        adopt(flat, tally, best.choice)
        if not best.narrow(failures):
            break
        place_greedily(flat, tally, units)
        cool = min(COOL_START * parameters.cold, parameters.hot)
        warmth = parameters.hot if failures % HOT_ROUND == HOT_ROUND - 1 else cool
        if not annealer.cool(1 + failures // 2, warmth * annealer.heaviest):
            failures += 1
    return best.found()


class _Annealer:
    def __init__(self, best: LinkIncumbent, parameters: SaParameters) -> None:
        self.best, self.parameters = best, parameters
        weights = soft_weights(best.flat)
        self.lightest, self.heaviest = float(weights.min()), float(weights.max())
        self.liking = np.ones(len(best.tally.table))
        self.odds = np.zeros(len(best.tally.row))
        self.units = np.arange(len(best.tally.choice))

    def cool(self, sweeps: int, hot: float) -> bool:
        """One round of `sweeps` passes at each level. True if it ends with nothing left to remove."""
        best, flat, tally = self.best, self.best.flat, self.best.tally
        kept = Best(tally.choice.copy(), Totals.new(cost=tally.totals.cost))
        hard_weight = self.heaviest * (1 if flat.shift == 1 else HARD_WEIGHT)
        cold, began = self.parameters.cold * self.lightest, best.search.progress
        done, length = 0, LEVELS * sweeps * len(self.units)
        while done < length and kept.totals.cost > flat.unavoidable and best.search.running:
            # A round that the budget would cut short cools faster instead.
            share = max(done / length, (best.search.progress - began) / (1 - began))
            steps = min(length // LEVELS, length - done)
            temperature = hot * (cold / hot) ** share
            done += _sample(
                flat,
                tally,
                self.units,
                self.liking,
                self.odds,
                kept,
                temperature,
                hard_weight,
                steps,
                best.next_pause(),
            )
            best.offer(kept.choice, kept.totals.cost)
        best.offer(kept.choice, kept.totals.cost)
        if kept.totals.cost > flat.unavoidable:
            rate = self.parameters.learning_rate
            self.liking *= 1 - rate
            self.liking += rate
            self.liking[kept.choice] += LIKING_GAIN * rate
            tally.effort.steps += 2 * len(self.liking)
        return bool(kept.totals.cost <= flat.unavoidable)


@compiled
def _sample(
    flat: FlatLinks,
    tally: LinkTally,
    units: np.ndarray,
    liking: np.ndarray,
    odds: np.ndarray,
    kept: Best,
    temperature: float,
    hard_weight: float,
    steps: int,
    pause: int,
) -> int:
    """Up to `steps` Gibbs steps. Returns how many were made."""
    soft_bits = (1 << flat.shift) - 1
    for step in range(steps):
        if tally.effort.steps >= pause or kept.totals.cost <= flat.unavoidable:
            return step
        unit = conflicting_unit(flat, tally, units) if step & 1 else below(tally.rng, len(units))
        first, row = flat.option_start[unit], tally.row
        count = price(flat, tally, unit)
        pick = 0
        for k in range(count):
            if row[k] < row[pick]:
                pick = k
        if tally.totals.cost + row[pick] - row[tally.choice[unit] - first] >= kept.totals.cost:
            least = (row[pick] >> flat.shift) * hard_weight + (row[pick] & soft_bits)
            total, last, factor = 0.0, NEVER, 0.0
            for k in range(count):
                if row[k] != last:
                    last = row[k]
                    excess = ((last >> flat.shift) * hard_weight + (last & soft_bits) - least) / temperature
                    factor = 0.0 if last == NEVER or excess > 20 else math.exp(min(-excess, 200.0))
                total += factor * liking[first + k]
                odds[k] = total
            draw, pick = uniform(tally.rng) * total, 0
            while pick < count - 1 and odds[pick] <= draw:
                pick += 1
            tally.effort.steps += 5 * count + 200
        place(flat, tally, unit, first + pick)
        keep_if_better(tally, kept)
    return steps
