"""The constraints on more than two links: cumulative ones, and intermodulation. Each is a sum with a threshold."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from solvers.compiled.structs import Rows
from solvers.core.arrays import starts
from solvers.engines.links.arcs import Priced
from solvers.engines.links.flat import NO_PRODUCT, Product, Sum, Term
from solvers.problems.links.network import LinkNetwork


class Sums(NamedTuple):
    sums: Rows
    terms: Rows
    products: Rows
    unavoidable: int
    first: np.ndarray  # with `second`, the links that meet in one of them
    second: np.ndarray


def build_sums(
    network: LinkNetwork, unit_of: np.ndarray, values: list[np.ndarray], own: list[np.ndarray], priced: Priced
) -> Sums:
    """`own` is by unit, and gets the products that lie within one."""
    sums, terms, unavoidable = _fold_cumulative(network, unit_of, values, priced(network.cumulative.weight))
    products = network.products
    inside = np.ptp(unit_of[products.links], axis=0) == 0
    for weight, victim, doubled, other, gap, _ in np.column_stack(products.only(inside).columns):
        own[unit_of[victim]] += priced(weight) * (np.abs(2 * values[doubled] - values[other] - values[victim]) < gap)
    products = products.only(~inside & (products.weight != 0))

    # A product has one term for each of its units, which names a link of another.
    links = np.column_stack(products.links)
    units, following = unit_of[links], np.roll(links, -1, axis=1)
    product, role = np.nonzero(~np.tril(units[:, :, None] == units[:, None, :], -1).any(axis=2))
    theirs = np.where(unit_of[following] != units, following, np.roll(links, 1, axis=1))[product, role]
    more = Term.rows(
        len(product),
        constraint=len(sums) + product,
        mine=links[product, role],
        theirs=theirs,
        reach=products.gap[product],
        product=product,
    )
    meeting = [(terms.mine, terms.theirs), *combinations(products.links, 2)]
    return Sums(
        _stacked(sums, Sum.rows(len(products), victim=products.victim, penalty=priced(products.weight))),
        _stacked(terms, more),
        Product.rows(len(products), victim=products.victim, doubled=products.doubled, other=products.other),
        unavoidable,
        *map(np.concatenate, zip(*meeting, strict=True)),
    )


def _stacked(one: Rows, other: Rows) -> Rows:
    return np.concatenate([one, other], dtype=one.dtype).view(Rows)


def _fold_cumulative(
    network: LinkNetwork, unit_of: np.ndarray, values: list[np.ndarray], weight: np.ndarray
) -> tuple[Rows, Rows, int]:
    """The second rule of Section 5.2: a disturber at a fixed distance just lowers the threshold."""
    given = network.cumulative
    curve_start = starts(map(len, given.curves))
    sums, terms, unavoidable = [], [], 0
    for k, victim in enumerate(given.victim):
        threshold, variable = int(given.threshold[k]), []
        for term in given.terms(k):
            other = given.disturber[term]
            inside = unit_of[other] == unit_of[victim]
            if inside and np.ptp(apart := np.abs(values[victim] - values[other])) == 0:
                threshold -= given.disturbance(term, apart[0])
                continue
            shape = (given.multiplier[term], curve_start[given.curve[term]], given.least_gap(term, 0), NO_PRODUCT)
            variable.append((k, victim, other, *shape))
            if not inside:
                variable.append((k, other, victim, *shape))
        sums.append((victim, threshold, weight[k]) if weight[k] else (victim, 0, 0))
        if threshold < 0:
            unavoidable += int(weight[k])
        elif weight[k]:
            terms += variable
    return Sum.listed(sums), Term.listed(terms), unavoidable
