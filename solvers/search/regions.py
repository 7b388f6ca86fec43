"""Searching a network part by part: its separate components, or one region after another beside the rest."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.model.arrays import group_by, ints
from solvers.model.search import Search
from solvers.model.separations import Separations
from solvers.search.incumbent import Goal, Incumbent
from solvers.search.network import CostNetwork, avoidable_burdens, components_of, neighbours, subnetwork
from solvers.search.prepared import STEPS_PER_WORK

REGION = 120
"""Variables, about."""
SMALLEST_PART = 60
"""Variables. Components with fewer are searched several at a time, since each search takes some work to begin."""
GAINFUL_TRY = 0.5
"""What a try counts if it has gained, since another may well gain again."""
WORK_GROWTH = 0.75
"""A region's work grows with this power of its tries."""
DEARNESS, SHORTEST_WAIT, LONGEST_WAIT = 6, 0.25, 2
"""A region that pays more than the average is likelier to be stuck. Its wait for the next try is divided by this power
of their ratio, within these limits."""

Improve = Callable[[Incumbent], object]
"""Improves the best plan of a part, within that plan's budget."""


class Neighbourhoods:
    """Sets of variables are given as marks. Those of a group go together."""

    def __init__(self, network: CostNetwork) -> None:
        self._group_of, (self._one, self._other) = network.sets_of[:, 0], neighbours(network)
        ones = np.ones(network.groups, np.int64)
        self._graph = Separations.of(ones, 0 * ones, self._one, self._other, ints(self._one < self._other))

    def around(self, variable: int, most: int, fewest: int = 0) -> np.ndarray:
        """Each next group has the most neighbours among those before. Past `fewest`, it ends at the thinnest cut."""
        groups = len(self._graph.demand)
        order = next(
            self._graph.regions(most, np.ones(groups, np.bool_), np.arange(groups) == self._group_of[variable])
        )
        place = np.full(groups, len(order))
        place[order] = np.arange(len(order))
        mine, theirs = place[self._one], place[self._other]
        cut = np.cumsum(np.bincount(mine, np.sign(theirs - mine), len(order) + 1)[:-1]) / np.arange(1, len(order) + 1)
        size = fewest + int(cut[fewest - 1 :].argmin()) if 0 < fewest < len(order) else len(order)
        return (place < size)[self._group_of]

    def border(self, inside: np.ndarray) -> np.ndarray:
        groups = np.bincount(self._group_of, inside) > 0
        return (np.bincount(self._other[groups[self._one]], minlength=len(groups)) > 0)[self._group_of] & ~inside


def separate_parts(network: CostNetwork, smallest: int = SMALLEST_PART) -> list[np.ndarray]:
    """The variables of each component, or of several small ones, from the smallest to the largest."""
    component = components_of(network)
    sizes, part = np.bincount(component), np.zeros(component.max() + 1, np.int64)
    number = filled = 0
    for own in np.argsort(sizes, kind="stable").tolist():
        if filled and max(filled, sizes[own]) >= smallest:
            number, filled = number + 1, 0
        part[own], filled = number, filled + sizes[own]
    start, variables = group_by(part[component], number + 1)
    return np.split(variables, start[1:-1])


def improve_part(best: Incumbent, variables: np.ndarray, search: Search, improve: Improve) -> None:
    """The other variables keep their options."""
    part = subnetwork(best.goal.network, variables, best.choice)
    goal, choice = Goal(part), best.choice.copy()
    rank = goal.rank(choice[variables])
    own = Incumbent(goal, search.shifted(best.rank.cost - rank.cost, bounds=False, silent=not best.feasible))
    search.spend(3 * best.goal.steps_a_rank / STEPS_PER_WORK)
    own.choice, own.rank = choice[variables], rank
    if own.improvable:
        improve(own)
        choice[variables] = own.choice
        best.offer(choice)


def improve_components(best: Incumbent, parts: list[np.ndarray], search: Search, improve: Improve) -> None:
    """Each gets work by its size. What one does not need goes to the larger ones."""
    troubled = avoidable_burdens(best.goal.network, best.choice) > 0
    parts = [variables for variables in parts if troubled[variables].any()]
    left = sum(map(len, parts))
    for variables in parts:
        if best.improvable and search.running:
            improve_part(best, variables, search.part(len(variables) / left), improve)
        left -= len(variables)


def regions_in_turn(best: Incumbent, rng: np.random.Generator, work: float, improve: Improve) -> Iterator[None]:
    """Each step searches one region and its border, which could otherwise hem it in.

    A region grows from a dear variable among those that are due first. It gets more `work` with each try.
    """
    network, (tries, due) = best.goal.network, np.zeros((2, len(best.choice)))
    around = Neighbourhoods(network)
    while True:
        paid, before = avoidable_burdens(network, best.choice), best.rank
        centre = np.lexsort((-paid * rng.uniform(0.5, 1, len(paid)), due, paid <= 0))[0]
        inside = around.around(centre, 4 * REGION // 3, REGION // 2)
        border = around.border(inside)
        part = best.search.part(1, most=work * (1 + tries[centre]) ** WORK_GROWTH)
        part.seed = int(rng.integers(2**62))
        improve_part(best, np.flatnonzero(inside | border & (border.sum() < inside.sum())), part, improve)
        counted = GAINFUL_TRY if best.rank < before else 1
        tries[inside] += counted
        due[inside] += counted * _wait([paid, *(paid % rank for rank in network.ranks)], inside)
        yield


def _wait(criteria: list[np.ndarray], inside: np.ndarray) -> float:
    """By the criterion in which the region is dearest."""
    ratio = min((paid.mean() / paid[inside].mean() for paid in criteria if paid[inside].any()), default=1)
    return float(np.clip(ratio**DEARNESS, SHORTEST_WAIT, LONGEST_WAIT))
