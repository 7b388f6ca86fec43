"""Handing whole classes round, in a network whose rules only ask for different values or different remainders.

All variables with one value may take another together, and all with one remainder another remainder, and no rule
notices. The best way for the variables' own costs is an assignment problem within an assignment problem.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

BARRED = 1e18


def relabelled(value: np.ndarray, own: np.ndarray, kind: np.ndarray, across_kinds: bool) -> np.ndarray:
    """`own` is by variable and value. Values of one `kind` are alike to all rules, and perhaps all kinds are too."""
    used, place = np.unique(value, return_inverse=True)
    costs = np.zeros((len(used), own.shape[1]))
    np.add.at(costs, place, np.minimum(own, BARRED))
    kinds, ways = np.unique(kind[used]), {}
    totals = np.full((len(kinds), kind.max() + 1), np.inf)
    for row, old in enumerate(kinds.tolist()):
        mine = costs[kind[used] == old]
        for new in range(kind.max() + 1) if across_kinds else [old]:
            if len(targets := np.flatnonzero(kind == new)) >= len(mine):
                each, chosen = linear_sum_assignment(mine[:, targets])
                ways[row, new], totals[row, new] = targets[chosen], mine[each, targets[chosen]].sum()
    label = used.copy()
    for row, new in zip(*linear_sum_assignment(totals), strict=True):
        label[kind[used] == kinds[row]] = ways[row, new]
    return label[place]
