"""The instance: cells, their demands and channels, and the relations between them."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvers.model.arrays import ints, ranges, runs
from solvers.model.errors import InputError
from solvers.model.instance import OPTIONAL, Instance, Layout

NO_SEPARATION = -1
SLOTS = 8
MOST_CHANNELS = 20_000
MOST_CARRIERS = 200_000
MOST_CO_SITE_PAIRS = 2_000_000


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
    """(cells, periods) in Erlang. With it, the objective adds the damage of the worst period and of the worst cell
    to that of the whole network."""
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


def co_site_pairs(network: CellNetwork, among: np.ndarray | bool = True) -> np.ndarray:
    """(pairs, 2): the marked cells that share a site, unless a relation gives them a separation of its own."""
    cells, site_of = np.flatnonzero((network.demand > 0) & among & (network.co_site > 0)), _site_numbers(network)
    start, _, by_site = runs(site_of[cells])
    first = np.repeat(start[:-1], np.diff(start))
    earlier = np.arange(len(cells)) - first
    if earlier.sum() > MOST_CO_SITE_PAIRS:
        site = network.sites[cells[by_site[earlier.argmax()]]]
        cause = f"site {site} alone has {earlier.max() + 1:,} cells"
        raise InputError(f"more than {MOST_CO_SITE_PAIRS:,} pairs of cells share a site, which is the limit; {cause}")
    pairs = cells[by_site[np.column_stack([ranges(first, earlier), np.repeat(np.arange(len(cells)), earlier)])]]
    pairs = pairs[np.argsort(pairs[:, 1], kind="stable")]
    one, other = _exempt(network)
    return pairs[~np.isin(pairs[:, 0] * len(site_of) + pairs[:, 1], one * len(site_of) + other)]


def _site_numbers(network: CellNetwork) -> np.ndarray:
    numbers: dict[str, int] = {}
    return ints(numbers.setdefault(site, len(numbers)) for site in network.sites)


def _exempt(network: CellNetwork) -> np.ndarray:
    """(2, pairs) the cells that a relation gives a separation of their own, the earlier first."""
    relations = network.relations
    return np.sort(np.array([relations.victim, relations.other])[:, relations.separation != NO_SEPARATION], axis=0)


def crowded_site(network: CellNetwork, partly_served: bool) -> str | None:
    """Says so if a site has more cells than can keep its separation, even with one carrier each."""
    site_of, (one, other) = _site_numbers(network), _exempt(network)
    counted = (least_service(network) if partly_served else network.demand) > 0
    counted[other[site_of[one] == site_of[other]]] = False
    counts = np.bincount(site_of, counted)
    cells = np.flatnonzero(counted & (site_of == counts.argmax()))
    domains = [network.domains[own] for own in set(network.domain_of[cells].tolist())]
    channels = np.unique(np.concatenate([ints(), *domains]))
    if len(cells) <= (room := capacity(channels, network.co_site)) or len(cells) < 2:
        return None
    site, apart = network.sites[cells[0]], network.scale.distance(network.co_site)
    needed = f"{len(cells):,} cells at site {site} must be at least {apart} apart"
    return f"{needed}, and their channels have room for {room:,}"


def least_service(network: CellNetwork) -> np.ndarray:
    return np.zeros_like(network.demand) if network.least_service is None else network.least_service
