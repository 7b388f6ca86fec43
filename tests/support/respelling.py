"""One instance written in another order. No method may do better or worse for it."""

from dataclasses import replace

import numpy as np

from solvers.model.arrays import ints
from solvers.model.cells.network import CellNetwork
from solvers.model.links.derived import select
from solvers.model.links.network import LinkNetwork, Pairs


def with_ends_swapped(scenario, rng):
    turned = rng.random(len(scenario.links)) < 0.5
    pair_gaps = scenario.pair_gaps.copy()
    pair_gaps[:, :2] ^= turned[pair_gaps[:, :2] // 2]
    return replace(scenario, ends=np.where(turned[:, None], scenario.ends[:, ::-1], scenario.ends), pair_gaps=pair_gaps)


def shuffled(instance, rng):
    """Its ids, its constraints and the two ends of each. A deployment's links keep their order of arrival."""
    if isinstance(instance, LinkNetwork):
        network = select(instance, rng.permutation(len(instance.ids)))
        first, second, *rest = network.pairs
        ends, rows = rng.permuted([first, second], axis=0), rng.permutation(len(first))
        return replace(network, pairs=Pairs(*(column[rows] for column in (*ends, *rest))))
    order = rng.permutation(len(instance.sites))
    place, sites = np.argsort(order), tuple(instance.sites[k] for k in order)
    if not isinstance(instance, CellNetwork):
        moved = replace(instance, sites=sites, positions=instance.positions[order], ends=ints(place[instance.ends]))
        return with_ends_swapped(moved, rng)
    victim, other, *rest = instance.relations
    rows = rng.permutation(len(victim))
    relations = type(instance.relations)(*(column[rows] for column in (place[victim], place[other], *rest)))
    by_cell = {
        name: getattr(instance, name)[order] for name in ("positions", "demand", "co_cell", "domain_of", "traffic")
    }
    return replace(instance, ids=tuple(instance.ids[k] for k in order), sites=sites, relations=relations, **by_cell)
