"""A method of your own. Try: freqlab +grid=mine --config-dir examples"""

import numpy as np

import solvers


def restarts(network, search, noise=0.5):
    """Place the duplex pairs greedily, in a random order, again and again. Keep the best plan."""
    rng, pairs, best = np.random.default_rng(search.seed), network.pairs, None
    while best is None or search.running:
        plan = np.full(len(network.ids), -(10**6))
        for k in rng.permutation(np.flatnonzero(pairs.rule == 1)):  # rule 1: exactly this far apart
            a, b, apart = pairs.first[k], pairs.second[k], pairs.distance[k]
            low = network.domain(a)[np.isin(network.domain(a) + apart, network.domain(b))]
            clashes = noise * rng.random(len(low))
            for link, values in ((a, low), (b, low + apart)):
                near = (pairs.rule == 0) & ((pairs.first == link) | (pairs.second == link))  # rule 0: least gaps
                others = plan[pairs.first[near] + pairs.second[near] - link]
                clashes += (abs(values[:, None] - others) < pairs.distance[near]) @ pairs.weight[near]
            plan[[a, b]] = low[clashes.argmin()] + np.array([0, apart])
        search.spend(1e-4 * len(plan))  # a unit of work should be about one CPU second
        cost = solvers.check(network, dict(zip(network.ids, plan, strict=True))).objective
        if best is None or (cost is not None and (best.cost is None or cost < best.cost)):
            best = solvers.Found(plan, cost)
        if cost is not None:
            search.record(cost)
    return best
