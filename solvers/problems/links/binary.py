"""The binary model of Palpant et al. (2006), Section 7."""

from dataclasses import replace

import numpy as np

from solvers.problems.links.network import Cumulative, LinkNetwork, Pairs, Rule


def binary_model(network: LinkNetwork) -> LinkNetwork:
    """Give each disturber an equal share of its victim's threshold, which makes it a least gap."""
    sums = network.cumulative
    rows = np.column_stack(network.pairs).tolist()
    for k, victim in enumerate(sums.victim):
        for term in sums.terms(k):
            if gap := sums.least_gap(term, sums.threshold[k] // len(sums.terms(k))):
                rows.append((victim, sums.disturber[term], Rule.AT_LEAST, gap, sums.weight[k]))
    return replace(network, pairs=Pairs.from_rows(rows), cumulative=Cumulative.from_rows())
