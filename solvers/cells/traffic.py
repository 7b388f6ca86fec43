"""Traffic by period: the damage that it causes, the 2BH model, and an estimate of what is lost."""

from dataclasses import replace
from typing import Any

import numpy as np

from solvers.cells.network import SLOTS, CellNetwork
from solvers.errors import require, unknown

PATTERNS = ("none", "together", "moving")
_RISE_AND_FALL = np.array([0.35, 0.7, 1.0, 0.85, 0.95, 0.5])
_EBB = np.array([1.0, 0.9, 0.65, 0.4, 0.25, 0.2])


def with_traffic(network: CellNetwork, traffic: np.ndarray) -> CellNetwork:
    """Turn the one period's damage, read as shares of the victim's area, into Erlang by period.

    Damage = share x the traffic on one of the victim's carriers x the load of one of the other's.
    """
    relations, per_carrier = network.relations, traffic / np.maximum(network.demand, 1)[:, None]
    exposure = per_carrier[relations.victim] * per_carrier[relations.other] / SLOTS
    return replace(
        network, traffic=traffic, relations=relations._replace(damage=relations.damage * exposure[:, :, None])
    )


def pattern_traffic(network: CellNetwork, pattern: str, rng: np.random.Generator) -> np.ndarray:
    """Six periods, in which all cells rise and fall `together`, or traffic is `moving` from west to east."""
    peak = network.demand * SLOTS * rng.uniform(0.3, 0.7, len(network.ids))
    if pattern == "together":
        return np.outer(peak, _RISE_AND_FALL)
    east = network.positions[:, 0]
    if np.isnan(east).any():
        east = np.unique(network.sites, return_inverse=True)[1]
    return peak[:, None] * np.where((east > np.median(east))[:, None], _EBB[::-1], _EBB)


def lay_traffic(network: CellNetwork, pattern: Any) -> CellNetwork:
    """Generated traffic over a network's real interference."""
    if pattern not in PATTERNS:
        raise unknown("traffic pattern", pattern, PATTERNS)
    if pattern == "none":
        return network
    require(network.traffic is None, f"{network.name} has traffic already")
    laid = with_traffic(network, pattern_traffic(network, pattern, np.random.default_rng(0)))
    return replace(laid, origin="generated traffic")


def second_busy_hour(network: CellNetwork) -> CellNetwork:
    """The 2BH model: one period, in which every cell has its own second highest traffic.

    Damage is taken to grow with the product of the two cells' traffic, as it does in `with_traffic`.
    """
    require(network.traffic is not None, f"the 2BH model needs traffic, and {network.name} has none")
    traffic, relations = np.asarray(network.traffic), network.relations
    busy = np.sort(traffic, axis=1)[:, -min(2, traffic.shape[1])]
    exposure = (traffic[relations.victim] * traffic[relations.other]).sum(axis=1)
    scale = busy[relations.victim] * busy[relations.other] / np.where(exposure > 0, exposure, 1)
    damage = relations.damage.sum(axis=1, keepdims=True) * scale[:, None, None]
    return replace(network, traffic=None, relations=relations._replace(damage=damage))


def lost_traffic(traffic: np.ndarray, suffered: np.ndarray) -> np.ndarray:
    """An estimate in Erlang: `traffic * (1 - exp(-suffered / traffic))`, by cell and period.

    It reads damage as disturbed Erlang, and disturbances as independent, so that no call is lost twice.
    """
    return -traffic * np.expm1(-suffered / np.where(traffic > 0, traffic, 1))


def blocked_share(network: CellNetwork) -> np.ndarray:
    """(cells, most demand + 1): a cell's part in the network's blocking, by its number of carriers.

    That is Erlang B, weighted by the cell's share of all traffic, period by period.
    """
    traffic = np.asarray(network.traffic)
    blocking, shares = np.ones(traffic.shape), []
    for servers in range(network.demand.max() * network.slots + 1):
        if servers:
            blocking = traffic * blocking / (servers + traffic * blocking)
        if servers % network.slots == 0:
            shares.append((traffic * blocking).sum(axis=1) / (traffic.sum() or 1))
    return np.column_stack(shares)
