"""Genetic tabu search, and its two variants (Mabed et al. 2011, Sections 4, 6 and 7)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below, new_rng, uniform
from solvers.model.budget import CHUNK
from solvers.model.cells.network import CellNetwork
from solvers.model.errors import require
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.mabed.mutation import Mutation, MutationRules, fitness, mutate, new_mutation
from solvers.papers.mabed.state import (
    STEPS_PER_WORK,
    CellIncumbent,
    CellState,
    assign,
    copy,
    cost,
    move,
    new_cell_state,
)
from solvers.search.flat_cells import FlatCells, flatten_cells, random_channels

PROFILED = [step * 10**power for power in range(9) for step in (1, 2, 5)]
"""The generations at which the best member's fitness is noted, for Figure 7."""


@dataclass(frozen=True)
class GlsParameters:
    population: int = 10
    crossover_rate: float = 0.3
    mutation_length: int = 30
    generations: int = 0
    """0 runs until the budget ends."""
    may_stay: bool = True
    """A move may leave its carrier on its channel, which makes a mutation the descent of Section 6."""

    def __post_init__(self) -> None:
        require(3 <= self.population <= 1000, "population must be between 3 and 1000")
        require(0 <= self.crossover_rate <= 1, "crossover_rate must be between 0 and 1")
        require(1 <= self.mutation_length <= 100_000, "mutation_length must be between 1 and 100000")
        require(self.generations >= 0, "generations cannot be negative")


@dataclass(frozen=True)
class GtsParameters(GlsParameters):
    may_stay: bool = False
    """A tabu search moves to another value (Section 4.5)."""
    tabu_size: int = 500

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.tabu_size < 2**31, "tabu_size must be from 0 and below 2**31")


class RankedPlans(NamedTuple):
    plans: np.ndarray  # (size + 2, a state's length): the members, then two children
    fitness: np.ndarray  # (size + 2,)
    ranking: np.ndarray  # (size,) the members, best first
    crossover_rate: float


def gts(network: CellNetwork, search: Search, parameters: GtsParameters) -> Found:
    """One tabu list for the whole population."""
    return _evolve(network, search, parameters, MutationRules(parameters.mutation_length, parameters.tabu_size, True))


def gts_ncl(network: CellNetwork, search: Search, parameters: GtsParameters) -> Found:
    """Each mutation starts with an empty list."""
    return _evolve(network, search, parameters, MutationRules(parameters.mutation_length, parameters.tabu_size, False))


def gls(network: CellNetwork, search: Search, parameters: GlsParameters) -> Found:
    """A descent without a list. As printed in Section 6, a mutation yields its last plan if that beats its first."""
    return _evolve(network, search, parameters, MutationRules(parameters.mutation_length, 0, False, last_only=True))


def _evolve(network: CellNetwork, search: Search, parameters: GlsParameters, rules: MutationRules) -> Found:
    flat, size = flatten_cells(network), parameters.population
    state, best, rng = new_cell_state(flat), CellIncumbent(flat, search), np.random.default_rng(search.seed)
    plans = np.tile(state.whole, (size + 2, 1))
    population = RankedPlans(plans, np.zeros(size + 2), np.arange(size), parameters.crossover_rate)
    costs = []
    for plan in population.plans[:size]:
        assign(flat, state, random_channels(flat, rng))
        plan[:] = state.whole
        costs.append(cost(flat, state))
    omega = float(max(*costs, 1))
    for member in range(size):
        state.whole[:] = population.plans[member]
        population.fitness[member] = fitness(flat, state, omega)
        best.offer(state.channel, state.totals.broken, costs[member])
    population.ranking[:] = np.argsort(population.fitness[:size], kind="stable")
    mutation = new_mutation(flat, new_rng(search.seed), omega, rules._replace(may_stay=parameters.may_stay))
    search.spend(2 * size * mutation.visits[flat.cell_of].sum() / STEPS_PER_WORK)

    done, limit = 0, parameters.generations or 1 << 62
    profile: list[float] = []
    while done < limit and best.improvable:
        mutation.counters.steps, noted = 0, next(iter(PROFILED[len(profile) :]), limit)
        done += _breed(flat, state, mutation, population, min(limit, noted) - done, int(CHUNK * STEPS_PER_WORK))
        if done == noted:
            profile.append(float(f"{population.fitness[population.ranking[0]] / flat.per_damage:.4g}"))
        search.spend(mutation.counters.steps / STEPS_PER_WORK)
        state.whole[:] = population.plans[population.ranking[0]]
        best.offer(state.channel, state.totals.broken, cost(flat, state))
    distinct = len({plan[: len(flat.cell_of)].tobytes() for plan in population.plans[:size]})
    return best.found({"generations_run": done, "distinct_plans": distinct, "fitness_by_generation": profile})


@compiled
def _breed(
    flat: FlatCells, state: CellState, mutation: Mutation, population: RankedPlans, generations: int, pause: int
) -> int:
    """Returns the number of generations made."""
    plans, ranking, rng, size = population.plans, population.ranking, mutation.rng, len(population.ranking)
    for generation in range(generations):
        if mutation.counters.steps >= pause:
            return generation
        # Equation 8: rank r is chosen with weight size - r.
        first, second = _two_by_weight(rng, size)
        parents = ranking[size - first], ranking[size - second]
        centre = below(rng, len(flat.allowed)) if uniform(rng) < population.crossover_rate else -1
        for child in range(2):
            copy(plans[parents[child]], state.whole)
            if centre >= 0:
                _take_region(flat, state, mutation, plans[parents[1 - child]], centre)
            population.fitness[size + child] = mutate(flat, state, mutation, plans[size + child])
        # Equation 9: rank r is replaced with weight r, so the best never is.
        for child, rank in enumerate(_two_by_weight(rng, size - 1)):
            copy(plans[size + child], plans[ranking[rank]])
            population.fitness[ranking[rank]] = population.fitness[size + child]
        for end in range(1, size):
            while end and population.fitness[ranking[end]] < population.fitness[ranking[end - 1]]:
                ranking[end], ranking[end - 1] = ranking[end - 1], ranking[end]
                end -= 1
    return generations


@compiled
def _two_by_weight(rng: np.ndarray, most: int) -> tuple[int, int]:
    """Two different numbers from 1 to `most`, each drawn with a weight equal to itself."""
    first = second = 0
    while first == second or first == 0:
        draw, number = below(rng, most * (most + 1) // 2), 1
        while draw >= number:
            draw, number = draw - number, number + 1
        first, second = second, number
    return first, second


@compiled
def _take_region(flat: FlatCells, state: CellState, mutation: Mutation, channels: np.ndarray, centre: int) -> None:
    """Geographic crossover: a cell and all that it has to do with take the other parent's channels."""
    for arc in range(flat.arc_start[centre], flat.arc_start[centre + 1]):
        cell = flat.arcs[arc].other
        for carrier in range(flat.carrier_start[cell], flat.carrier_start[cell + 1]):
            if state.channel[carrier] != channels[carrier]:
                move(flat, state, carrier, channels[carrier])
                mutation.counters.steps += 2 * mutation.visits[cell]


def expected_seconds(network: CellNetwork, parameters: Mapping[str, Any]) -> float:
    neighbours = len(network.relations.victim) / len(network.ids) * (3 + network.demand.mean())
    moves = parameters["generations"] * 2 * parameters["mutation_length"]
    return moves * (200 + 3 * neighbours) / STEPS_PER_WORK or math.inf
