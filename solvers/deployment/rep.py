"""Rep: completing an assignment with the best of several CN-Tabu seeds (Dupont et al., Algorithm 4)."""

from collections.abc import Iterator
from copy import deepcopy
from functools import partial

import numpy as np

from solvers.arrays import ints
from solvers.deployment.network import Network
from solvers.deployment.repair import Limits, Repair
from solvers.links.cn_tabu import ITERATION, cn_tabu, new_memory
from solvers.links.incumbent import STEPS_PER_WORK
from solvers.links.model import OWN, Model, build_model
from solvers.links.network import HARD
from solvers.links.state import FREE, STEPS, adopt, new_state
from solvers.search import CHUNK, Map, Search


def rep(network: Network, link: int, limits: Limits, search: Search) -> Repair:
    plans = list(completions(network, limits, search, search.map))
    return Repair(min(plans, key=len, default=None), tabu_calls=1, limit_hit=not plans)


def completions(network: Network, limits: Limits, search: Search, map_seeds: Map) -> Iterator[dict[int, int]]:
    """The new and changed values of each seed that assigns every path."""
    model = build_model(network.as_links())
    paths, first = list(network.sender), model.option_start[:-1]
    before = ints(network.value.get(path, FREE) for path in paths)
    for k in (k for k, path in enumerate(paths) if network.price.get(path) == HARD):
        model.options[OWN, first[k] : first[k] + len(network.domain)] = (
            network.domain != network.domain[before[k]]
        ) << model.shift
    task = partial(_one_seed, model, np.where(before == FREE, FREE, first + before), limits.tabu_iterations)
    for choice, steps in map_seeds(task, [(search.seed, len(paths), k) for k in range(limits.tabu_seeds)]):
        search.spend(steps / STEPS_PER_WORK)
        if choice is not None:
            yield {paths[k]: int(choice[k] - first[k]) for k in np.flatnonzero(choice - first != before)}
        if not search.running:
            return


def _one_seed(
    model: Model, start: np.ndarray, iterations: int, seeds: tuple[int, ...]
) -> tuple[np.ndarray | None, int]:
    if not model.slots.flags.writeable:
        model = deepcopy(model)  # arrays from another process are read-only, a type that Numba would compile anew
    state, memory = new_state(model, *seeds), new_memory(model)
    adopt(model, state, start.copy())
    while memory.counters[ITERATION] < iterations:
        if cn_tabu(model, state, memory, 0, iterations, int(state.totals[STEPS] + CHUNK * STEPS_PER_WORK)):
            return state.choice, int(state.totals[STEPS])
    return None, int(state.totals[STEPS])
