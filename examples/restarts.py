"""A method of your own. Try: freqlab +grid=mine --config-dir examples"""

import numpy as np

import solvers

AT_LEAST, EXACTLY, NOT, AT_MOST = range(4)  # the values of `pairs.rule`
HARD = -1  # the weight of a constraint that may not be broken


def restarts(network, search, noise=0.5):
    """Place the links greedily, in a random order, again and again. Keep the best plan."""
    rng, pairs, best = np.random.default_rng(search.seed), network.pairs, None
    # A hard constraint must cost more than all the others together, and never its weight of -1.
    weight = np.where(pairs.weight == HARD, pairs.weight.clip(0).sum() + 1 + noise, pairs.weight)
    while best is None or search.running:
        plan = np.full(len(network.ids), -1)
        for link in rng.permutation(len(plan)):
            # A duplex partner comes next, before its one or two frequencies are taken.
            own = np.flatnonzero((pairs.first == link) | (pairs.second == link))
            duplex = own[pairs.rule[own] == EXACTLY]
            for turn in (link, *(pairs.first[duplex] + pairs.second[duplex] - link)):
                if plan[turn] < 0:
                    costs = clashes(network, weight, plan, turn)
                    plan[turn] = network.domain(turn)[np.argmin(costs + noise * rng.random(len(costs)))]
        search.spend(1e-4 * len(plan))  # a unit of work should be about one CPU second
        cost = solvers.check(network, dict(zip(network.ids, plan, strict=True))).objective
        if best is None or (cost is not None and (best.cost is None or cost < best.cost)):
            best = solvers.Found(plan, cost)
        if cost is not None:
            search.record(cost)
    return best


def clashes(network, weight, plan, link):
    """What each frequency of a link would break among the links that are placed."""
    pairs = network.pairs
    own = np.flatnonzero((pairs.first == link) | (pairs.second == link))
    others, gap = plan[pairs.first[own] + pairs.second[own] - link], pairs.distance[own]
    apart = abs(network.domain(link)[:, None] - others)
    broken = np.choose(pairs.rule[own], [apart < gap, apart != gap, apart == gap, apart > gap])
    return (broken & (others >= 0)) @ weight[own]
