"""Generated traffic by period, and the damage that it causes."""

from dataclasses import replace
from typing import Any

import numpy as np

from solvers.model.cells.network import SLOTS, CellNetwork
from solvers.model.errors import require, unknown

PATTERNS = ("none", "together", "moving")
_RISE_AND_FALL = np.array([0.35, 0.7, 1.0, 0.85, 0.95, 0.5])
_EBB = np.array([1.0, 0.9, 0.65, 0.4, 0.25, 0.2])


def with_traffic(network: CellNetwork, traffic: np.ndarray) -> CellNetwork:
    """Turn the one period's damage, read as shares of the victim's area, into Erlang by period.

    Damage = share x the traffic on one of the victim's carriers x the load of one of the other's.
    """
    relations, per_carrier = network.relations, traffic / np.maximum(network.demand, 1)[:, None]
    exposure = per_carrier[relations.victim] * per_carrier[relations.other] / SLOTS
    damage = relations.damage * exposure[:, :, None]
    return replace(network, traffic=traffic, relations=relations._replace(damage=damage))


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
