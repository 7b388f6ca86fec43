"""The instance: cells, their demands and channels, and the relations between them."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvers.model.instance import OPTIONAL, Instance, Layout

NO_SEPARATION = -1
SLOTS = 8
MOST_CHANNELS = 20_000
MOST_CARRIERS = 200_000


class Relations(NamedTuple):
    """Directed: the victim suffers the damage, and hands over to the other cell."""

    victim: np.ndarray  # (relations,)
    other: np.ndarray
    handover: np.ndarray  # booleans
    separation: np.ndarray  # beside the handover ones and in place of the co-site one, or NO_SEPARATION
    damage: np.ndarray  # (relations, periods, 2): for each pair of carriers on equal, and on adjacent, channels


@dataclass(frozen=True, eq=False, kw_only=True)
class CellNetwork(Instance):
    family = "cells"

    ids: tuple[str, ...]
    sites: tuple[str, ...]  # by cell
    positions: np.ndarray  # (cells, 2), NaN where unknown
    demand: np.ndarray  # (cells,) carriers, of which the first is the BCCH
    domains: tuple[np.ndarray, ...]  # sorted channel numbers
    domain_of: np.ndarray  # (cells,)
    co_cell: np.ndarray  # (cells,)
    co_site: int
    handover: tuple[int, ...] = (0, 0, 0, 0)  # BCCH to BCCH, BCCH to TCH, TCH to BCCH, TCH to TCH
    relations: Relations
    traffic: np.ndarray | None = None
    """(cells, periods) in Erlang. With it the objective is F1 + F2 + F3; without it, F1 alone."""
    slots: int = SLOTS
    """The calls that one carrier holds, for the objective `blocking`."""
    least_service: np.ndarray | None = None
    """(cells,) the carriers that each must get when not all demand is served."""
    azimuths: np.ndarray | None = field(default=None, metadata=OPTIONAL)
    """(cells,) where each antenna points, in degrees clockwise from north; NaN for none. Only pictures use it."""
    spreads: bool = field(default=False, metadata=OPTIONAL)
    """Whether its damage is an estimate, so that spare channels should buy distance and not a narrower band."""

    def layout(self) -> Layout:
        related = np.column_stack([self.relations.victim, self.relations.other])
        sites = tuple((site,) for site in self.sites)
        return Layout(self.ids, self.positions[:, None], related, self.azimuths, sites, "cell")

    @property
    def carriers(self) -> tuple[str, ...]:
        return tuple(name for name, count in zip(self.ids, self.demand.tolist(), strict=True) for _ in range(count))

    def domain(self, cell: int) -> np.ndarray:
        return self.domains[self.domain_of[cell]]


def capacity(channels: np.ndarray, separation: int) -> int:
    """The most carriers that fit on these channels."""
    if separation == 0 and len(channels):
        return MOST_CARRIERS
    count = position = 0
    while position < len(channels):
        count, position = count + 1, int(np.searchsorted(channels, channels[position] + separation))
    return count


def co_site_pairs(network: CellNetwork) -> np.ndarray:
    """(pairs, 2): the cells that share a site, unless a relation gives them a separation of its own."""
    relations, explicit = network.relations, network.relations.separation != NO_SEPARATION
    exempt = set(map(frozenset, np.column_stack([relations.victim, relations.other])[explicit].tolist()))
    on_site: dict[str, list[int]] = {}
    pairs = []
    for cell, site in enumerate(network.sites):
        pairs += [(other, cell) for other in on_site.setdefault(site, []) if frozenset((other, cell)) not in exempt]
        on_site[site].append(cell)
    return np.array(pairs, np.int64).reshape(-1, 2)


def least_service(network: CellNetwork) -> np.ndarray:
    return np.zeros_like(network.demand) if network.least_service is None else network.least_service
