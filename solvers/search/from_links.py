"""Radio links as a cost network with constraints. Links at fixed distances are one variable."""

from collections import defaultdict

import numpy as np

from solvers.compiled.structs import Rows
from solvers.model.arrays import columns, ints, starts
from solvers.model.errors import require
from solvers.model.links.criteria import ranks_among
from solvers.model.links.network import HARD, LinkNetwork, Rule
from solvers.model.links.rules import Penalties
from solvers.model.links.ties import breaks, find_units, folded_sums
from solvers.model.plan import VERTICAL, bare, marks, matches
from solvers.search.constraints import (
    FREE,
    LISTED,
    MODULO,
    PRODUCT,
    SUM,
    Constraint,
    Constraints,
    LinkPlace,
    Raster,
    Term,
    indexed,
)
from solvers.search.lowering import Lowering
from solvers.search.network import constrained

MOST_SLOTS = 100_000_000
"""Different domains, times the options of the longest, times the links of the largest variable."""
MOST_MODULI = 64
_OLD, _PRICE, _ALWAYS = range(PRODUCT + 1, PRODUCT + 4)
"""What a variable can break on its own, beyond the kinds of constraint."""

OwnRule = tuple[int, ...]
"""A kind, a weight, and the places of the links within their variable, followed by what the kind needs."""


def lower_links(network: LinkNetwork, whole_ties: bool = False, rank: int = 0) -> Lowering:
    """The network has no levels. `whole_ties` is for `find_units`. A `rank` stands for those that its weights have."""
    assert not len(network.levels)
    total = sum(sum(column[column > 0].tolist()) for column in network.weights())
    require(total < 2**53, "the weights are too large to be added up exactly; scale them down")
    units = find_units(network, whole_ties)
    most = max(len(links) for links, _ in units)
    members = ints(np.array([links + [FREE] * (most - len(links)) for links, _ in units]))
    variable, place = np.nonzero(members != FREE)
    by_link = np.argsort(members[variable, place])
    builder = _Builder(network, units, variable[by_link], place[by_link])
    values = np.unique(
        np.concatenate([np.unique(bare(rows)) for rows in {id(rows): rows for _, rows in units}.values()])
    )
    raster = Raster.of(values, network.is_polarised)
    (listed, pairs), (sums, terms) = builder.listed(values), builder.sums_and_products()
    remainders, classes = builder.remainders(raster)
    tables, weights = zip(builder.pairs(), listed, remainders, sums, strict=True)
    own, signals, domain_of, hopeless = builder.domains(most)

    frequencies = bare(signals)
    slots = np.searchsorted(values, frequencies) + raster.stride * (marks(signals) == VERTICAL)
    ends = [end(frequencies, axis=1)[domain_of[builder.variable_of], builder.place] for end in (np.min, np.max)]
    weight = np.concatenate(weights)
    constraints = Constraints(
        raster,
        np.ascontiguousarray(slots.transpose(0, 2, 1), np.int32),
        members,
        LinkPlace.rows(
            len(network.ids),
            variable=builder.variable_of,
            fixed=FREE,
            place=builder.place,
            lowest=ends[0],
            highest=ends[1],
        ),
        np.concatenate(tables, dtype=tables[0].dtype).view(Rows),
        np.where(weight == HARD, np.inf, weight),
        pairs,
        terms,
        np.concatenate([ints(), *network.cumulative.curves]),
        classes,
    )
    # Elsewhere a weight that outweighs all others is nearly a hard rule, which the searches' penalties handle better.
    ranks = [rank] if rank else ranks_among(np.concatenate(network.weights())) if len(network.remainders) else []
    lowered = constrained(own, domain_of, indexed(constraints))._replace(ranks=np.array(ranks, float))
    return Lowering(lowered, signals, builder.variable_of, builder.place, np.flatnonzero(hopeless[domain_of]))


