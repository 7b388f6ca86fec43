"""The score of a plan for cells, computed from nothing but the definitions."""

import math
from collections.abc import Iterator

import numpy as np

from solvers.model.arrays import starts
from solvers.model.cells.network import NO_SEPARATION, CellNetwork, co_site_pairs, least_service
from solvers.model.cells.traffic import lay_traffic
from solvers.model.family import Family
from solvers.model.objectives import Objective, service_metrics, spectrum_metrics
from solvers.model.plan import UNASSIGNED
from solvers.model.score import Metrics, Score, Violation


def check_cells(network: CellNetwork, channels: np.ndarray) -> Score:
    """F1 is all damage, F2 that of the worst period, and F3 that which the worst-hit cell suffers."""
    damage, suffered = damage_suffered(network, channels)
    f1, f2, f3 = float(suffered.sum()), float(suffered.sum(axis=0).max()), float(suffered.sum(axis=1).max())
    violations = [*_domains(network, channels), *_separations(network, channels)]
    for k in np.flatnonzero(damage):
        victim, other = network.ids[network.relations.victim[k]], network.ids[network.relations.other[k]]
        message = f"cell {victim} is disturbed by cell {other}"
        violations.append(Violation((victim, other), message, float(damage[k]), causes=(other,)))
    metrics: dict = spectrum_metrics(channels[channels != UNASSIGNED])
    if network.traffic is None:
        return Score.of(f1, f1, violations, metrics)
    lost = lost_traffic(network.traffic, suffered)
    metrics |= {
        "f1": f1,
        "f2": f2,
        "f3": f3,
        "lost_erlang_estimate": float(lost.sum()),
        "lost_in_worst_period": float(lost.sum(axis=0).max()),
        "lost_in_worst_cell": float(lost.sum(axis=1).max()),
        "interference_by_period": suffered.sum(axis=0).tolist(),
        "traffic_by_period": network.traffic.sum(axis=0).tolist(),
        "lost_by_period": lost.sum(axis=0).tolist(),
        "lost_by_cell": lost.sum(axis=1).tolist(),
    }
    return Score.of(f1 + f2 + f3, f1, violations, metrics)


def check_service(network: CellNetwork, channels: np.ndarray) -> tuple[list[Violation], Metrics]:
    cell_of, violations = np.repeat(np.arange(len(network.ids)), network.demand), []
    served = np.bincount(cell_of[channels != UNASSIGNED], minlength=len(network.ids))
    by_cell = np.split(channels, starts(network.demand)[1:-1])
    for name, own, count, least in zip(network.ids, by_cell, served, least_service(network), strict=True):
        if count < least:
            violations.append(Violation((name,), f"cell {name} has {count} carriers, and needs at least {least}"))
        if count and own[0] == UNASSIGNED:
            violations.append(Violation((name,), f"cell {name} has carriers, but no BCCH"))
    return violations, service_metrics(network, served, has_traffic=network.traffic is not None)


