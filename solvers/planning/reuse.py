"""Codes that some cells may not share, and that otherwise repeat as far away as they can, such as BSICs."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from solvers.planning.stages import briefly, coloured

NEAREST_A_CODE, MOST_NEAREST = 4, 100
"""The nearest members of a group that count, for each code that there is."""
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
    pairs, costs = _repeats(places, groups, len(set().union(*(own.allowed for own in members))))
    network = coloured([own.allowed for own in members], differing, pairs, costs)
    codes, feasible = briefly(network, seed, old, {k: members[k].price for k in old})
    return briefly(network, seed)[0] if old and not feasible else codes


def _repeats(places: np.ndarray, groups: Mapping[Hashable, list[int]], codes: int) -> tuple[np.ndarray, np.ndarray]:
    """Pairs that are near each other, and what it costs if they share a code."""
    pairs, distances = [np.zeros((0, 2), np.int64)], [np.zeros(0)]
    for group in map(np.array, groups.values()):
        count = min(len(group), 1 + NEAREST_A_CODE * codes, MOST_NEAREST)
        km, near = KDTree(places[group]).query(places[group], range(1, 1 + count))
        others = group[near] != group[:, None]
        pairs.append(np.column_stack([np.repeat(group, count), group[near].ravel()])[others.ravel()])
        distances.append(np.maximum(km[others], CLOSEST_KM))
    km = np.concatenate(distances)
    return np.vstack(pairs), (np.median(km) / km) ** FALL if len(km) else km


def least_repeat(places: np.ndarray, codes: Sequence[Hashable | None]) -> float | None:
    """The km between the nearest two that have the same code."""
    sharing: dict[Hashable, list[int]] = {}
    for k, code in enumerate(codes):
        sharing.setdefault(code, []).append(k)
    repeated = (places[own] for code, own in sharing.items() if code is not None and len(own) > 1)
    return min((float(KDTree(own).query(own, [2])[0].min()) for own in repeated), default=None)
