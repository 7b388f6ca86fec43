"""Every kind of rule between links, in either formulation and on either solver."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from solvers.exact.backends import Backend
from solvers.exact.booleans import Booleans
from solvers.exact.integers import Integers
from solvers.exact.question import Question
from solvers.model.arrays import ints, runs
from solvers.model.links.network import Rule
from solvers.model.links.rules import ENDLESS, HARD, Penalties
from solvers.model.plan import HORIZONTAL, UNASSIGNED, VERTICAL, bare, marks

Costs = list[tuple[Any, Any]]
"""What can be paid, each with its weight."""


class RulePoster:
    """It adds `v_k`, which says that link k is vertical, and so also reads and hints whole signals."""

    def __init__(self, question: Question, form: Booleans | Integers, backend: Backend) -> None:
        self.question, self.network, self.form, self.backend = question, question.network, form, backend
        self.fixed = self.network.fixed_marks() if self.network.is_polarised else ints()
        self.vertical = [backend.boolean(f"v_{link}") for link in range(len(self.fixed))]
        for link in np.flatnonzero(self.fixed).tolist():
            backend.add(self.vertical[link] == int(self.fixed[link] == VERTICAL))
        self._relation, self._remainders = cache(self._new_relation), cache(form.remainders)

    def _keeps(self, link: int, signal: int) -> Any:
        """True only if the link has this signal."""
        if not signal & (HORIZONTAL | VERTICAL):
            return self.form.takes(link, signal)
        kept = self.backend.boolean(f"kept_{link}")
        self.backend.add(kept <= self.form.takes(link, int(bare(signal))))
        self.backend.add(kept <= (self.vertical[link] if signal & VERTICAL else 1 - self.vertical[link]))
        return kept

    def post(self) -> tuple[Costs, dict[int, Any]]:
        """Returns the costs of all but the pairs, and for each soft pair the literal that says that it is broken."""
        network, form, costs = self.network, self.form, Costs()
        pairs = self._rows(network.pairs.weight, "c", [])
        for row, unless in pairs.items():
            a, b, rule, distance, _ = (int(column[row]) for column in network.pairs)
            form.apart(a, b, rule, distance, unless)
        for row, unless in self._rows(network.cumulative.weight, "d", costs).items():
            form.cumulative(row, unless)
        for link, signal, price in np.column_stack(network.preassigned).tolist():
            costs += [(1 - self._keeps(link, signal), price)] if price > 0 else []
        crossings = self._rows(network.crossings.weight, "p", costs)
        for row, unless in crossings.items():
            self._crossing(row, unless)
        for row, unless in self._rows(network.products.weight, "i", costs).items():
            form.product(row, unless)
        for row, unless in self._rows(network.remainders.weight, "m", costs).items():
            _, a, b, modulus = (int(column[row]) for column in network.remainders.columns)
            one, other = self._remainders(a, modulus), self._remainders(b, modulus)
            for own in sorted(one.keys() & other.keys()):
                self.backend.add(one[own] + other[own] <= 1 + sum(unless))
        for row, unless in self._rows(network.prices.weight, "q", costs).items():
            taken = form.takes(int(network.prices.link[row]), int(network.prices.frequency[row]))
            if not isinstance(taken, int):
                self.backend.add(taken <= sum(unless))
        priced = network.penalties.only(network.penalties.weight > 0)
        for row, (broken,) in self._rows(priced.weight, "r", costs).items():
            _, a, mine, b, theirs = (int(column[row]) for column in priced.columns)
            self.backend.add(form.takes(a, mine) + form.takes(b, theirs) <= 1 + broken)
        self._forbid(network.penalties.only(network.penalties.weight == HARD))
        return costs + self._levels(crossings), {row: unless[0] for row, unless in pairs.items() if unless}

    def _rows(self, weights: np.ndarray, letter: str, costs: Costs) -> dict[int, list[Any]]:
        """Those that count. A soft one gets a literal that says that it is broken, whose cost is added to `costs`."""
        broken = {row: self.backend.boolean(f"{letter}_{row}") for row in np.flatnonzero(weights > 0).tolist()}
        costs += [(literal, int(weights[row])) for row, literal in broken.items()]
        return {row: [broken[row]] if row in broken else [] for row in np.flatnonzero(weights).tolist()}

    def _new_relation(self, a: int, b: int) -> tuple[Any, Any]:
        """Whether two links are crossed, and whether they are not."""
        crossed, alike = self.backend.boolean(f"crossed_{a}_{b}"), self.backend.boolean(f"alike_{a}_{b}")
        one, other = self.vertical[a], self.vertical[b]
        for row in (crossed >= one - other, crossed >= other - one, alike >= one + other - 1, alike >= 1 - one - other):
            self.backend.add(row)
        self.backend.add(crossed + alike == 1)
        return crossed, alike

    def _crossing(self, row: int, unless: list[Any]) -> None:
        """The lesser gap holds in any case, and the greater unless the polarisations call for the lesser."""
        _, a, b, gap, crossed_gap = (int(column[row]) for column in self.network.crossings.columns)
        if least := min(gap, crossed_gap):
            self.form.apart(a, b, Rule.AT_LEAST, least, unless)
        if gap != crossed_gap:
            unless = [*unless, self._relation(min(a, b), max(a, b))[gap < crossed_gap]]
            if max(gap, crossed_gap) == ENDLESS:
                self.backend.add(sum(unless) >= self.form.served[a] + self.form.served[b] - 1)
            else:
                self.form.apart(a, b, Rule.AT_LEAST, max(gap, crossed_gap), unless)

    def _forbid(self, pairs: Penalties) -> None:
        """One row for a frequency of a link and all that it forbids another link."""
        frequency, takes = np.unique(pairs.first_frequency, return_inverse=True)[1], self.form.takes
        start, _, order = runs((pairs.first * len(self.network.ids) + pairs.second) * len(pairs) + frequency)
        heads = np.column_stack(pairs.only(order[start[:-1]]).columns[1:4]).tolist()
        forbidden = pairs.second_frequency[order].tolist()
        for (a, mine, b), begin, end in zip(heads, start[:-1].tolist(), start[1:].tolist(), strict=True):
            if not isinstance(first := takes(a, mine), int):
                others = (takes(b, value) for value in dict.fromkeys(forbidden[begin:end]))
                self.backend.at_most_one([first, *(literal for literal in others if not isinstance(literal, int))])

    def _levels(self, crossings: dict[int, list[Any]]) -> Costs:
        """`above_l` says that the plan's level is above l. A violation counts for more if the next is not true."""
        level, worth, backend = self.question.level, self.question.worth, self.backend
        if level is None or worth is None:
            return []
        above = [backend.boolean(f"above_{own}") for own in range(level.max() + 1)]
        for lower, higher in pairwise(above):
            backend.add(lower >= higher)
        terms = [(literal, worth.level) for literal in above]
        for row in np.flatnonzero(level >= 0).tolist():
            last, own, (broken,) = backend.boolean(f"last_{row}"), level[row], crossings[row]
            backend.add(above[own] >= broken)
            backend.add(last >= broken - sum(above[own + 1 : own + 2]))
            terms.append((last, worth.violation - worth.lower))
        return terms

    def hint(self, signals: np.ndarray) -> None:
        self.form.hint(bare(signals))
        for vertical, mark in zip(self.vertical, marks(signals).tolist(), strict=False):
            if mark:
                self.backend.hint(vertical, int(mark == VERTICAL))

    def read(self, value: Callable[[Any], int]) -> np.ndarray:
        frequencies = ints(self.form.read(value))
        if not self.vertical:
            return frequencies
        chosen = ints(VERTICAL if value(vertical) else HORIZONTAL for vertical in self.vertical)
        return np.where(frequencies == UNASSIGNED, UNASSIGNED, frequencies + chosen)
