"""Synthetic instances like the 36 CELAR deployment scenarios, which we could not obtain.

Links, sites and Cart8 sites are those of Linhares et al., Table 1. A plan for each domain grows along
with the network, and no link or gap is added that would break either, so every scenario is feasible.
The plans are thrown away. `SHAPES` were fitted to the published failures of one rule alone: Min-Freq, which takes the
lowest free frequencies. A Cart8 site is one with eight links, the most that a site may have.
"""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from solvers.model.arrays import ints
from solvers.model.deployment.scenario import DOMAINS, MOST_LINKS_A_SITE, Gaps, Scenario
from solvers.model.instance import SYNTHETIC


class ScenarioSize(NamedTuple):
    links: int
    sites: int
    cart8: int
    constraints: int


# fmt: off
SIZES = {name: ScenarioSize(*size) for name, size in {
    "01": (150, 83, 2, 2497), "02": (150, 83, 2, 2493), "03": (150, 90, 1, 3096), "04": (150, 78, 1, 2633),
    "05": (150, 87, 0, 2447), "06": (150, 86, 1, 2717),
    "10": (50, 28, 0, 2001), "11": (50, 32, 1, 1793), "12": (50, 33, 0, 1758), "13": (50, 33, 1, 1775),
    "14": (50, 33, 1, 1839), "15": (50, 32, 2, 2103), "16": (50, 34, 1, 1868), "17": (50, 34, 4, 1866),
    "18": (50, 33, 1, 1796), "19": (50, 34, 1, 1899),
    "20": (100, 61, 2, 3885), "21": (100, 63, 2, 4003), "22": (100, 61, 2, 4017), "23": (100, 61, 2, 3880),
    "24": (100, 59, 2, 3887), "25": (100, 58, 2, 4021), "26": (100, 62, 2, 3990), "27": (100, 61, 2, 3894),
    "28": (100, 65, 2, 3790), "29": (100, 59, 2, 4169),
    "30": (300, 158, 1, 12662), "31": (300, 160, 2, 12361), "32": (300, 155, 2, 12779), "33": (300, 168, 1, 11552),
    "34": (300, 168, 3, 11796), "35": (300, 164, 2, 12318), "36": (300, 163, 3, 13585), "37": (300, 152, 4, 14480),
    "38": (300, 160, 4, 13853), "39": (300, 160, 8, 14755),
}.items()}
# fmt: on
GROUPS = {name: "01-06" if name < "10" else f"{name[0]}0-{name[0]}9" for name in SIZES}
STEP = 70

_CART8_VALUES = {
    # Eight transmitters fill the narrow intervals of D1 or the low half of D2; eight receivers the rest.
    "D1": ([0, 2, 3, 5, 6, 8, 9, 11], list(range(12, 20))),
    "D2": (list(range(0, 16, 2)), list(range(18, 28))),
}


class ScenarioShape(NamedTuple):
    """What the published sizes leave open, and decides the difficulty."""

    degree: int  # the most links on a site that is not Cart8
    far_field: float  # a share of the published count of constraints between paths that share no site


SHAPES = {
    "01-06": ScenarioShape(6, 0.66),
    "10-19": ScenarioShape(5, 0.16),
    "20-29": ScenarioShape(5, 0.23),
    "30-39": ScenarioShape(5, 0.23),
}
"""`scripts/fit_synthetic.py` finds them."""


def synthetic_scenario(name: str, seed: int = 0, shape: ScenarioShape | None = None) -> Scenario:
    """On D1; `with_domain` moves it."""
    return planted(name, seed, shape)[0]


def planted(name: str, seed: int, shape: ScenarioShape | None = None) -> tuple[Scenario, dict[str, np.ndarray]]:
    """The scenario, and a feasible plan on each domain."""
    size, rng = SIZES[name], np.random.default_rng([seed, int(name)])
    shape = shape or SHAPES[GROUPS[name]]
    while True:
        positions = np.round(10 * np.sqrt(size.sites) * rng.random((size.sites, 2)), 2)
        if (grown := _grow(size, shape, positions, rng)) is not None:
            break
    sequence = _arrival_order(grown[0], rng)
    ends = grown[0][sequence]
    plans = {domain: frequencies[sequence].ravel() for domain, frequencies in grown[1].items()}
    scenario = Scenario(
        name=f"scn-{name}",
        origin=SYNTHETIC,
        sites=tuple(f"S{k}" for k in range(size.sites)),
        positions=positions,
        links=tuple(f"L{k}" for k in range(size.links)),
        ends=ends,
        domain=DOMAINS["D1"],
        pair_gaps=_pair_gaps(size, shape.far_field, ends, positions, np.array(list(plans.values())), rng),
    )
    return scenario, plans


