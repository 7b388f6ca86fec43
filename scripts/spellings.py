"""One network written in other ways. Each spelling comes with the carrier of the original that each of its own is."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from solvers.model.arrays import ints, starts
from solvers.model.cells.network import NO_SEPARATION, CellNetwork, Relations
from solvers.model.links.derived import select
from solvers.model.links.network import HARD, LinkNetwork, Pairs, Rule
from solvers.search.as_links import as_links

Network = CellNetwork | LinkNetwork
PER_DAMAGE = 10**6
"""The tables' weights have at most six decimals."""


class Spelling(NamedTuple):
    name: str
    network: Network
    carriers: np.ndarray


def spellings(network: Network) -> Iterator[Spelling]:
    same = np.arange(len(network.carriers))
    links = links_of(network) if isinstance(network, CellNetwork) else network
    yield Spelling("as given", network, same)
    if links is not network:
        yield Spelling("as links", links, same)
        yield Spelling("as links, shuffled", *shuffled(links))
    if cells := cells_of(links):
        yield Spelling("as cells of one carrier", cells, same)
    yield Spelling("shuffled", *shuffled(network))
    for factor in (1e-6, 1e6) if links is not network else (1000,):
        yield Spelling(f"costs times {factor:g}", scaled(network, factor), same)
    for cost in (1e6, 1e12):
        yield Spelling(f"one cost of {cost:g}", with_one_cost(network, cost), same)
    if links is not network:
        yield Spelling("as links, one cost of 1e+06", with_one_cost(links, 1e6 * PER_DAMAGE), same)


def links_of(cells: CellNetwork) -> LinkNetwork:
    """Each carrier is a link. A damage is the weight of a rule that its distance must not occur."""
    links, relation = as_links(cells)
    damage = cells.relations.damage.sum(axis=1)[relation, links.pairs.distance.clip(max=1)]
    return replace(
        links, pairs=links.pairs._replace(weight=np.where(relation < 0, HARD, ints(np.round(damage * PER_DAMAGE))))
    )


def cells_of(links: LinkNetwork) -> CellNetwork | None:
    """None unless each hard rule is a separation, and each soft one is about equal or adjacent channels."""
    first, second, rule, distance, weight = links.pairs
    hard, count = weight == HARD, len(links.ids)
    fits = np.where(rule == Rule.AT_LEAST, hard | (distance <= 2), (rule == Rule.NOT) & ~hard & (distance < 2))
    if not fits.all() or len(links.preassigned.link) or len(links.cumulative.victim):
        return None
    keys, relation = np.unique(first * count + second, return_inverse=True)
    separation, damage = np.full(len(keys), NO_SEPARATION), np.zeros((len(keys), 1, 2))
    np.maximum.at(separation, relation[hard], distance[hard])
    for apart in (0, 1):
        paid = ~hard & np.where(rule == Rule.NOT, distance == apart, distance > apart)
        np.add.at(damage[:, 0, apart], relation[paid], weight[paid])
    ones = np.ones(count, np.int64)
    return CellNetwork(
        ids=links.ids,
        sites=links.ids,
        positions=np.full((count, 2), np.nan),
        demand=ones,
        domains=links.domains,
        domain_of=links.domain_of,
        co_cell=ones,
        co_site=0,
        relations=Relations(keys // count, keys % count, np.zeros(len(keys), np.bool_), separation, damage),
    )


def shuffled(network: Network, seed: int = 0) -> tuple[Network, np.ndarray]:
    """The ids in another order, and the constraints too."""
    rng = np.random.default_rng(seed)
    order, first = rng.permutation(len(network.ids)), starts(network.demand)
    place, carriers = np.argsort(order), np.concatenate([np.arange(first[k], first[k + 1]) for k in order])
    if isinstance(network, LinkNetwork):
        links, rows = select(network, order), rng.permutation(len(network.pairs.first))
        return replace(links, pairs=Pairs(*(column[rows] for column in links.pairs))), carriers
    victim, other, *rest = network.relations
    rows = rng.permutation(len(victim))
    relations = Relations(*(column[rows] for column in (place[victim], place[other], *rest)))
    arrays = ("positions", "demand", "co_cell", "domain_of", "traffic")
    by_cell: dict[str, Any] = {name: own[order] for name in arrays if (own := getattr(network, name)) is not None}
    by_cell |= {name: tuple(getattr(network, name)[k] for k in order) for name in ("ids", "sites")}
    return replace(network, **by_cell, relations=relations), carriers


def scaled(network: Network, factor: float) -> Network:
    if isinstance(network, CellNetwork):
        return replace(network, relations=network.relations._replace(damage=network.relations.damage * factor))
    pairs, given = network.pairs, network.preassigned
    weight, price = (np.where(column == HARD, HARD, column * int(factor)) for column in (pairs.weight, given.price))
    return replace(network, pairs=pairs._replace(weight=weight), preassigned=given._replace(price=price))


def with_one_cost(network: Network, cost: float) -> Network:
    """The heaviest cost gets this size. A good plan avoids that one anyway."""
    if isinstance(network, CellNetwork):
        damage = network.relations.damage.copy()
        damage.flat[damage.argmax()] = cost
        return replace(network, relations=network.relations._replace(damage=damage))
    weight = network.pairs.weight.copy()
    weight[weight.argmax()] = max(cost, weight.max())
    return replace(network, pairs=network.pairs._replace(weight=weight))
