"""Least cost by a memetic algorithm: ever larger populations, for whole components and for regions in turn."""

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below, new_rng
from solvers.model.arrays import group_by
from solvers.model.budget import CHUNK
from solvers.model.search import Search
from solvers.search.incumbent import Incumbent
from solvers.search.memetic.belief_propagation import new_beliefs
from solvers.search.memetic.generations import descend, evolve, new_population
from solvers.search.network import burdens, neighbours, option_counts
from solvers.search.prepared import Prepared
from solvers.search.recombination import new_flips, recombine
from solvers.search.restriction import Region, restrict, total
from solvers.search.tables import as_tables

STEPS_PER_WORK = 5e8
MOST_PARTNERS = 60
"""Of a variable, on average. In a denser network a variable fits too few others' options for mixes to gain."""
MOST_TABLED, MOST_ENTRIES = 128, 2**23
"""Options, and entries of all tables, up to which costs by distance become tables, for belief propagation."""
LARGEST_WHOLE = 600
"""Groups. A larger component is solved in parts of this size. Smaller parts are hemmed in by the plan around them."""
MOST_GENES = 2**24
"""Members x variables of one population, which bounds its memory."""
FIRST_MEMBERS, GROWTH = 12, 2
"""Small, for a good plan early. Each round has more, so that any budget ends on a population that suits it."""
SMALLEST_REGION, REGION_RANGE = 20, 60
"""Groups. After the whole, regions of sizes in this range get their turn; no one size fits all trouble."""
REGION_WORK = 2
"""Times that of the whole."""
REGION_MEMBERS = 4
"""Times the root of the whole's members. A region converges with few, so more regions are the better use of work."""
BELIEVED, MOST_PASSES = (1, 1, 0.4), 60
"""One of these shares of a population comes from belief propagation, and at most so many members."""
LEAST_CENTRES, GROUPS_A_CENTRE = 20, 50
"""How many regions are tried before the troubled groups are listed anew, which takes a pass over all."""


def prepared_for_memetic(prepared: Prepared) -> Prepared | None:
    """None if the network does not suit it."""
    network = prepared.network
    if not prepared.tabled and 2 * prepared.pairs > MOST_PARTNERS * prepared.size:
        return None
    tabled = as_tables(network, MOST_ENTRIES) if network.width <= MOST_TABLED else None
    return prepared if tabled is None or tabled is network else Prepared(tabled)


class MemeticAlgorithm:
    """One thread's. Its populations go on growing from one call to the next."""

    def __init__(self, prepared: Prepared, seed: int) -> None:
        self.prepared, self.state, self.members = prepared, new_rng(seed, 1), float(FIRST_MEMBERS)
        self.rng = np.random.default_rng(seed)
        network = prepared.network
        one, self._neighbours = neighbours(network)
        self._start, self._counts = group_by(one, network.groups)[0], option_counts(network)

    def round(self, best: Incumbent, search: Search) -> None:
        """Each troubled component as a whole, and then regions."""
        network, choice, began = self.prepared.network, best.choice.copy(), search.spent

        def going() -> bool:
            return best.improvable and search.running

        def troubled() -> list[int]:
            """In a random order."""
            burden = burdens(network, choice)
            self._patterns = self.prepared.patterns(self.prepared.exact_scale(burden))
            search.spend(best.goal.steps_a_rank / STEPS_PER_WORK)
            return self.rng.permutation(np.unique(network.sets_of[burden > 0, 0])).tolist()

        covered = np.zeros(network.groups, np.bool_)
        for group in troubled():
            if not covered[group] and going():
                covered[self._improve(best, search, choice, group, LARGEST_WHOLE, self.members)] = True
        until = search.spent + REGION_WORK * (search.spent - began)
        while search.spent < until and going():
            for group in troubled()[: LEAST_CENTRES + network.groups // GROUPS_A_CENTRE]:
                if search.spent < until and going():
                    reach = SMALLEST_REGION + below(self.state, REGION_RANGE)
                    self._improve(best, search, choice, group, reach, REGION_MEMBERS * self.members**0.5)
        self.members = min(GROWTH * self.members, MOST_GENES)
        del self._patterns  # they can be large, and annealing may come next with its own

    def _improve(
        self, best: Incumbent, search: Search, choice: np.ndarray, centre: int, reach: int, members: float
    ) -> np.ndarray:
        """Change `choice` in the groups around a centre. Returns them."""
        network = self.prepared.network
        groups, seen = np.zeros(min(reach, network.groups), np.int64), np.zeros(network.groups, np.bool_)
        groups = groups[: _grow(self._start, self._neighbours, centre, groups, seen, self.state)]
        region = restrict(network, self.prepared.adjacency, self._patterns, groups, choice)
        old = choice[region.variables]
        choice[region.variables] = new = self._evolve(search, region, old, min(int(members), MOST_GENES // len(old)))
        if total(region, new) < total(region, old) and best.offer(choice) > best.rank:
            choice[:] = best.choice  # rounding has misled it
        return groups

    def _evolve(self, search: Search, region: Region, old: np.ndarray, size: int) -> np.ndarray:
        """A plan for the region that is no worse than `old`."""
        population, flips = new_population(self._counts[region.variables], size, self.state), new_flips(region)
        search.spend((40_000 + self.prepared.size + 4 * (len(region.other) + len(region.near))) / STEPS_PER_WORK)
        beliefs, converged = new_beliefs(region, self.prepared.adjacency.ceiling), False
        believed = (
            0 if region.near_start[-1] else min(MOST_PASSES, int(size * BELIEVED[below(self.state, len(BELIEVED))]))
        )
        while not converged:
            population.counters.steps = 0
            converged = evolve(region, flips, population, beliefs, believed, int(CHUNK * STEPS_PER_WORK))
            search.spend(population.counters.steps / STEPS_PER_WORK)
            converged |= not search.running
        parents = sorted((population.plans[population.counters.best], old), key=lambda plan: total(region, plan))
        child = old.copy()
        recombine(region, flips, parents[0], parents[1], child)
        descend(region, population, child)
        return child


@compiled
def _grow(
    start: np.ndarray, neighbours: np.ndarray, centre: int, groups: np.ndarray, seen: np.ndarray, rng: np.ndarray
) -> int:
    """Fill `groups` breadth first from the centre. Returns how many were reached."""
    groups[0], seen[centre] = centre, True
    count, head = 1, 0
    while head < count < len(groups):
        pick = head + below(rng, 1 + (count - head) // 2)
        groups[head], groups[pick] = groups[pick], groups[head]
        first, degree = start[groups[head]], start[groups[head] + 1] - start[groups[head]]
        offset = below(rng, degree)
        for k in range(degree):
            other = neighbours[first + (k + offset) % degree]
            if not seen[other] and count < len(groups):
                groups[count], seen[other] = other, True
                count += 1
        head += 1
    return count
