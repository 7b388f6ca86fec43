"""The constraint programme of Palpant et al. (2006), Sections 4 and 5.3: one integer for each link."""

from typing import Any

import numpy as np

from solvers.exact.backends import Backend, cp_model
from solvers.exact.question import Question, size_of
from solvers.model.links.network import Rule
from solvers.model.plan import UNASSIGNED

FAR = 2**50


class Integers:
    def __init__(self, question: Question, backend: Backend) -> None:
        self.network, self.native, self.values = question.network, backend.native, question.network.candidates()
        shared = {id(values): values for values in self.values}
        domains = {key: cp_model.Domain.from_values(values.tolist()) for key, values in shared.items()}
        self.f = [self.native.new_int_var_from_domain(domains[id(values)], "") for values in self.values]
        self.served = [backend.boolean() if link in question.losses else 1 for link in range(len(self.f))]
        self.widest = int(max(v[-1] for v in shared.values()) - min(v[0] for v in shared.values()))
        self.size = 30 * (size_of(self.network) + 5 * len(self.network.cumulative.disturber))
        self._literals: dict[tuple[int, int], Any] = {}

    def frequency(self, link: int) -> Any:
        return self.f[link]

    def _when(self, unless: list[Any], *links: int) -> list[Any]:
        """The conditions of a constraint: that none of some booleans is true, and that its links are served."""
        served = (self.served[link] for link in links)
        return [~literal for literal in unless] + [literal for literal in served if not isinstance(literal, int)]

    def takes(self, link: int, value: int) -> Any:
        if (link, value) in self._literals:
            return self._literals[link, value]
        literal = self._literals[link, value] = self.native.new_bool_var("")
        self.native.add(self.f[link] == value).only_enforce_if(literal)
        self.native.add(self.f[link] != value).only_enforce_if([~literal, *self._when([], link)])
        self.native.add(literal <= self.served[link])
        return literal

    def remainders(self, link: int, modulus: int) -> dict[int, Any]:
        """For each that the link can leave, a boolean that is true if it does."""
        values, native = self.values[link], self.native
        leaves = {own: native.new_bool_var("") for own in np.unique(values % modulus).tolist()}
        for own, literal in leaves.items():
            domain = cp_model.Domain.from_values(values[values % modulus == own].tolist())
            native.add_linear_expression_in_domain(self.f[link], domain).only_enforce_if(literal)
        native.add(sum(leaves.values()) == self.served[link])
        return leaves

    def product(self, k: int, unless: list[Any]) -> None:
        _, victim, doubled, other, gap, _ = (int(column[k]) for column in self.network.products.columns)
        miss, near = 2 * self.f[doubled] - self.f[other] - self.f[victim], cp_model.Domain(1 - gap, gap - 1)
        when = self._when(unless, victim, doubled, other)
        self.native.add_linear_expression_in_domain(miss, near.complement()).only_enforce_if(when)

    def apart(self, a: int, b: int, rule: int, distance: int, unless: list[Any]) -> None:
        """Equations 20 to 22. The rule holds unless one of some booleans is true."""
        allowed = cp_model.Domain.from_values([-distance, distance])
        if rule == Rule.AT_LEAST:
            allowed = cp_model.Domain.from_intervals([[-FAR, -distance], [distance, FAR]])
        elif rule == Rule.AT_MOST:
            allowed = cp_model.Domain(-distance, distance)
        allowed = allowed.complement() if rule == Rule.NOT else allowed
        when = self._when(unless, a, b)
        self.native.add_linear_expression_in_domain(self.f[a] - self.f[b], allowed).only_enforce_if(when)

    def cumulative(self, k: int, unless: list[Any]) -> None:
        """Equations 23 to 25, and the least gaps that equation 32 derives from them."""
        sums, native, loads = self.network.cumulative, self.native, []
        victim = int(sums.victim[k])
        for term in sums.terms(k):
            other = int(sums.disturber[term])
            table = [*(sums.multiplier[term] * sums.curves[sums.curve[term]]).tolist(), 0]
            apart, index = native.new_int_var(0, self.widest, ""), native.new_int_var(0, len(table) - 1, "")
            disturbance, counted = (native.new_int_var(0, table[0], "") for _ in range(2))
            native.add_abs_equality(apart, self.f[victim] - self.f[other])
            native.add_min_equality(index, [apart, len(table) - 1])
            native.add_element(index, table, disturbance)
            native.add(counted == disturbance).only_enforce_if(self._when([], other))
            self.apart(victim, other, Rule.AT_LEAST, sums.least_gap(term, sums.threshold[k]), unless)
            loads.append(counted)
        if loads:
            native.add(sum(loads) <= int(sums.threshold[k])).only_enforce_if(self._when(unless, victim))

    def hint(self, frequencies: np.ndarray) -> None:
        for f, served, frequency in zip(self.f, self.served, frequencies.tolist(), strict=True):
            if frequency != UNASSIGNED:
                self.native.add_hint(f, frequency)
            if not isinstance(served, int):
                self.native.add_hint(served, frequency != UNASSIGNED)

    def read(self, value: Any) -> list[int]:
        return [value(f) if value(served) else UNASSIGNED for f, served in zip(self.f, self.served, strict=True)]
