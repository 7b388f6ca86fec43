"""One instance written in another order. No method may do better or worse for it."""

from dataclasses import replace

import numpy as np

from scripts import spellings
from solvers.model.arrays import ints
from solvers.model.cells.network import CellNetwork
from solvers.model.links.network import LinkNetwork


def with_ends_swapped(scenario, rng):
    turned = rng.random(len(scenario.links)) < 0.5
    pair_gaps = scenario.pair_gaps.copy()
    pair_gaps[:, :2] ^= turned[pair_gaps[:, :2] // 2]
    return replace(scenario, ends=np.where(turned[:, None], scenario.ends[:, ::-1], scenario.ends), pair_gaps=pair_gaps)


def shuffled(instance, seed):
    """Its ids, its constraints and the two ends of each. A deployment's links keep their order of arrival."""
    rng = np.random.default_rng(seed)
    if isinstance(instance, CellNetwork):
        return spellings.shuffled(instance, seed)[0]
    if isinstance(instance, LinkNetwork):
        network = spellings.shuffled(instance, seed)[0]
        first, second = rng.permuted(network.pairs[:2], axis=0)
        return replace(network, pairs=network.pairs._replace(first=first, second=second))
    order = rng.permutation(len(instance.sites))
    sites, ends = tuple(instance.sites[k] for k in order), ints(np.argsort(order)[instance.ends])
    return with_ends_swapped(replace(instance, sites=sites, positions=instance.positions[order], ends=ends), rng)
