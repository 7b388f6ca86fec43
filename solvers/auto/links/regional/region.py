"""A region of a network, and the small network that it makes together with its border."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers.auto.links.walker import start
from solvers.model.links.derived import select
from solvers.model.links.network import HARD, LinkNetwork, Preassigned
from solvers.model.search import Search
from solvers.papers.common.flat_links import FlatLinks, choice_of, frequencies_of
from solvers.papers.common.flatten import flatten_links
from solvers.papers.common.incumbent import LinkIncumbent
from solvers.papers.common.link_state import LinkTally, adopt

REGION, LEAST_FOR_A_REGION = 120, 0.3
"""Its units, and its least work. With less, cutting it out would take most."""
STEPS_A_LINK = 15_000
"""What cutting a region out and splicing it in count, for each link of the whole network."""


def units_around(flat: FlatLinks, unit: int, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Marks so many units, each the one with most neighbours among those before, and the units next to them."""
    inside, ties = np.zeros(len(flat.option_start) - 1, np.bool_), np.zeros(len(flat.option_start) - 1, np.int64)
    for _ in range(size):
        inside[unit] = True
        ties[flat.neighbours[flat.neighbour_start[unit] : flat.neighbour_start[unit + 1]]] += 1
        if not (ties * ~inside)[unit := int(np.argmax(ties * ~inside))]:
            break
    return inside, (ties > 0) & ~inside


def burdens(flat: FlatLinks, tally: LinkTally) -> np.ndarray:
    """(units,) what each has a part in, beyond the least that it must pay. All are placed."""
    unit = np.repeat(np.arange(len(tally.choice)), np.diff(flat.term_start))
    broken = (flat.sums.penalty * (tally.load > flat.sums.threshold))[flat.terms.constraint]
    least = np.minimum.reduceat(flat.options.own, flat.option_start[:-1])
    return tally.table[tally.choice] - least + np.bincount(unit, broken, len(tally.choice))


def cut_out(
    network: LinkNetwork, best: LinkIncumbent, inside: np.ndarray, border: np.ndarray
) -> tuple[np.ndarray, LinkNetwork]:
    """The links of the marked units, and their network. In it, those of the border are frozen on the best plan."""
    unit_of = best.flat.links.unit[:-1]
    links = np.flatnonzero((inside | border)[unit_of])
    small, held = select(network, links), np.flatnonzero(border[unit_of[links]])
    frozen = held, frequencies_of(best.flat, best.choice)[links[held]], np.full(len(held), HARD)
    best.tally.effort.steps += STEPS_A_LINK * len(unit_of)
    best.charge()
    return links, replace(small, preassigned=Preassigned(*map(np.append, small.preassigned, frozen)))


def splice(best: LinkIncumbent, links: np.ndarray, signals: np.ndarray) -> None:
    """Offer the best plan with other signals for some links."""
    plan = frequencies_of(best.flat, best.choice)
    plan[links] = signals
    adopt(best.flat, best.tally, choice_of(best.flat, plan))
    best.offer(best.tally.choice, best.tally.totals.cost)


def by_regions(
    network: LinkNetwork,
    best: LinkIncumbent,
    search: Search,
    rng: np.random.Generator,
    improve: Callable[[LinkIncumbent, Search], object],
) -> None:
    """Improve regions that together hold every unit that pays. Each begins at the dearest of those that are left."""
    flat, regions = best.flat, []
    adopt(flat, best.tally, best.choice)
    paid = burdens(flat, best.tally) * rng.uniform(0.5, 1, len(best.choice))
    while paid.any():
        regions.append(units_around(flat, int(paid.argmax()), REGION))
        paid[regions[-1][0]] = 0
    for number, (inside, border) in enumerate(regions):
        if not (search.running and best.improvable):
            break
        part = search.part(
            min(1, max(1 / (len(regions) - number), LEAST_FOR_A_REGION / (search.left or 1))), silent=True
        )
        part.seed = int(rng.integers(2**62))
        links, small = cut_out(network, best, inside, border)
        own = start(flatten_links(small), part, frequencies_of(flat, best.choice)[links])
        improve(own, part)
        splice(best, links, frequencies_of(own.flat, own.choice))
