"""Links and cells as the bounds on spectrum see them: vertices that want frequencies, and must keep apart."""

from typing import NamedTuple

import numpy as np

from solvers.model.arrays import ints
from solvers.model.cells.network import CellNetwork, least_service
from solvers.model.links import derived
from solvers.model.links.network import HARD, LinkNetwork
from solvers.model.links.ties import breaks
from solvers.model.objectives import Aim, Objective
from solvers.model.separations import Separations
from solvers.search import flat_cells
from solvers.search.constraints import LISTED
from solvers.search.lowering import Lowering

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


def demands_of_links(network: LinkNetwork, lowering: Lowering, objective: Objective) -> Demands:
    """`network` is strict, and its `lowering` has constraints."""
    least = np.full(len(network.ids), not objective.by_served)
    least[network.preassigned.link[network.preassigned.price == HARD]] = True
    options = _narrowed(lowering, least)
    different = {key: np.unique(own) for key, own in {id(own): own for own in options}.items()}
    demands = Demands(derived.separations(network), [different[id(own)] for own in options], ints(least))
    return _paired(demands, lowering, options) if objective.aim is Aim.COUNT else demands


def _narrowed(lowering: Lowering, served: np.ndarray) -> list[np.ndarray]:
    """Each link's frequency in those options of its variable that the `served` links with few options leave.

    Links that are alike share one array.
    """
    network, variable_of, constraints = lowering.network, lowering.variable_of, lowering.network.constraints
    assert constraints is not None
    values = [
        lowering.frequencies[domain, :, place]
        for domain, place in zip(network.domain_of[variable_of], lowering.place, strict=True)
    ]
    usable, seen, looks = list(network.own == 0), np.full(len(values), FEW_OPTIONS + 1), 0
    usable, counts = [usable[domain] for domain in network.domain_of], (network.own == 0).sum(axis=1)[network.domain_of]
    for variable in lowering.hopeless:
        usable[variable], counts[variable] = np.zeros(network.width, np.bool_), 0
    while looks < MOST_LOOKS and len(changed := np.flatnonzero(served & (counts[variable_of] < seen))):
        seen[changed] = counts[variable_of[changed]]
        for link in changed.tolist():
            mine = values[link][usable[variable_of[link]], None]
            for arc in constraints.arcs[slice(*constraints.arc_start[link : link + 2])]:
                if (looks := looks + 1) < MOST_LOOKS and arc.kind < LISTED and arc.gap == arc.crossed_gap:
                    other = variable_of[arc.other]
                    usable[other] = usable[other] & ~breaks(arc.kind, arc.gap, values[arc.other] - mine).all(axis=0)
                    counts[other] = usable[other].sum()
    keys = [(id(usable[variable]), place) for variable, place in zip(variable_of, lowering.place, strict=True)]
    link_of = {key: link for link, key in enumerate(keys)}
    left = {key: values[link][usable[variable_of[link]]] for key, link in link_of.items()}
    return [left[key] for key in keys]


def _paired(demands: Demands, lowering: Lowering, options: list[np.ndarray]) -> Demands:
    """If all links are in duplex pairs, and each frequency has one partner, frequencies are used in pairs.

    Two links then share a frequency only if their partners do.
    """
    if (np.bincount(lowering.variable_of) != 2).any():
        return demands
    mate, graph = np.zeros(len(options), np.int64), demands.graph
    pairs = np.argsort(lowering.variable_of).reshape(-1, 2)
    mate[pairs] = pairs[:, ::-1]
    links = list({id(own): link for link, own in enumerate(options)}.values())
    mine, theirs = (np.concatenate([options[link] for link in own]) for own in (links, mate[links]))
    frequencies, first, place = np.unique(mine, return_index=True, return_inverse=True)
    if (theirs != theirs[first][place]).any() or (frequencies == theirs[first]).any():
        return demands
    one = np.repeat(np.arange(len(mate)), np.diff(graph.start))
    keys = np.unique(np.append(one * len(mate) + graph.other, mate[one] * len(mate) + mate[graph.other]))
    one, other = np.divmod(keys, len(mate))
    return demands._replace(graph=Separations.of(graph.demand, graph.own, one, other, ints(one < other)), multiple=2)
