"""Links and cells as the bounds on spectrum see them: vertices that want frequencies, and must keep apart."""

from typing import NamedTuple

import numpy as np

from solvers.model.arrays import ints
from solvers.model.cells.network import CellNetwork, least_service
from solvers.model.links import derived
from solvers.model.links.network import HARD, LinkNetwork
from solvers.model.objectives import Aim, Objective
from solvers.model.plan import bare
from solvers.model.separations import Separations
from solvers.papers.common.flat_links import POLARISED, FlatLinks, slots_by_link
from solvers.papers.common.flatten import breaks
from solvers.search import flat_cells

FEW_OPTIONS, MOST_LOOKS = 8, 40_000
"""Narrowing starts from links with so few options, and looks at so many constraints in all."""


class Demands(NamedTuple):
    graph: Separations
    values: list[np.ndarray]
    """The frequencies that each vertex may have, rising."""
    least: np.ndarray
    """(vertices,) how many it must get, even where demand may go unserved."""
    multiple: int = 1
    """The number of different frequencies in any whole plan is a multiple of this."""


def demands_of_cells(cells: CellNetwork, flat: flat_cells.FlatCells) -> Demands:
    """`flat` is strict."""
    return Demands(flat_cells.separations(flat), [cells.domain(k) for k in range(len(cells.ids))], least_service(cells))


def demands_of_links(network: LinkNetwork, flat: FlatLinks, objective: Objective) -> Demands:
    """`network` is strict."""
    least = np.full(len(network.ids), not objective.by_served)
    least[network.preassigned.link[network.preassigned.price == HARD]] = True
    options = _narrowed(flat, least)
    demands = Demands(derived.separations(network), [np.unique(own) for own in options], ints(least))
    return _paired(demands, flat, options) if objective.aim is Aim.COUNT else demands


def _narrowed(flat: FlatLinks, served: np.ndarray) -> list[np.ndarray]:
    """Each link's frequency in those options of its unit that the `served` links with few options do not rule out."""
    slots = [(options, bare(signals)) for options, signals in slots_by_link(flat)]
    usable, looks = flat.options.own == 0, 0
    seen = np.full(len(slots), FEW_OPTIONS + 1)
    while looks < MOST_LOOKS:
        counts = np.add.reduceat(ints(usable), flat.option_start[:-1])[flat.links.unit[:-1]]
        if not len(changed := np.flatnonzero(served & (counts < seen))):
            break
        seen[changed] = counts[changed]
        for link in changed.tolist():
            mine = slots[link][1][usable[slots[link][0]], None]
            for other, rule, distance, *_ in flat.arcs[slice(*flat.links.first_arc[link : link + 2])].tolist():
                if (looks := looks + 1) < MOST_LOOKS and rule < POLARISED:
                    usable[slots[other][0]] &= ~breaks(rule, distance, slots[other][1] - mine).all(axis=0)
    return [values[usable[own]] for own, values in slots]


def _paired(demands: Demands, flat: FlatLinks, options: list[np.ndarray]) -> Demands:
    """If all links are in duplex pairs, and each frequency has one partner, frequencies are used in pairs.

    Two links then share a frequency only if their partners do.
    """
    if (np.diff(flat.member_start) != 2).any():
        return demands
    mate, graph = np.zeros(len(options), np.int64), demands.graph
    mate[flat.members] = flat.members.reshape(-1, 2)[:, ::-1].ravel()
    mine, theirs = np.concatenate(options), np.concatenate([options[link] for link in mate])
    frequencies, first, place = np.unique(mine, return_index=True, return_inverse=True)
    if (theirs != theirs[first][place]).any() or (frequencies == theirs[first]).any():
        return demands
    one = np.repeat(np.arange(len(mate)), np.diff(graph.start))
    keys = np.unique(np.append(one * len(mate) + graph.other, mate[one] * len(mate) + mate[graph.other]))
    one, other = np.divmod(keys, len(mate))
    return demands._replace(graph=Separations.of(graph.demand, graph.own, one, other, ints(one < other)), multiple=2)
