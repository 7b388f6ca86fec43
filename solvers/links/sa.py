"""Annealing by Gibbs sampling with learned value probabilities (Palpant et al. 2006, Section 2).

The paper gives this method of Sarzeaud and Berny one paragraph. Here a step prices every option of
one unit. It takes the cheapest if that beats the best plan, and otherwise draws one with probability
proportional to `liking * exp(-cost / temperature)`. An option's liking follows how often it was in
the best plan of earlier rounds. Each round cools from hot to cold, and is longer than the last.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.errors import require
from solvers.jit import kernel
from solvers.links.derived import posed
from solvers.links.greedy import most_constrained_first, place_greedily
from solvers.links.incumbent import Incumbent
from solvers.links.model import Model, build_model, soft_weights
from solvers.links.network import LinkNetwork
from solvers.links.state import COST, NEVER, STEPS, State, adopt, conflicting_unit, new_state, place, price
from solvers.outcome import Found
from solvers.rng import below, uniform
from solvers.search import Search

LEVELS = 20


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
    model = build_model(posed(network, search.objective))
    state = new_state(model, search.seed)
    best = Incumbent(model, state, search)
    units = most_constrained_first(model)
    place_greedily(model, state, units)
    best.offer(state.choice, state.totals[COST])
    annealer = _Annealer(best, parameters)

    sweeps = 1
    while best.improvable:
        annealer.cool(sweeps, parameters.hot * annealer.heaviest)
        sweeps *= 2
    failures = 0
    while best.narrowable:
        adopt(model, state, best.choice)
        if not best.narrow(failures):
            break
        place_greedily(model, state, units)
        # The plan is nearly good, so most rounds start cool and keep its shape.
        warmth = parameters.hot if failures % 7 == 6 else min(2 * parameters.cold, parameters.hot)
        if not annealer.cool(1 + failures // 2, warmth * annealer.heaviest):
            failures += 1
    return best.found()


class _Annealer:
    def __init__(self, best: Incumbent, parameters: SaParameters) -> None:
        self.best, self.parameters = best, parameters
        weights = soft_weights(best.model)
        self.lightest, self.heaviest = float(weights.min()), float(weights.max())
        self.liking = np.ones(len(best.state.table))
        self.odds = np.zeros(len(best.state.row))
        self.units = np.arange(len(best.state.choice))

    def cool(self, sweeps: int, hot: float) -> bool:
        """One round of `sweeps` passes at each level. True if it ends with nothing left to remove."""
        best, model, state = self.best, self.best.model, self.best.state
        # The round's best plan, then its cost.
        record = np.append(state.choice, state.totals[COST])
        hard_weight = self.heaviest * (1 if model.shift == 1 else 1.5)
        cold, began = self.parameters.cold * self.lightest, best.search.progress
        done, length = 0, LEVELS * sweeps * len(self.units)
        while done < length and record[-1] > model.unavoidable and best.search.running:
            # A round that the budget would cut short cools faster instead.
            share = max(done / length, (best.search.progress - began) / (1 - began))
            steps = min(length // LEVELS, length - done)
            temperature = hot * (cold / hot) ** share
            done += _sample(
                model,
                state,
                self.units,
                self.liking,
                self.odds,
                record,
                temperature,
                hard_weight,
                steps,
                best.next_pause(),
            )
            best.offer(record[:-1], record[-1])
        best.offer(record[:-1], record[-1])
        if record[-1] > model.unavoidable:
            rate = self.parameters.learning_rate
            self.liking *= 1 - rate
            self.liking += rate
            self.liking[record[:-1]] += 4 * rate
            state.totals[STEPS] += 2 * len(self.liking)
        return bool(record[-1] <= model.unavoidable)


@kernel
def _sample(
    model: Model,
    state: State,
    units: np.ndarray,
    liking: np.ndarray,
    odds: np.ndarray,
    record: np.ndarray,
    temperature: float,
    hard_weight: float,
    steps: int,
    pause: int,
) -> int:
    """Up to `steps` Gibbs steps. Returns how many were made."""
    soft_bits = (1 << model.shift) - 1
    for step in range(steps):
        if state.totals[STEPS] >= pause or record[-1] <= model.unavoidable:
            return step
        unit = conflicting_unit(model, state, units) if step & 1 else below(state.rng, len(units))
        first, row = model.option_start[unit], state.row
        count = price(model, state, unit)
        pick = 0
        for k in range(count):
            if row[k] < row[pick]:
                pick = k
        if state.totals[COST] + row[pick] - row[state.choice[unit] - first] >= record[-1]:
            least = (row[pick] >> model.shift) * hard_weight + (row[pick] & soft_bits)
            total, last, factor = 0.0, NEVER, 0.0
            for k in range(count):
                if row[k] != last:
                    last = row[k]
                    excess = ((last >> model.shift) * hard_weight + (last & soft_bits) - least) / temperature
                    factor = 0.0 if last == NEVER or excess > 20 else math.exp(min(-excess, 200.0))
                total += factor * liking[first + k]
                odds[k] = total
            draw, pick = uniform(state.rng) * total, 0
            while pick < count - 1 and odds[pick] <= draw:
                pick += 1
            state.totals[STEPS] += 5 * count + 200
        place(model, state, unit, first + pick)
        if state.totals[COST] < record[-1]:
            for k in range(len(units)):
                record[k] = state.choice[k]
            record[-1] = state.totals[COST]
    return steps