class _Builder:
    """Each kind of rule gives constraints with their weights. The rules within one variable become its own costs."""

    def __init__(
        self,
        network: LinkNetwork,
        units: list[tuple[list[int], np.ndarray]],
        variable_of: np.ndarray,
        place: np.ndarray,
    ) -> None:
        self.network, self.units, self.variable_of, self.place = network, units, variable_of, place
        self._own: dict[int, list[OwnRule]] = defaultdict(list)
        given, prices = network.preassigned, network.prices
        self._between(_OLD, given.price, [given.link], [given.frequency])
        self._between(_PRICE, prices.weight, [prices.link], [prices.frequency])

    def _between(
        self, kind: np.ndarray | int, weight: np.ndarray, links: list[np.ndarray], details: list[np.ndarray]
    ) -> np.ndarray:
        """Marks the rules that count and join several variables. It notes those within one."""
        variables = self.variable_of[np.array(links)]
        within = (variables == variables[0]).all(axis=0) & (weight != 0)
        fields = [variables[0], kind + 0 * weight, weight, *(self.place[own] for own in links), *details]
        for variable, *rule in np.column_stack([column[within] for column in fields]).tolist():
            self._own[variable].append(tuple(rule))
        return ~within & (weight != 0)

    def pairs(self) -> tuple[Rows, np.ndarray]:
        pairs, crossings = self.network.pairs, self.network.crossings
        gaps = [crossings.gap, crossings.crossed_gap]
        gaps = gaps if self.network.is_polarised else [np.minimum(*gaps)] * 2
        one, other, kind, gap, weight, crossed_gap = map(
            np.append,
            (*pairs, pairs.distance),
            (*crossings.links, np.full(len(crossings), Rule.AT_LEAST), gaps[0], crossings.weight, gaps[1]),
        )
        kept = self._between(kind, weight, [one, other], [gap, crossed_gap])
        table = Constraint.rows(len(kind), kind=kind, one=one, other=other, gap=gap, crossed_gap=crossed_gap)
        return table[kept], weight[kept]

    def listed(self, values: np.ndarray) -> tuple[tuple[Rows, np.ndarray], np.ndarray]:
        """One constraint for each two links and each weight, and the pairs of all."""
        given, count = self.network.penalties, len(self.place)
        kept = self._between(LISTED, given.weight, given.links, [given.first_frequency, given.second_frequency])
        given = given.only(kept & np.isin(given.first_frequency, values) & np.isin(given.second_frequency, values))
        ends, ranks, weight = _different_pairs(given, count, values)
        order = np.lexsort((weight, ends))
        ends, ranks, weight = ends[order], ranks[order], weight[order]
        begin = np.flatnonzero(np.diff(ends, prepend=-1) | np.diff(weight, prepend=0))
        end, (mine, theirs) = np.append(begin[1:], len(ends))[: len(begin)], np.divmod(ranks, len(values))
        by_theirs = np.argsort(np.repeat(np.arange(len(begin)), end - begin) * len(values) + theirs, kind="stable")
        pairs = np.stack([np.column_stack([theirs, mine])[by_theirs], np.column_stack([mine, theirs])], dtype=np.int32)
        one, other = np.divmod(ends[begin], count)
        return (
            Constraint.rows(len(begin), kind=LISTED, one=one, other=other, begin=begin, end=end),
            weight[begin],
        ), pairs

    def remainders(self, raster: Raster) -> tuple[tuple[Rows, np.ndarray], np.ndarray]:
        """Their constraints, and the classes of each modulus."""
        given = self.network.remainders
        given = given.only(self._between(MODULO, given.weight, given.links, [given.modulus]))
        moduli, row = np.unique(given.modulus, return_inverse=True)
        require(len(moduli) <= MOST_MODULI, f"the rule 'not modulo' may have at most {MOST_MODULI} different gaps")
        classes = [np.unique(raster.values % modulus, return_inverse=True)[1] for modulus in moduli]
        table = Constraint.rows(
            len(given), kind=MODULO, one=given.first, other=given.second, gap=given.modulus, crossed_gap=row
        )
        return (table, given.weight), np.array(classes, np.int32).reshape(-1, len(raster.values))

    def sums_and_products(self) -> tuple[tuple[Rows, np.ndarray], Rows]:
        sums, products, rows, terms = self.network.cumulative, self.network.products, [], list[tuple]()
        curve_start = starts(map(len, sums.curves))
        for k, (threshold, own) in enumerate(folded_sums(self.network, self.units)):
            if sums.weight[k] and threshold < 0:
                self._own[self.variable_of[sums.victim[k]]].append((_ALWAYS, int(sums.weight[k])))
            elif sums.weight[k] and own:
                rows.append((SUM, sums.victim[k], len(terms), len(terms) + len(own), threshold, sums.weight[k]))
                terms += [
                    (sums.disturber[t], curve_start[sums.curve[t]], sums.multiplier[t], sums.least_gap(t, 0))
                    for t in own
                ]
        products = products.only(self._between(PRODUCT, products.weight, products.links, [products.gap]))
        begin = len(terms) + 3 * np.arange(len(products))
        more = columns(PRODUCT, products.victim, begin, begin + 3, products.gap, products.weight)
        kind, one, begin, end, gap, weight = np.vstack([ints(np.reshape(rows, (-1, 6))), more]).T
        factors = Term.rows(
            3 * len(products),
            link=np.column_stack(products.links).ravel(),
            multiplier=np.tile([-1, 2, -1], len(products)),
        )
        table = Constraint.rows(len(kind), kind=kind, one=one, begin=begin, end=end, gap=gap)
        return (table, weight), np.concatenate([Term.listed(terms), factors], dtype=factors.dtype).view(Rows)

    def domains(self, most: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Variables with the same options and own rules share a domain.

        Returns the own costs and the signals of each domain, each variable's domain, and which domains are hopeless.
        """
        number: dict[tuple, int] = {}
        keys = ((id(rows), *self._own.get(variable, ())) for variable, (_, rows) in enumerate(self.units))
        domain_of = ints(number.setdefault(key, len(number)) for key in keys)
        width = max(len(rows) for _, rows in self.units)
        require(
            len(number) * width * most <= MOST_SLOTS,
            f"the links have more than {MOST_SLOTS:,} possible frequencies in all",
        )
        own, signals = np.full((len(number), width), np.inf), np.empty((len(number), width, most), np.int64)
        hopeless = np.zeros(len(number), np.bool_)
        for domain, variable in enumerate(np.unique(domain_of, return_index=True)[1].tolist()):
            rows = self.units[variable][1]
            broken, cost = np.zeros((2, len(rows)))
            for kind, weight, *details in self._own.get(variable, ()):
                (broken if weight == HARD else cost)[:] += abs(weight) * _breaks_alone(rows, kind, details)
            own[domain, : len(rows)], hopeless[domain] = np.where(broken > broken.min(), np.inf, cost), broken.min() > 0
            signals[domain] = rows[np.arange(width).clip(max=len(rows) - 1)][
                :, np.arange(most).clip(max=rows.shape[1] - 1)
            ]
        return own, signals, domain_of, hopeless


def _different_pairs(given: Penalties, links: int, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each pair once, rising: a key of its links, one of their ranks, and its weight. The lower link comes first."""
    mine, theirs = (np.searchsorted(values, own) for own in (given.first_frequency, given.second_frequency))
    ends = np.minimum(*given.links) * links + np.maximum(*given.links)
    ranks = np.where(given.first < given.second, mine * len(values) + theirs, theirs * len(values) + mine)
    order = np.lexsort((ranks, ends))
    begin, weight = (
        np.flatnonzero(np.diff(ends[order], prepend=-1) | np.diff(ranks[order], prepend=-1)),
        given.weight[order],
    )
    weight = np.where(np.minimum.reduceat(weight, begin) == HARD, HARD, np.add.reduceat(weight, begin))
    return ends[order[begin]], ranks[order[begin]], weight


def _breaks_alone(signals: np.ndarray, kind: int, details: list[int]) -> np.ndarray:
    """Marks the options of a variable that break a rule among its own links."""
    frequencies = bare(signals).T
    if kind == _ALWAYS:
        return np.ones(len(signals), np.bool_)
    if kind == _OLD:
        return ~matches(signals[:, details[0]], details[1])
    if kind == _PRICE:
        return frequencies[details[0]] == details[1]
    if kind == MODULO:
        return (frequencies[details[0]] - frequencies[details[1]]) % details[2] == 0
    if kind == PRODUCT:
        victim, doubled, other, gap = details
        return np.abs(2 * frequencies[doubled] - frequencies[other] - frequencies[victim]) < gap
    one, other, first, second = details
    if kind == LISTED:
        return (frequencies[one] == first) & (frequencies[other] == second)
    distance = np.where(marks(signals[:, one]) == marks(signals[:, other]), first, second)
    return breaks(kind, distance, frequencies[one] - frequencies[other])
