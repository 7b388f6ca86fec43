"""Rep: completing an assignment with the best of several CN-Tabu seeds (Dupont et al., Algorithm 4)."""

from collections.abc import Iterator
from copy import deepcopy
from functools import partial

import numpy as np

from solvers.model.arrays import ints
from solvers.model.budget import CHUNK, Deadline
from solvers.model.deployment.arrived import Arrived
from solvers.model.deployment.online import Repair, RepairLimits
from solvers.model.links.network import HARD
from solvers.model.plan import UNASSIGNED
from solvers.model.search import Map, Search
from solvers.papers.common.cn_tabu import cn_tabu, new_memory
from solvers.papers.common.flat_links import FREE, FlatLinks, flatten_links, frequencies_of
from solvers.papers.common.link_state import adopt, new_link_state

STEPS_PER_WORK = 6e8
SET_UP_WORK = 1.6e-6
"""For each path and seed."""


def tabu_repair(arrived: Arrived, link: int, limits: RepairLimits, search: Search) -> Repair:
    plans = list(completions(arrived, limits, search, search.map))
    search.spend(SET_UP_WORK * len(arrived.sender) * limits.tabu_seeds)
    return Repair(min(plans, key=len, default=None), tabu_calls=1, limit_hit=not plans)


def completions(arrived: Arrived, limits: RepairLimits, search: Search, map_seeds: Map) -> Iterator[dict[int, int]]:
    """The new and changed values of each seed that assigns every path.

    Work is counted seed by seed, so that it ends at the same seed however they are run. The clock and Ctrl-C stop
    the seeds themselves, and what any of them had found by then still counts.
    """
    flat = flatten_links(arrived.as_links())
    paths, domain = list(arrived.sender), arrived.domain
    before = ints(domain[arrived.value[path]] if path in arrived.value else UNASSIGNED for path in paths)
    unchanged = np.ones(len(flat.options.own), np.bool_)
    for k, (path, unit) in enumerate(zip(paths, flat.links.unit[:-1], strict=True)):
        options = slice(*flat.option_start[unit : unit + 2])
        changed = flat.slots.frequency[slice(*flat.links.first_slot[k : k + 2])] != before[k]
        unchanged[options] &= ~changed
        if arrived.price.get(path) == HARD:
            flat.options.own[options] += changed << flat.shift
    start = np.maximum.reduceat(np.where(unchanged, np.arange(len(unchanged)), FREE), flat.option_start[:-1])
    task = partial(_one_seed, flat, start, limits.tabu_iterations, Deadline(search.budget))
    for choice, steps in map_seeds(task, [(search.seed, len(paths), k) for k in range(limits.tabu_seeds)]):
        search.spend(steps / STEPS_PER_WORK)
        if choice is not None:
            after = frequencies_of(flat, choice)
            yield {paths[k]: int(np.searchsorted(domain, after[k])) for k in np.flatnonzero(after != before)}
        if search.work and search.spent >= search.work:
            return


def _one_seed(
    flat: FlatLinks, start: np.ndarray, iterations: int, deadline: Deadline, seeds: tuple[int, ...]
) -> tuple[np.ndarray | None, int]:
    if deadline.passed:
        return None, 0
    if not flat.slots.frequency.flags.writeable:
        flat = deepcopy(flat)  # arrays from another process are read-only, a type that Numba would compile anew
    state, memory = new_link_state(flat, *seeds), new_memory(flat)
    adopt(flat, state, start.copy())
    while memory.counters.iteration < iterations and not deadline.passed:
        if cn_tabu(flat, state, memory, 0, iterations, int(state.effort.steps + CHUNK * STEPS_PER_WORK)):
            return state.choice, int(state.effort.steps)
    return None, int(state.effort.steps)
