"""Finding the cells in a network that was written link by link.

Two variables are twins if each other variable has the same costs with both. Twins share their running costs,
which makes a move cheaper by their number, and they can move together.
"""

import numpy as np

from solvers.model.arrays import components, ints, starts
from solvers.search.network import TABLE, CostNetwork, Edges, cost_network


def with_twins(own: np.ndarray, soft: Edges, hard: Edges) -> tuple[CostNetwork, np.ndarray]:
    """The network, and for each of its variables which of the given ones it is. No two edges of a kind are parallel."""
    count, rng = len(own), np.random.default_rng(0)
    one, other = np.append(soft.one, hard.one), np.append(soft.other, hard.other)
    marks = rng.integers(2**64, size=count, dtype=np.uint64) | np.uint64(1)
    same_costs, same_rules = (_are_twins(edges, one, other, marks, rng) for edges in (soft, hard))
    in_table = np.zeros(count, np.bool_)
    for edges in (soft, hard):
        in_table[edges.one[edges.reach == TABLE]] = in_table[edges.other[edges.reach == TABLE]] = True
    same_costs &= ~in_table[one] & ~in_table[other]
    options = hashed(own)
    alike = same_costs & same_rules & (options[one] == options[other])
    # Those without any finite cost would all be twins in that, and nothing would be gained.
    akin = alike | (same_costs & (np.bincount(np.append(soft.one, soft.other), minlength=count) > 0)[one])
    group, role = (components(count, one[joined], other[joined]) for joined in (akin, alike))

    order = np.lexsort((role, group))
    leads = np.append(True, np.diff(role[order]) != 0)
    role[order], leaders = np.cumsum(leads) - 1, order[leads]
    network = cost_network(own[leaders], np.bincount(role), group[leaders], _merged(soft, group), _merged(hard, role))
    return network, order


def hashed(rows: np.ndarray) -> np.ndarray:
    """64 bits for each row of 8-byte numbers."""
    factors = np.random.default_rng(1).integers(2**64, size=rows.shape[1], dtype=np.uint64) | np.uint64(1)
    return _scrambled(_scrambled(rows) @ factors)


def _scrambled(costs: np.ndarray) -> np.ndarray:
    """A round number has only high bits, which a product would lose."""
    bits = np.ascontiguousarray(costs).view(np.uint64)
    bits = (bits ^ bits >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
    return bits ^ bits >> np.uint64(29)


def _are_twins(
    edges: Edges, one: np.ndarray, other: np.ndarray, marks: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """For each of these pairs, by comparing 64-bit hashes of the two neighbourhoods."""
    edges = edges.only(edges.reach != TABLE)
    if not len(edges.one):
        return np.ones(len(one), np.bool_)
    begins = starts(edges.reach)
    distance = np.arange(begins[-1]) - np.repeat(begins[:-1], edges.reach)
    terms = _scrambled(edges.costs[np.repeat(edges.at, edges.reach) + distance])
    shape = np.add.reduceat(terms * rng.integers(2**64, size=edges.reach.max(), dtype=np.uint64)[distance], begins[:-1])
    around = np.zeros(len(marks), np.uint64)
    np.add.at(around, edges.one, shape * marks[edges.other])
    np.add.at(around, edges.other, shape * marks[edges.one])
    keys = edges.one * len(marks) + edges.other
    by_key, wanted = np.argsort(keys, kind="stable"), one * len(marks) + other
    found = by_key[np.searchsorted(keys[by_key], wanted).clip(max=len(keys) - 1)]
    between = shape[found] * (keys[found] == wanted)
    return around[one] - between * marks[other] == around[other] - between * marks[one]


def _merged(edges: Edges, set_of: np.ndarray) -> Edges:
    """One edge for each pair of sets."""
    one, other = set_of[edges.one], set_of[edges.other]
    kept = np.unique(np.minimum(one, other) * len(set_of) + np.maximum(one, other), return_index=True)[1]
    return edges._replace(one=ints(one), other=ints(other)).only(kept)