class _Plan:
    """A plan under construction. Only at the first `hubs` sites may receivers be one step apart."""

    def __init__(self, domain: str, sites: int, hubs: int) -> None:
        self.domain, self.hubs, gaps = DOMAINS[domain], hubs, Gaps()
        self.apart = np.abs(self.domain[:, None] - self.domain)
        self.duplex, self.opposite = self.apart >= gaps.duplex, self.apart >= gaps.transmit_receive
        self.alike = self.apart >= gaps.transmit_transmit
        self.room = np.ones((sites, 2, len(self.domain)), np.bool_)
        for role, values in enumerate(_CART8_VALUES[domain]):
            self.room[:hubs, role] = np.isin(np.arange(len(self.domain)), values)
        self.frequencies: list[np.ndarray] = []

    def pairs(self, a: int, b: int) -> np.ndarray:
        out, back = self.room[a, 0] & self.room[b, 1], self.room[b, 0] & self.room[a, 1]
        return np.argwhere(out[:, None] & back & self.duplex)

    def add(self, a: int, b: int, pairs: np.ndarray, rng: np.random.Generator) -> None:
        out, back = pairs.T
        left = sum(
            (self.room[site] & self._leaves(site, s, r)).sum(axis=(1, 2))
            for site, s, r in ((a, out, back), (b, back, out))
        )
        pick = pairs[np.argmax(left + rng.random(len(pairs)))]
        self.room[a] &= self._leaves(a, *pick)
        self.room[b] &= self._leaves(b, *pick[::-1])
        self.frequencies.append(self.domain[pick])

    def _leaves(self, site: int, sent: np.ndarray, received: np.ndarray) -> np.ndarray:
        receivers = self.apart[received] > 0 if site < self.hubs else self.alike[received]
        return np.stack([self.alike[sent] & self.opposite[received], receivers & self.opposite[sent]], axis=-2)


def _grow(
    size: ScenarioSize, shape: ScenarioShape, positions: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, dict[str, np.ndarray]] | None:
    """Short links: first those of the Cart8 sites, those that connect the network, and the rest."""
    first, second = np.triu_indices(size.sites, 1)
    length = np.hypot(*(positions[first] - positions[second]).T) * rng.uniform(0.7, 1.3, len(first))
    shortest = np.argsort(length, kind="stable")[: 30 * size.sites]
    candidates = list(zip(first[shortest].tolist(), second[shortest].tolist(), strict=True))
    plans = {domain: _Plan(domain, size.sites, size.cart8) for domain in DOMAINS}
    spare = [MOST_LINKS_A_SITE] * size.cart8 + [shape.degree] * (size.sites - size.cart8)
    part = np.arange(size.sites)
    links: dict[tuple[int, int], None] = {}
    for wanted in (
        lambda a, b: a < size.cart8,
        lambda a, b: part[a] != part[b],
        lambda a, b: (a, b) not in links,
    ):
        for a, b in candidates:
            if len(links) < size.links and spare[a] and spare[b] and wanted(a, b):
                pairs = [plan.pairs(a, b) for plan in plans.values()]
                if all(map(len, pairs)):
                    for plan, choices in zip(plans.values(), pairs, strict=True):
                        plan.add(a, b, choices, rng)
                    links[a, b] = None
                    spare[a], spare[b] = spare[a] - 1, spare[b] - 1
                    part[part == part[a]] = part[b]
    if len(links) < size.links or any(spare[: size.cart8]) or np.ptp(part):
        return None
    return np.array(list(links)), {domain: np.array(plan.frequencies) for domain, plan in plans.items()}


def _arrival_order(ends: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The network spreads from any one site: each link touches a site that is there already."""
    waiting, there, sequence = np.ones(len(ends), np.bool_), np.zeros(ends.max() + 1, np.bool_), []
    there[rng.integers(len(there))] = True
    while waiting.any():
        sequence.append(rng.choice(np.flatnonzero(waiting & there[ends].any(axis=1))))
        waiting[sequence[-1]], there[ends[sequence[-1]]] = False, True
    return ints(sequence)


def _pair_gaps(
    size: ScenarioSize,
    far_field: float,
    ends: np.ndarray,
    positions: np.ndarray,
    plans: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    sender, receiver = ends.ravel(), ends[:, ::-1].ravel()
    at_one_site = [pair for site in range(size.sites) for pair in combinations(np.flatnonzero(receiver == site), 2)]
    a, b = np.array(at_one_site).T
    drawn = 17 + ints(np.round(86 * rng.beta(2.2, 1.0, len(a))))
    receivers = np.column_stack([a, b, np.minimum(drawn, np.abs(plans[:, a] - plans[:, b]).min(axis=0))])

    a, b = np.triu_indices(len(sender), 1)
    meet = np.any([one[a] == other[b] for one, other in product((sender, receiver), repeat=2)], axis=0)
    count = round(far_field * (size.constraints - meet.sum()))
    free = ~meet & (plans[:, a] != plans[:, b]).all(axis=0)
    a, b = a[free], b[free]
    # Nearer pairs are likelier, but the far field reaches across the whole map.
    reach = (10 + np.hypot(*(positions[sender[a]] - positions[receiver[b]]).T)) * rng.random(len(a))
    far = np.argsort(reach, kind="stable")[:count]
    return np.vstack([receivers, np.column_stack([a[far], b[far], rng.integers(10, STEP + 1, count)])])
