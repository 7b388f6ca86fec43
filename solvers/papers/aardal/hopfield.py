"""A Hopfield network with hill climbing, after Smith and Palaniswami (Aardal et al. 2003, Section 5.6).

There is a neuron for each option of each variable, and the energy is the cost that their activities expect. A
variable's activities are projected back to a sum of one after each update, so the energy needs no term for demand.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import uniform
from solvers.model.errors import require
from solvers.papers.aardal.costs.moves import arcs_of
from solvers.papers.aardal.costs.pursuit import for_every_objective
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.adjacency import BLOCKED, patterns_of
from solvers.search.evaluator import Evaluator, new_evaluator, row_of, update
from solvers.search.gibbs import GibbsSampler, new_sampler

STEPS_PER_WORK = 3.8e8
QUANTA = 4
"""A neuron's output is its activity in so many steps, and only a change of output reaches its neighbours."""
RUNS, DECAY = 10, 1.2
"""The budget has so many runs, each of so many time constants. Climbing ends after 0.69 of one."""
OFF = -1024
"""What a silent neuron wants that has no reason to fire, so that the projection leaves it silent."""
SPREAD = 4
"""Each run draws its reach within this factor."""


@dataclass(frozen=True)
class HopfieldParameters:
    step: float = 3.0
    """What one update changes an activity at most, before the projection."""
    reach: float = 8.0
    """A neuron whose input is worse than its variable's by so many typical costs only ever falls."""

    def __post_init__(self) -> None:
        require(0 < self.step <= 100, f"step must be above 0 and at most 100, not {self.step}")
        require(self.reach > 0, f"reach must be above 0, not {self.reach}")


class Neurons:
    def __init__(self, state: SearchState) -> None:
        network, adjacency = state.network, state.prepared.adjacency
        adjacency = adjacency._replace(ceiling=adjacency.ceiling // QUANTA)
        patterns = patterns_of(network, adjacency, state.patterns.scale)
        patterns.own[patterns.own < BLOCKED] *= QUANTA
        self.inputs = new_evaluator(network, adjacency, patterns)._replace(effort=state.evaluator.effort)
        self.sampler = new_sampler(network, adjacency, patterns, state.walk.sampler.rng)
        self.activity = np.zeros((state.size, network.width), np.float32)
        self.activity[np.arange(state.size), state.choice] = 1
        self.output, self.scratch = np.zeros(self.activity.shape, np.int8), np.zeros(network.width, np.float32)
        state.evaluator.effort.steps += state.prepared.steps_a_scale + 200_000 + self.activity.size
        self.update(0.0, 1.0, 1.0)

    def update(self, step: float, reach: float, least_rate: float) -> None:
        update_neurons(
            self.inputs, self.sampler, self.activity, self.output, self.scratch, step, reach * QUANTA, least_rate
        )


@for_every_objective
def hopfield(state: SearchState, parameters: HopfieldParameters) -> None:
    state.steps_per_work = STEPS_PER_WORK
    neurons, runs = Neurons(state), RUNS
    while state.running:
        run = state.search.part(1 / max(1, runs))
        reach = parameters.reach * SPREAD ** state.rng.uniform(-1, 1) * state.typical_cost()
        while run.running and state.running:
            neurons.update(parameters.step, reach, 1 - 2 * math.exp(-DECAY * run.progress))
        state.take(neurons.activity.argmax(axis=1))
        state.settle()
        runs -= 1


@compiled
def update_neurons(
    inputs: Evaluator,
    sampler: GibbsSampler,
    activity: np.ndarray,
    output: np.ndarray,
    own: np.ndarray,
    step: float,
    reach: float,
    least_rate: float,
) -> None:
    """Each neuron goes down the energy's slope at a rate drawn from `least_rate` to 1. A negative rate climbs."""
    width = activity.shape[1]
    for variable in range(len(activity)):
        mine, shared, role = activity[variable], row_of(inputs, variable, 0), row_of(inputs, variable, 1)
        for option in range(width):
            sampler.row[option] = inputs.rows[shared + option] + inputs.rows[role + option]
        for active, quanta in enumerate(output[variable]):
            for option in range(width if quanta else 0):
                sampler.row[option] -= quanta * sampler.masks[sampler.mask_at[variable] + option - active]
        expected = 0.0
        for option in range(width):
            expected += mine[option] * sampler.row[option]
        for option in range(width):
            slope = max(-1.0, (sampler.row[option] - expected) / reach)
            rate = least_rate + (1 - least_rate) * uniform(sampler.rng) if slope < 1 else 1.0
            own[option] = mine[option] - step * rate * min(slope, 1) if mine[option] > 0 or rate * slope < 0 else OFF
            inputs.effort.steps += 3 * (slope < 1)
        inputs.effort.steps += width * _project(own, mine)
        _emit(inputs, variable, mine, output[variable])
    inputs.effort.steps += len(activity) * (20 + 3 * width)


@inlined
def _project(wanted: np.ndarray, activity: np.ndarray) -> int:
    """The nearest activities that add up to one, by Michelot's algorithm. Returns its rounds."""
    level, last, count, rounds = float(OFF), 0, -1, 0
    while count != last:
        total, last, count, rounds = 0.0, count, 0, rounds + 1
        for value in wanted:
            total, count = total + value * (value > level), count + (value > level)
        level = max(level, (total - 1) / count)
    for option, value in enumerate(wanted):
        activity[option] = max(value - level, 0)
    return rounds


@inlined
def _emit(inputs: Evaluator, variable: int, activity: np.ndarray, output: np.ndarray) -> None:
    total, given = 0.0, 0
    for option in range(len(activity)):
        total += activity[option]
        quanta = int(total * QUANTA + 0.5) - given
        given += quanta
        change = quanta - output[option]
        if change:
            output[option] = quanta
            for member in inputs.sets_of[variable]:
                for arc in arcs_of(inputs, member):
                    update(inputs, member, arc, option, change)
                    inputs.effort.steps += 1 + inputs.arcs[arc].length // 8
