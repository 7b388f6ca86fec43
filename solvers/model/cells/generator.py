"""Synthetic instances like the nine of Mabed et al. (2011), Section 8, at the published sizes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.model.cells.network import NO_SEPARATION, SLOTS, CellNetwork, Relations
from solvers.model.cells.traffic import pattern_traffic, with_traffic
from solvers.model.instance import SYNTHETIC

CHANNELS = 62
ADJACENT_SHARE = 0.12
RANDOM_GRAPHS = {"RGG_50_1": (0.5, 0.2), "RGG_50_2": (0.2, 0.5), "RGG_50_3": (0.2, 0.2), "RGG_50_4": (0.2, 1.0)}
"""Density and heterogeneity."""
NAMES = ("B_63_1", "B_63_2", "D", "B_63_1_log", "B_63_2_log", *RANDOM_GRAPHS)
GROUPS = {name: name.split("_")[0] for name in NAMES}
GRAPHS = dict.fromkeys((name for name in NAMES if name.startswith("B")), "B_63")
"""The instances that are one network under other traffic or weights, and so are no independent evidence."""
HOURLY_ERLANG = (
    504.11, 1170.02, 1747.71, 2017.26, 2177.03, 2104.73, 1863.42, 1953.59, 1984.12, 2174.47, 2521.20, 2792.91, 2743.83,
)  # fmt: skip
"""The traffic of network D from 7:00 to 20:00, from Table 4."""


class TrafficShape(NamedTuple):
    """What the paper leaves open, and the ratios between its costs depend on."""

    units_an_erlang: float  # of damage, where its logarithm is taken
    least_demand: int  # in a random graph; the most is six more
    growth: float  # of a random graph's mean damage with its heterogeneity
    adjacent_share: float  # in a random graph


SHAPE = TrafficShape(5000.0, 11, 1.6, 0.5)
"""`scripts/fit_synthetic.py` finds it."""


def synthetic_traffic(name: str, seed: int = 0, shape: TrafficShape = SHAPE) -> CellNetwork:
    if name in RANDOM_GRAPHS:
        network = _random_graph(*RANDOM_GRAPHS[name], shape, np.random.default_rng([seed, int(name[-1])]))
    elif name == "D":
        rng = np.random.default_rng([seed, 639])
        network = _sectored(639, 1411, 30_000, rng)
        network = with_traffic(network, _working_day(network, rng))
    else:
        rng = np.random.default_rng([seed, 63])
        network = _sectored(63, 225, 1100, rng)
        network = with_traffic(network, pattern_traffic(network, "moving" if "63_2" in name else "together", rng))
    if name.endswith("_log"):
        damage = np.log10(100 * shape.units_an_erlang * network.relations.damage + 1) / shape.units_an_erlang
        network = replace(network, relations=network.relations._replace(damage=damage.round(9)))
    return replace(network, name=name, origin=SYNTHETIC)


def _network(
    site: np.ndarray,
    place: np.ndarray,
    demand: np.ndarray,
    a: np.ndarray,
    b: np.ndarray,
    share: np.ndarray,
    adjacent_share: float = ADJACENT_SHARE,
) -> CellNetwork:
    """Cells a[k] and b[k] interfere both ways; `share` holds one direction of all pairs, then the other."""
    count = len(site)
    damage = share.round(6)[:, None, None] * np.array([1, adjacent_share])
    return CellNetwork(
        ids=tuple(f"C{k}" for k in range(count)),
        sites=tuple(f"S{k}" for k in site),
        positions=np.column_stack([place.real, place.imag]).round(3),
        demand=demand,
        domains=(np.arange(1, CHANNELS + 1),),
        domain_of=np.zeros(count, np.int64),
        co_cell=np.full(count, 3),
        co_site=2,
        relations=Relations(
            np.append(a, b), np.append(b, a), np.zeros(len(share), np.bool_), np.full(len(share), NO_SEPARATION), damage
        ),
    )


def _sectored(cells: int, carriers: int, pairs: int, rng: np.random.Generator) -> CellNetwork:
    """Sites of three sectors on a jittered grid. Overlap falls with distance, under random shadowing."""
    site, across = np.arange(cells) // 3, int(np.ceil(np.sqrt(cells / 3)))
    row, column = np.divmod(np.arange(cells // 3), across)
    mast = (column + row % 2 / 2 + 0.87j * row + rng.normal(0, 0.12, (cells // 3, 2)) @ [1, 1j])[site]
    area = mast + 0.3 * np.exp(2j * np.pi * (np.arange(cells) / 3 + rng.random(cells // 3)[site]))
    further = rng.permutation(np.tile(np.arange(cells), 5))[: carriers - cells]
    demand = 1 + np.bincount(further, minlength=cells)
    a, b = np.nonzero(site[:, None] < site)
    overlap = rng.lognormal(0, 0.5, len(a)) / (1 + (np.abs(area[a] - area[b]) / 0.6) ** 2) ** 1.5
    kept = np.sort(np.argsort(-overlap, kind="stable")[:pairs])
    share = np.minimum(1, np.tile(overlap[kept], 2) * rng.uniform(0.6, 1.4, 2 * pairs))
    return _network(site, mast, demand, a[kept], b[kept], share)


def _working_day(network: CellNetwork, rng: np.random.Generator) -> np.ndarray:
    """The centre is busiest by day and the outskirts in the evening; each hour adds up to Table 4."""
    out = np.hypot(*(network.positions - network.positions.mean(axis=0)).T)
    business = np.clip(1.2 - 1.3 * out / out.max() + rng.normal(0, 0.15, len(out)), 0, 1)[:, None]
    office_hours = np.array([0.3, 0.6, 1, 1, 1, 0.8, 0.8, 1, 1, 0.9, 0.7, 0.4, 0.25])
    shape = business * office_hours + (1 - business) * (1.3 - office_hours)
    traffic = shape * (network.demand * rng.uniform(0.6, 1.4, len(out)))[:, None] * rng.uniform(0.9, 1.1, shape.shape)
    return traffic * np.array(HOURLY_ERLANG) / traffic.sum(axis=0)


def _random_graph(density: float, heterogeneity: float, shape: TrafficShape, rng: np.random.Generator) -> CellNetwork:
    a, b = np.nonzero(np.triu(rng.random((50, 50)) < density, 1))
    share = 0.3 * (1 + heterogeneity * rng.uniform(-1, 1, 2 * len(a))) * (1 + shape.growth * heterogeneity)
    place, demand = rng.random((50, 2)) @ [10, 10j], rng.integers(shape.least_demand, shape.least_demand + 7, 50)
    network = _network(np.arange(50), place, demand, a, b, share, shape.adjacent_share)
    return with_traffic(network, network.demand[:, None] * SLOTS * rng.uniform(0.2, 0.7, (50, 5)))
