"""Codes that some cells may not share, and that otherwise repeat as far away as they can, such as BSICs."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from solvers.model.arrays import ints
from solvers.planning.stages import briefly, coloured

NEAREST_A_CODE, MOST_PAIRS, FEWEST_NEAREST = 4, 2_400_000, 30
"""The nearest others that count, for each code that there is. A large network has fewer, to keep to so many pairs."""
REPEAT, DEAREST = 1000, 1000
"""What a repeat costs at the distance within which all codes are needed; and how many times that at most."""
FALL = 6
"""A repeat costs less with this power of its distance, so that the nearest ones matter most."""
CLOSEST_KM = 0.05
VERY_NEAREST = 3


class Member(NamedTuple):
    place: np.ndarray  # km east and north
    group: Hashable
    """Codes of different groups have nothing to do with each other."""
    allowed: Sequence[int]
    old: int | None = None
    """It stays unless two must differ."""
    price: int = 1
    """Of leaving that."""
    has_moved: bool = False
    """It is new in its group, so its old code is also dropped if one of the very nearest has it."""


def far_apart(members: Sequence[Member], differing: np.ndarray, seed: int) -> list[int]:
    """`differing` are (pairs, 2). If no codes are found that keep all of them apart, these are the best attempt."""
    old = {k: own.old for k, own in enumerate(members) if own.old is not None}
    groups: dict[Hashable, list[int]] = {}
    for k, own in enumerate(members):
        groups.setdefault(own.group, []).append(k)
    places = np.array([own.place for own in members])
    for group in (np.array(own) for own in groups.values() if any(members[k].has_moved for k in own)):
        nearest = KDTree(places[group]).query(places[group], range(1, 1 + min(len(group), 1 + VERY_NEAREST)))[1]
        for k, others in zip(group.tolist(), group[nearest].tolist(), strict=True):
            if members[k].has_moved and any(old.get(own) == members[k].old for own in others if own != k):
                old.pop(k, None)
    differing = differing[[members[a].group == members[b].group for a, b in differing.tolist()]]
    if len(old) == len(members) and all(old[a] != old[b] for a, b in differing.tolist()):
        return list(old.values())
    count, pairs, costs = len(set().union(*(own.allowed for own in members))), [], []
    for group in map(np.array, groups.values()):
        near, cost = repeats(places[group], count, np.ones(len(group), np.bool_))
        pairs.append(group[near])
        costs.append(cost)
    network = coloured([own.allowed for own in members], differing, np.vstack(pairs), np.concatenate(costs))
    codes, feasible = briefly(network, seed, old, {k: members[k].price for k in old})
    return briefly(network, seed)[0] if old and not feasible else codes


def repeats(places: np.ndarray, codes: int, is_free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs that are near each other and not both fixed, and what it costs if they share one of so many codes.

    Distance counts by how dense the places are around, so that the countryside matters as much as a town.
    """
    free = np.flatnonzero(is_free)
    count = min(len(places), 1 + NEAREST_A_CODE * max(1, codes), max(FEWEST_NEAREST, MOST_PAIRS // max(1, len(free))))
    km, near = (tree := KDTree(places)).query(places[free], range(1, 1 + count))
    radius = np.median(tree.query(places, [min(1 + codes, count)])[0][near], axis=1)
    costs = np.minimum(REPEAT * ((CLOSEST_KM + radius) / np.maximum(km, CLOSEST_KM)) ** FALL, DEAREST * REPEAT)
    keys = np.minimum(near, free[:, None]) * len(places) + np.maximum(near, free[:, None])
    keys, pair = np.unique(keys[near != free[:, None]], return_inverse=True)
    means = np.bincount(pair, costs[near != free[:, None]]) / np.bincount(pair)
    return np.column_stack(np.divmod(keys, len(places))), ints(np.ceil(means))


def least_repeat(places: np.ndarray, codes: Sequence[Hashable | None]) -> float | None:
    """The km between the nearest two that have the same code."""
    sharing: dict[Hashable, list[int]] = {}
    for k, code in enumerate(codes):
        sharing.setdefault(code, []).append(k)
    repeated = (places[own] for code, own in sharing.items() if code is not None and len(own) > 1)
    return min((float(KDTree(own).query(own, [2])[0].min()) for own in repeated), default=None)