def damage_suffered(network: CellNetwork, channels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The damage of each relation, and (cells, periods) what each cell suffers."""
    relations = network.relations
    relation, _, _, apart = _carrier_pairs(network, channels, relations.victim, relations.other)
    counts = [np.bincount(relation[apart == distance], minlength=len(relations.victim)) for distance in (0, 1)]
    damage = (relations.damage * np.column_stack(counts)[:, None, :]).sum(axis=2)
    suffered = np.zeros((len(network.ids), damage.shape[1]))
    np.add.at(suffered, relations.victim, damage)
    return damage.sum(axis=1), suffered


def _carrier_pairs(network: CellNetwork, channels: np.ndarray, u: np.ndarray, v: np.ndarray) -> list[np.ndarray]:
    """For every assigned carrier of u[k] and every one of v[k]: k, their ranks in their cells, and their distance."""
    first, sizes = starts(network.demand), network.demand[u] * network.demand[v]
    pair = np.repeat(np.arange(len(u)), sizes)
    a, b = np.divmod(np.arange(len(pair)) - starts(sizes)[pair], network.demand[v][pair])
    one, other = channels[first[u][pair] + a], channels[first[v][pair] + b]
    both = (one != UNASSIGNED) & (other != UNASSIGNED)
    return [column[both] for column in (pair, a, b, np.abs(one - other))]


def _domains(network: CellNetwork, channels: np.ndarray) -> Iterator[Violation]:
    for cell, own in enumerate(np.split(channels, starts(network.demand)[1:-1])):
        name, given = network.ids[cell], own[own != UNASSIGNED]
        if len(given) < len(own):
            yield Violation((name,), f"cell {name} has {len(given)} of its {len(own)} carriers", missing=True)
        for channel in given[~np.isin(given, network.domain(cell))]:
            shown = network.scale.frequency(channel)
            message = f"cell {name} uses channel {shown}, which is blocked there or outside the spectrum"
            yield Violation((name,), message)


def _separations(network: CellNetwork, channels: np.ndarray) -> Iterator[Violation]:
    cells, relations = np.arange(len(network.ids)), network.relations
    explicit, hands_over = relations.separation != NO_SEPARATION, relations.handover
    on_air = np.bincount(np.repeat(cells, network.demand), channels != UNASSIGNED, len(cells)) > 0
    rules: tuple[tuple, ...] = (  # each with its separations by the two carriers' roles
        ("co-cell", cells, cells, network.co_cell[:, None]),
        ("co-site", *co_site_pairs(network, on_air).T, network.co_site),
        ("handover", relations.victim[hands_over], relations.other[hands_over], network.handover),
        ("explicit", relations.victim[explicit], relations.other[explicit], relations.separation[explicit, None]),
    )
    seen, first = set(), starts(network.demand)
    for rule, u, v, separations in rules:
        pair, a, b, apart = _carrier_pairs(network, channels, u, v)
        needed = np.broadcast_to(separations, (len(u), 4))[pair, 2 * (a > 0) + (b > 0)]
        for k in np.flatnonzero((apart < needed) & ((u[pair] != v[pair]) | (a < b))):
            x, y = network.ids[u[pair[k]]], network.ids[v[pair[k]]]
            if (carriers := frozenset(((x, a[k]), (y, b[k])))) not in seen:
                seen.add(carriers)
                one, other = (
                    _held(network, channels, first[u[pair[k]]], a[k]),
                    _held(network, channels, first[v[pair[k]]], b[k]),
                )
                both = (
                    f"cells {x} and {y} both have {one}" if one == other else f"cell {x} has {one} and cell {y} {other}"
                )
                both = f"cell {x} has {one} and {other}" if x == y else both
                both += f", which are {network.scale.distance(apart[k])} apart" * bool(apart[k])
                yield Violation((x, y), f"{both}; the {rule} separation is {network.scale.distance(needed[k])}")


def _held(network: CellNetwork, channels: np.ndarray, first: int, rank: int) -> str:
    """Only GSM's networks tell a cell's first carrier from the others."""
    role = ("TCH" if rank else "BCCH") if any(network.handover) or network.spreads else "channel"
    return f"{role} {network.scale.frequency(channels[first + rank])}"


def lost_traffic(traffic: np.ndarray, suffered: np.ndarray) -> np.ndarray:
    """An estimate in Erlang: `traffic * (1 - exp(-suffered / traffic))`, by cell and period.

    It reads damage as disturbed Erlang, and disturbances as independent, so that no call is lost twice.
    """
    expm1 = np.vectorize(math.expm1, otypes=[float])  # the last bit of NumPy's own depends on the processor
    return -traffic * expm1(-suffered / np.where(traffic > 0, traffic, 1))


def _lacks(network: CellNetwork, objective: Objective) -> str | None:
    missing = objective.needs_traffic and network.traffic is None
    return "it needs the traffic of each cell, in traffic.csv" if missing else None


FAMILY = Family(
    name="cells", check=check_cells, service=check_service, lacks=_lacks, axes={"traffic_pattern": lay_traffic}
)
