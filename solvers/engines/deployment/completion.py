"""Giving every path a value by CN-Tabu, from several seeds."""

from collections.abc import Iterator
from copy import deepcopy
from functools import partial

import numpy as np

from solvers.core.arrays import ints
from solvers.core.budget import CHUNK, Deadline
from solvers.core.plan import UNASSIGNED
from solvers.core.search import Map, Search
from solvers.engines.deployment.arrived import Arrived
from solvers.engines.deployment.repair import RepairLimits
from solvers.engines.links.cn_tabu import cn_tabu, new_memory
from solvers.engines.links.flat import FlatLinks, frequencies_of
from solvers.engines.links.flatten import flatten_links
from solvers.engines.links.incumbent import STEPS_PER_WORK
from solvers.engines.links.options import choice_of, slots_by_link
from solvers.engines.links.tally import adopt, new_link_tally
from solvers.problems.links.network import HARD


def completions(arrived: Arrived, limits: RepairLimits, search: Search, map_seeds: Map) -> Iterator[dict[int, int]]:
    """The new and changed values of each seed that assigns every path.

    Work is counted seed by seed, so that it ends at the same seed however they are run. The clock and Ctrl-C stop
    the seeds themselves, and what any of them had found by then still counts.
    """
    flat = flatten_links(arrived.as_links())
    paths, domain, slots = list(arrived.sender), arrived.domain, slots_by_link(flat)
    before = ints(domain[arrived.value[path]] if path in arrived.value else UNASSIGNED for path in paths)
    for path, (options, values), frequency in zip(paths, slots, before, strict=True):
        if arrived.price.get(path) == HARD:
            flat.options.own[options] += (values != frequency) << flat.shift
    start, deadline = choice_of(flat, before), Deadline(search.budget)
    task = partial(_one_seed, flat, start, limits.tabu_iterations, deadline)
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
    tally, memory = new_link_tally(flat, *seeds), new_memory(flat)
    adopt(flat, tally, start.copy())
    while memory.counters.iteration < iterations and not deadline.passed:
        if cn_tabu(flat, tally, memory, 0, iterations, int(tally.effort.steps + CHUNK * STEPS_PER_WORK)):
            return tally.choice, int(tally.effort.steps)
    return None, int(tally.effort.steps)
