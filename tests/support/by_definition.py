"""Scores in plain loops, written from the manual alone. They share nothing with the checkers or the searches.

Each takes one whole frequency a carrier, and returns the number of hard rules broken and the cost.
"""

from itertools import combinations

import numpy as np


def score_links(network, plan):
    weights = []
    frozen = {link: value for link, value, price in zip(*network.preassigned, strict=True) if price == -1}
    for link, value in enumerate(plan):
        weights += [-1] * int(value not in network.domain(link) and frozen.get(link) != value)
    weights += [price for link, value, price in zip(*network.preassigned, strict=True) if plan[link] != value]
    for a, b, rule, gap, weight in zip(*network.pairs, strict=True):
        apart = abs(plan[a] - plan[b])
        weights += [] if (apart >= gap, apart == gap, apart != gap, apart <= gap)[rule] else [weight]
    sums = network.cumulative
    for k, victim in enumerate(sums.victim):
        heard = 0
        for term in range(sums.term_start[k], sums.term_start[k + 1]):
            curve, apart = sums.curves[sums.curve[term]], abs(plan[victim] - plan[sums.disturber[term]])
            heard += sums.multiplier[term] * curve[apart] if apart < len(curve) else 0
        weights += [sums.weight[k]] if heard > sums.threshold[k] else []
    return weights.count(-1), sum(weight for weight in weights if weight > 0)


def carriers_of(network):
    """Each carrier's cell, and its role: 0 for the BCCH and 1 for a TCH."""
    return [(cell, min(rank, 1)) for cell, demand in enumerate(network.demand) for rank in range(demand)]


def separation(network, one, other):
    """Between two carriers."""
    (u, my_role), (v, their_role) = one, other
    if u == v:
        return network.co_cell[u]
    needed, explicit = [0], False
    relations = network.relations
    for k in np.flatnonzero((relations.victim + relations.other == u + v) & np.isin(relations.victim, (u, v))):
        victim, handover, gap = relations.victim[k], relations.handover[k], relations.separation[k]
        if gap >= 0:
            needed, explicit = [*needed, gap], True
        if handover:
            needed.append(network.handover[2 * my_role + their_role if victim == u else 2 * their_role + my_role])
    return max(*needed, network.co_site * (network.sites[u] == network.sites[v] and not explicit))


def score_cells(network, plan):
    carriers = carriers_of(network)
    broken = sum(channel not in network.domain(cell) for (cell, _), channel in zip(carriers, plan, strict=True))
    widest = max(*network.co_cell, network.co_site, *network.handover, *network.relations.separation)
    for a, b in combinations(range(len(plan)), 2):
        if abs(plan[a] - plan[b]) < widest:
            broken += abs(plan[a] - plan[b]) < separation(network, carriers[a], carriers[b])
    own = [[f for (cell, _), f in zip(carriers, plan, strict=True) if cell == k] for k in range(len(network.ids))]
    suffered = np.zeros((len(own), network.relations.damage.shape[1]))
    for victim, cause, _, _, damage in zip(*network.relations, strict=True):
        for apart in (abs(mine - theirs) for mine in own[victim] for theirs in own[cause]):
            suffered[victim] += damage[:, apart] if apart < 2 else 0
    worst = 0 if network.traffic is None else suffered.sum(axis=0).max() + suffered.sum(axis=1).max()
    return broken, suffered.sum() + worst


def score_deployment(scenario, plan):
    """A finished plan costs nothing; its blockings are in its log."""
    broken, gaps = sum(value not in scenario.domain for value in plan), scenario.gaps
    ends = [pair for a, b in scenario.ends.tolist() for pair in ((a, b), (b, a))]
    particular = {}
    for a, b, gap in scenario.pair_gaps.tolist():
        particular.setdefault((min(a, b), max(a, b)), []).append(gap)
    for a, b in combinations(range(len(plan)), 2):
        (sends, receives), (also_sends, also_receives) = ends[a], ends[b]
        needed = max(
            gaps.duplex * (a // 2 == b // 2),
            gaps.transmit_receive * (sends == also_receives or receives == also_sends),
            gaps.transmit_transmit * (sends == also_sends),
            gaps.receive_receive * (receives == also_receives),
            *particular.get((a, b), []),
        )
        exact = scenario.duplex_rule == "exactly" and a // 2 == b // 2
        broken += abs(plan[a] - plan[b]) < needed or (exact and abs(plan[a] - plan[b]) != gaps.duplex)
    return broken, 0


def score(instance, plan):
    return {"links": score_links, "cells": score_cells, "deployment": score_deployment}[instance.family](instance, plan)
