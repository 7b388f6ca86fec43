"""Regions of links whose cost network has constraints, such as cumulative ones. CP-SAT solves them."""

from dataclasses import replace

import numpy as np

from solvers.exact.bounds.regions.pieces import Outcome, Piece, SumOfTerms, Task
from solvers.exact.question import Question
from solvers.model.arrays import ints, starts
from solvers.model.links.derived import select
from solvers.model.links.network import HARD, LinkNetwork, Rule
from solvers.model.plan import bare, matches
from solvers.model.search import Search
from solvers.search.lowering import Lowering

WORK_A_TERM = 5e-8


class CpSatTerms(SumOfTerms):
    """The variables and their options are those of the lowering.

    The terms are the pairs, the sums, the preassignments, the disturbances, the further rules and the doubled links
    of products, in this order. A sum is its victim's own term. Its disturbances cost nothing themselves, and a piece
    that lacks some of them only relaxes the sum. Likewise, a product counts only beside its doubled link.
    """

    def __init__(self, network: LinkNetwork, lowering: Lowering, search: Search) -> None:
        self._network, self._lowering, self._unit = network, lowering, lowering.variable_of
        pairs, sums, given = network.pairs, network.cumulative, network.preassigned
        self._sum = sums.owners
        rules, products = network.rules.values(), network.products
        weights = [pairs.weight, sums.weight, given.price, np.full(len(self._sum), HARD)]
        weights += [*(own.weight for own in rules), np.full(len(products), HARD)]
        self._weight, self._cuts = np.concatenate(weights), starts(map(len, weights))[1:-1]
        self.size, self.base, self.shared = len(lowering.network.sets_of), 0, self._weight == HARD
        ends = [pairs[:2], (sums.victim,), (given.link,), (sums.victim[self._sum], sums.disturber)]
        ends += [*(tuple(own.links) for own in rules), (products.victim, products.doubled)]
        self.one, self.other = (self._unit[np.concatenate([own[end] for own in ends])] for end in (0, -1))
        self._curves = np.concatenate([ints(), *(np.append(curve, 0) for curve in sums.curves)])
        self._curve_start = starts(len(curve) + 1 for curve in sums.curves)
        search.spend(10 * WORK_A_TERM * len(self.one))

    def paid(
        self, choice: np.ndarray, heard: np.ndarray | bool = True, doubled: np.ndarray | bool = True
    ) -> np.ndarray:
        """`heard` marks the disturbances that count, and `doubled` the products."""
        pairs, sums, given = self._network.pairs, self._network.cumulative, self._network.preassigned
        frequency = bare(signals := self._lowering.plan_of(choice))
        apart, gap = np.abs(frequency[pairs.first] - frequency[pairs.second]), pairs.distance
        at = self._curve_start[sums.curve] + np.abs(frequency[sums.victim[self._sum]] - frequency[sums.disturber])
        loads = np.zeros(len(sums.victim), np.int64)
        disturbance = sums.multiplier * self._curves[at.clip(max=self._curve_start[sums.curve + 1] - 1)]
        np.add.at(loads, self._sum, heard * disturbance)
        broken = [np.choose(pairs.rule, [apart < gap, apart != gap, apart == gap, apart > gap]), loads > sums.threshold]
        broken += [~matches(signals[given.link], given.frequency), np.zeros(len(self._sum), np.bool_)]
        products = self._network.products
        broken += [own.broken(signals) & (own is not products or doubled) for own in self._network.rules.values()]
        broken += [np.zeros(len(products), np.bool_)]
        return np.where(np.concatenate(broken), np.where(self.shared, np.inf, self._weight), 0)

    def pull(self, choice: np.ndarray) -> np.ndarray:
        """By the gap that each term asks for, and more where the plan pays."""
        pairs, sums, paid = self._network.pairs, self._network.cumulative, self.paid(choice) > 0
        gaps = ints(sums.least_gap(term, sums.threshold[k] // 2) for term, k in enumerate(self._sum.tolist()))
        own = np.zeros(self._cuts[2] - self._cuts[0])
        troubled = np.concatenate([paid[: self._cuts[0]], own, paid[self._cuts[0] + self._sum]])
        crossings, rest = self._network.crossings, np.zeros(len(paid) - self._cuts[4])
        lesser, troubled = np.minimum(crossings.gap, crossings.crossed_gap), np.append(troubled, paid[self._cuts[3] :])
        asked = np.concatenate([pairs.distance * (pairs.rule == Rule.AT_LEAST), own, gaps, lesser, rest])
        return (1 + asked) * (1 + troubled)

    def takes(self, variables: np.ndarray, terms: np.ndarray) -> bool:
        from solvers.exact.programme import MOST_QUICK

        return len(terms) + 4 * int(np.count_nonzero((terms >= self._cuts[2]) & (terms < self._cuts[3]))) <= MOST_QUICK

    def estimate(self, variables: np.ndarray, terms: np.ndarray, starts: list[np.ndarray], search: Search) -> Piece:
        search.spend(1e-3 + WORK_A_TERM * len(self.one))
        marked = self._marked(terms)
        costs = [float(self.paid(start, marked[3], marked[-1])[terms].sum()) for start in starts]
        return Piece(variables, terms, starts[int(np.argmin(costs))][variables], min(costs))

    def _marked(self, terms: np.ndarray) -> list[np.ndarray]:
        return np.split(np.isin(np.arange(len(self.one)), terms), self._cuts)

    def solve(self, task: Task, search: Search, member: int) -> Outcome:
        from solvers.exact.programme import quickly_built

        piece = task.piece
        lowering, began, (pairs, sums, prices, _, *rules, _) = self._lowering, search.spent, self._marked(piece.terms)
        links, given = np.flatnonzero(np.isin(self._unit, piece.variables)), self._network.preassigned
        network = replace(self._network, preassigned=given._replace(price=given.price * prices))
        plan = lowering.network.own.argmin(axis=1)[lowering.network.domain_of]
        plan[piece.variables] = piece.choice
        frequencies, part = lowering.plan_of(plan), search.part(1)
        marked = dict(zip(network.rules, rules, strict=True))
        if (programme := quickly_built(Question(select(network, links, pairs, sums, **marked)))) is None:
            return Outcome(piece, 0, False, 0)
        result = programme.solve(part, frequencies[links])
        if result.frequencies is not None:
            frequencies[links] = result.frequencies
            found = self.estimate(piece.variables, piece.terms, [lowering.choice_of(frequencies)], search)
            piece = found if found.cost < piece.cost else piece
        return Outcome(piece, result.bound, part.running or result.bound >= piece.cost, search.spent - began)
