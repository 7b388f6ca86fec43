"""Least interference on dense tables: ever larger populations, for whole components and for regions in turn."""

import numpy as np

from solvers.arrays import ints
from solvers.jit import kernel
from solvers.links import state as shared
from solvers.links.dense import Dense, restrict, total
from solvers.links.fusion import fuse, new_fusion
from solvers.links.incumbent import Incumbent
from solvers.links.population import BEST, STEPS, breed, descend, new_population
from solvers.links.state import COST, adopt
from solvers.rng import below
from solvers.search import Search

LARGEST_WHOLE = 600
"""Units. A larger network is solved in parts of a quarter of this, whose tables stay in the processor's cache."""

MOST_GENES = 2**24


def improve_regions(best: Incumbent, dense: Dense, search: Search) -> None:
    model, state = best.model, best.state
    counts, size = np.diff(model.option_start), 6
    choice = best.choice - model.option_start[:-1]

    def reoptimise(centre: int, reach: int, members: int) -> np.ndarray:
        units, seen = np.zeros(min(reach, len(choice)), np.int64), np.zeros(len(choice), np.bool_)
        units = units[: _grow(dense, centre, units, seen, state.rng)]
        region = restrict(dense, units, choice)
        choice[units] = _evolve(
            best, search, region, counts[units], choice[units], min(members, MOST_GENES // len(units))
        )
        adopt(model, state, choice + model.option_start[:-1])
        best.offer(state.choice, state.totals[COST])
        return units

    def going() -> bool:
        return best.improvable and search.running

    def troubled() -> list[int]:
        """In a random order."""
        units = np.flatnonzero(state.table[state.choice] > 0)
        return np.random.default_rng(int(state.rng[0])).permutation(units).tolist()

    adopt(model, state, best.choice)
    state.totals[COST] = best.cost  # guided search may have kept its own costs there
    while going():
        began, covered = search.spent, np.zeros(len(choice), np.bool_)
        for unit in troubled():
            if not covered[unit] and going():
                covered[reoptimise(unit, len(choice) if len(choice) <= LARGEST_WHOLE else LARGEST_WHOLE // 4, size)] = (
                    True
                )
        until = 2 * search.spent - began
        while search.spent < until and going():
            for unit in troubled()[: 20 + len(choice) // 50]:
                if search.spent < until and going():
                    reoptimise(unit, 20 + below(state.rng, 60), int(8 * size**0.5))
        size = min(2 * size, MOST_GENES)


def _evolve(
    best: Incumbent, search: Search, region: Dense, counts: np.ndarray, old: np.ndarray, size: int
) -> np.ndarray:
    """A plan for the region that is no worse than `old`."""
    population, fusion = new_population(region, counts, size, best.state.rng), new_fusion(region)
    totals, converged = best.state.totals, False
    totals[shared.STEPS] += 40_000 + 10 * len(best.choice)
    while not converged and search.running:
        population.counters[STEPS] = 0
        converged = breed(region, fusion, population, best.next_pause() - int(totals[shared.STEPS]))
        totals[shared.STEPS] += population.counters[STEPS] * 3 // 2
        best.charge()
    parents = sorted((population.plans[population.counters[BEST]], old), key=lambda plan: total(region, plan))
    child = ints(old)
    fuse(region, fusion, parents[0], parents[1], child)
    descend(region, population, child)
    return child


@kernel
def _grow(dense: Dense, centre: int, units: np.ndarray, seen: np.ndarray, rng: np.ndarray) -> int:
    """Fill `units` breadth first from the centre. Returns how many were reached."""
    units[0], seen[centre] = centre, True
    count, head = 1, 0
    while head < count < len(units):
        pick = head + below(rng, 1 + (count - head) // 2)
        units[head], units[pick] = units[pick], units[head]
        first, degree = dense.start[units[head]], dense.start[units[head] + 1] - dense.start[units[head]]
        offset = below(rng, degree)
        for k in range(degree):
            other = dense.other[first + (k + offset) % degree]
            if not seen[other] and count < len(units):
                units[count], seen[other] = other, True
                count += 1
        head += 1
    return count
