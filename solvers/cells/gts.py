"""Genetic tabu search, and its two variants (Mabed et al. 2011, Sections 4, 6 and 7)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solvers.cells.incumbent import Incumbent
from solvers.cells.model import OTHER, Model, build_model, random_channels
from solvers.cells.mutation import STEPS, Mutation, mutate, new_mutation
from solvers.cells.network import CellNetwork
from solvers.cells.state import BROKEN, State, assign, copy, cost, fitness, move, new_state
from solvers.errors import require
from solvers.jit import kernel
from solvers.outcome import Found
from solvers.rng import below, new_rng, uniform
from solvers.search import CHUNK, Search

STEPS_PER_WORK = 4.2e8


@dataclass(frozen=True)
class GlsParameters:
    population: int = 10
    crossover_rate: float = 0.3
    mutation_length: int = 30
    generations: int = 0
    """0 runs until the budget ends."""

    def __post_init__(self) -> None:
        require(3 <= self.population <= 1000, "population must be between 3 and 1000")
        require(0 <= self.crossover_rate <= 1, "crossover_rate must be between 0 and 1")
        require(1 <= self.mutation_length <= 100_000, "mutation_length must be between 1 and 100000")
        require(self.generations >= 0, "generations cannot be negative")


@dataclass(frozen=True)
class GtsParameters(GlsParameters):
    tabu_size: int = 500

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.tabu_size < 2**31, "tabu_size must be from 0 and below 2**31")


class Population(NamedTuple):
    plans: np.ndarray  # (size + 2, a state's length): the members, then two children
    fitness: np.ndarray  # (size + 2,)
    ranking: np.ndarray  # (size,) the members, best first
    crossover_rate: float


def gts(network: CellNetwork, search: Search, parameters: GtsParameters) -> Found:
    """One tabu list for the whole population."""
    return _evolve(network, search, parameters, parameters.tabu_size, shared_list=True)


def gts_ncl(network: CellNetwork, search: Search, parameters: GtsParameters) -> Found:
    """Each mutation starts with an empty list."""
    return _evolve(network, search, parameters, parameters.tabu_size, shared_list=False)


def gls(network: CellNetwork, search: Search, parameters: GlsParameters) -> Found:
    """No list, so a mutation is a descent."""
    return _evolve(network, search, parameters, 0, shared_list=False)


def expected_seconds(network: CellNetwork, parameters: Mapping[str, Any]) -> float:
    neighbours = len(network.relations.victim) / len(network.ids) * (3 + network.demand.mean())
    return (
        parameters["generations"] * 2 * parameters["mutation_length"] * (300 + 6 * neighbours) / STEPS_PER_WORK
        or math.inf
    )


def _evolve(
    network: CellNetwork, search: Search, parameters: GlsParameters, tabu_size: int, shared_list: bool
) -> Found:
    model, size = build_model(network), parameters.population
    state, best, rng = new_state(model), Incumbent(model, search), np.random.default_rng(search.seed)
    population = Population(
        np.tile(state.whole, (size + 2, 1)), np.zeros(size + 2), np.arange(size), parameters.crossover_rate
    )
    costs = []
    for plan in population.plans[:size]:
        assign(model, state, random_channels(model, rng))
        plan[:] = state.whole
        costs.append(cost(model, state))
    omega = float(max(*costs, 1))
    for member in range(size):
        state.whole[:] = population.plans[member]
        population.fitness[member] = fitness(model, state, omega)
        best.offer(state.channel, state.totals[BROKEN], costs[member])
    population.ranking[:] = np.argsort(population.fitness[:size], kind="stable")
    mutation = new_mutation(model, new_rng(search.seed), omega, parameters.mutation_length, tabu_size, shared_list)
    search.spend(2 * size * mutation.visits[model.cell_of].sum() / STEPS_PER_WORK)

    done, limit = 0, parameters.generations or 1 << 62
    while done < limit and best.improvable:
        mutation.counters[STEPS] = 0
        done += _breed(model, state, mutation, population, limit - done, int(CHUNK * STEPS_PER_WORK))
        search.spend(mutation.counters[STEPS] / STEPS_PER_WORK)
        state.whole[:] = population.plans[population.ranking[0]]
        best.offer(state.channel, state.totals[BROKEN], cost(model, state))
    return best.found({"generations_run": done})


@kernel
def _breed(model: Model, state: State, mutation: Mutation, population: Population, generations: int, pause: int) -> int:
    """Returns the number of generations made."""
    plans, ranking, rng, size = population.plans, population.ranking, mutation.rng, len(population.ranking)
    for generation in range(generations):
        if mutation.counters[STEPS] >= pause:
            return generation
        # Equation 8: rank r is chosen with weight size - r.
        first, second = _two_by_weight(rng, size)
        parents = ranking[size - first], ranking[size - second]
        centre = below(rng, len(model.allowed)) if uniform(rng) < population.crossover_rate else -1
        for child in range(2):
            copy(plans[parents[child]], state.whole)
            if centre >= 0:
                _take_region(model, state, mutation, plans[parents[1 - child]], centre)
            population.fitness[size + child] = mutate(model, state, mutation, plans[size + child])
        # Equation 9: rank r is replaced with weight r, so the best never is.
        for child, rank in enumerate(_two_by_weight(rng, size - 1)):
            copy(plans[size + child], plans[ranking[rank]])
            population.fitness[ranking[rank]] = population.fitness[size + child]
        for end in range(1, size):
            while end and population.fitness[ranking[end]] < population.fitness[ranking[end - 1]]:
                ranking[end], ranking[end - 1] = ranking[end - 1], ranking[end]
                end -= 1
    return generations


@kernel
def _two_by_weight(rng: np.ndarray, most: int) -> tuple[int, int]:
    """Two different numbers from 1 to `most`, each drawn with a weight equal to itself."""
    first = second = 0
    while first == second or first == 0:
        draw, number = below(rng, most * (most + 1) // 2), 1
        while draw >= number:
            draw, number = draw - number, number + 1
        first, second = second, number
    return first, second


@kernel
def _take_region(model: Model, state: State, mutation: Mutation, channels: np.ndarray, centre: int) -> None:
    """Geographic crossover: a cell and all that it has to do with take the other parent's channels."""
    for arc in range(model.arc_start[centre], model.arc_start[centre + 1]):
        cell = model.arcs[arc, OTHER]
        for carrier in range(model.carrier_start[cell], model.carrier_start[cell + 1]):
            if state.channel[carrier] != channels[carrier]:
                move(model, state, carrier, channels[carrier])
                mutation.counters[STEPS] += 3 * mutation.visits[cell]
