"""Least interference on dense tables: ever larger populations, for whole components and for regions in turn."""

import numpy as np

from solvers.auto.links.dense import Dense, restrict, total
from solvers.auto.links.fusion import fuse, new_fusion
from solvers.auto.links.population import breed, descend, new_population
from solvers.compiled.jit import compiled
from solvers.compiled.rng import below
from solvers.core.arrays import ints
from solvers.core.search import Search
from solvers.engines.links.incumbent import LinkIncumbent
from solvers.engines.links.tally import adopt

LARGEST_WHOLE = 600
"""Units. A larger network is solved in parts of a quarter of this, whose tables stay in the processor's cache."""

MOST_GENES = 2**24
"""Members x units of one population, which bounds its memory."""
FIRST_MEMBERS = 6
"""Small, for a good plan early. Each round doubles it, so that any budget ends on a population that suits it."""
SMALLEST_REGION, REGION_RANGE = 20, 60
"""Units. After the whole, regions of sizes in this range get as much work again; no one size fits all trouble."""
REGION_MEMBERS = 8
"""Times the root of the whole's members. A region converges with few, so more regions are the better use of work."""
LEAST_CENTRES, UNITS_A_CENTRE = 20, 50
"""How many regions are tried before the troubled units are listed anew, which takes a pass over all units."""


def improve_regions(best: LinkIncumbent, dense: Dense, search: Search) -> None:
    flat, tally = best.flat, best.tally
    counts, size = np.diff(flat.option_start), FIRST_MEMBERS
    choice = best.choice - flat.option_start[:-1]
    whole = len(choice) if len(choice) <= LARGEST_WHOLE else LARGEST_WHOLE // 4

    def reoptimise(centre: int, reach: int, members: int) -> np.ndarray:
        units, seen = np.zeros(min(reach, len(choice)), np.int64), np.zeros(len(choice), np.bool_)
        units = units[: _grow(dense, centre, units, seen, tally.rng)]
        region = restrict(dense, units, choice)
        choice[units] = _evolve(
            best, search, region, counts[units], choice[units], min(members, MOST_GENES // len(units))
        )
        adopt(flat, tally, choice + flat.option_start[:-1])
        best.offer(tally.choice, tally.totals.cost)
        return units

    def going() -> bool:
        return best.improvable and search.running

    def troubled() -> list[int]:
        """In a random order."""
        units = np.flatnonzero(tally.table[tally.choice] > 0)
        return np.random.default_rng(int(tally.rng[0])).permutation(units).tolist()

    adopt(flat, tally, best.choice)
    while going():
        began, covered = search.spent, np.zeros(len(choice), np.bool_)
        for unit in troubled():
            if not covered[unit] and going():
                covered[reoptimise(unit, whole, size)] = True
        until = 2 * search.spent - began
        while search.spent < until and going():
            for unit in troubled()[: LEAST_CENTRES + len(choice) // UNITS_A_CENTRE]:
                if search.spent < until and going():
                    reoptimise(unit, SMALLEST_REGION + below(tally.rng, REGION_RANGE), int(REGION_MEMBERS * size**0.5))
        size = min(2 * size, MOST_GENES)


def _evolve(
    best: LinkIncumbent, search: Search, region: Dense, counts: np.ndarray, old: np.ndarray, size: int
) -> np.ndarray:
    """A plan for the region that is no worse than `old`."""
    population, fusion = new_population(region, counts, size, best.tally.rng), new_fusion(region)
    effort, converged = best.tally.effort, False
    effort.steps += 40_000 + 10 * len(best.choice)
    while not converged and search.running:
        population.counters.steps = 0
        converged = breed(region, fusion, population, best.next_pause() - int(effort.steps))
        effort.steps += population.counters.steps * 3 // 2
        best.charge()
    parents = sorted((population.plans[population.counters.best], old), key=lambda plan: total(region, plan))
    child = ints(old)
    fuse(region, fusion, parents[0], parents[1], child)
    descend(region, population, child)
    return child


@compiled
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
