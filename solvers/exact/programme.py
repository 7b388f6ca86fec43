"""A question's constraints and objective, in either formulation and on either solver."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from solvers.exact.backends import EXACT_IN_A_FLOAT, Answer, Backend, CpSat
from solvers.exact.booleans import Booleans, coefficients
from solvers.exact.integers import Integers
from solvers.exact.question import Question, size_of
from solvers.exact.rules import Costs, RulePoster
from solvers.model.errors import require
from solvers.model.objectives import Aim
from solvers.model.search import Search

WORK_PER_COEFFICIENT = 5e-7
MOST_CHOICES = 2_000_000
MOST_QUICK, MOST_QUICK_COEFFICIENTS = 12_000, 60_000
"""Constraints, or coefficients of booleans, that take a few tenths of a second to post. Nothing can interrupt that."""
COUNTING = {"linearization_level": 2}
"""Too few channels for a crowd of stations is at once plain to the linear relaxation, and never to clause learning."""
CLAUSES_ONLY = {"linearization_level": 0, "cp_model_presolve": False, "symmetry_level": 0, "cp_model_probing_level": 0}
"""The quickest way to a plan among forbidden pairs."""


class Result(NamedTuple):
    frequencies: np.ndarray | None
    bound: float
    infeasible: bool


class Programme:
    def __init__(
        self, question: Question, formulation: type[Booleans | Integers], backend: Backend, scaled: bool = True
    ) -> None:
        self.question, self.backend, network = question, backend, question.network
        if question.measure and question.measure.aim is Aim.COUNT:
            choices = sum(map(len, network.candidates()))
            limit = f"the limit is {MOST_CHOICES:,}"
            require(choices <= MOST_CHOICES, f"an exact programme of order would have {choices:,} choices; {limit}")
        self.form = form = formulation(question, backend)
        self.whole = question.damage is None and all(loss == int(loss) for loss in question.losses.values())
        total = sum(question.losses.values()) + (0 if question.damage is None else question.damage.sum())
        if scaled and total and not self.whole:
            backend.scale_to(total)
        self.rules = RulePoster(question, form, backend)
        costs, broken = self.rules.post()
        terms: Costs = [(1 - form.served[link], backend.weight(loss)) for link, loss in question.losses.items()] + costs
        for a, b in question.follows:
            if not isinstance(form.served[a], int):
                backend.add(form.served[a] >= form.served[b])
        for a, b in question.rising:
            backend.add(form.frequency(a) <= form.frequency(b))
        if question.damage is None:
            terms += [(literal, int(network.pairs.weight[k])) for k, literal in broken.items()]
        else:
            terms += self._damage(broken, question.damage, question.victim)
        self.terms = terms
        """What can be paid, each with its weight."""
        self.cost = self._measure(question.measure.aim) if question.measure else self._sum(terms)
        if isinstance(backend, CpSat):
            backend.largest = self._largest()
            # Among integers whose domains have holes, CP-SAT 9.15 sometimes drops the best plan too.
            backend.keep_every_plan = formulation is Integers
            backend.settings = COUNTING if len(network.penalties) and formulation is Booleans else {}

    def _largest(self) -> float:
        """Of the cost, the frequencies and the sums of disturbances."""
        sums = self.question.network.cumulative
        loudest = sums.multiplier * np.array([curve.max(initial=0) for curve in sums.curves], float)[sums.curve]
        heard = np.bincount(sums.victim[sums.owners], loudest).max(initial=0)
        highest = max((int(values.max(initial=0)) for values in self.form.values), default=0)
        return max(sum(weight for _, weight in self.terms), highest, heard)

    def _sum(self, terms: Costs) -> Any:
        return self.backend.total([x for x, _ in terms], [weight for _, weight in terms]) if terms else 0

    def _damage(self, broken: dict[int, Any], damage: np.ndarray, victim: np.ndarray | None) -> Costs:
        """F1, and with traffic F2 and F3."""
        backend = self.backend
        terms = [(literal, backend.weight(damage[k].sum())) for k, literal in broken.items()]
        if victim is None:
            return terms
        by_period = [[(x, backend.weight(column[k])) for k, x in broken.items()] for column in damage.T]
        by_cell = defaultdict(list)
        for k, term in zip(broken, terms, strict=True):
            by_cell[victim[k]].append(term)
        for name, sums in (("F2", by_period), ("F3", list(by_cell.values()))):
            worst = backend.number(0, backend.weight(damage.sum()) + 1, name)
            for own in sums:
                backend.add(worst >= self._sum(own))
            terms = [*terms, (worst, 1)]
        return terms

    def _measure(self, aim: Aim) -> Any:
        """Palpant et al., equations 14 to 16; Aardal et al., equations 10 to 13."""
        backend, form = self.backend, self.form
        values = np.unique(np.concatenate(form.values)).tolist()
        if aim is Aim.COUNT:
            used = {value: backend.boolean(f"y_{value}") for value in values}
            for link, own in enumerate(form.values):
                for value in own.tolist():
                    backend.add(form.takes(link, value) <= used[value])
            return self._sum([(y, 1) for y in used.values()])
        low, high = (backend.number(*self._range(values), name) for name in ("f_min", "f_max"))
        for link in range(len(form.values)):
            backend.add(form.frequency(link) <= high)
            backend.add(form.frequency(link) >= low)
        return high - low if aim is Aim.WIDTH else high

    def _range(self, values: list[int]) -> tuple[int, int]:
        """Of `form.frequency`, given all frequencies in rising order."""
        return values[0], values[-1]

    def solve(self, search: Search, start: np.ndarray | None = None, least: float = 0) -> Result:
        """`least` is a bound that is already known."""
        search.spend(self.form.size * WORK_PER_COEFFICIENT)
        if start is not None:
            self.rules.hint(start)
        answer = self.backend.solve(self._no_less_than(self.cost, least), search)
        bound = max(least, self._proved(answer)) + self.question.base
        return Result(answer.value and self.rules.read(answer.value), bound, answer.infeasible)

    def satisfy(self, search: Search, start: np.ndarray) -> Result:
        """As `solve`, where a plan is wanted more than a proof that there is none."""
        assert isinstance(self.backend, CpSat)
        self.backend.settings = CLAUSES_ONLY
        return self.solve(search, start)

    def _no_less_than(self, cost: Any, least: float) -> Any:
        """A floor, not a constraint, because a relaxation may cost less than the bound."""
        if not (least and self.whole):
            return cost
        floored = self.backend.number(least, EXACT_IN_A_FLOAT, "cost")
        self.backend.add(floored >= cost)
        return floored

    def _proved(self, answer: Answer) -> float:
        return math.ceil(answer.bound - 1e-5) if self.whole else answer.bound


def on_cp_sat(question: Question, most_coefficients: int = 3_000_000) -> Programme:
    """In whichever formulation proves things sooner: booleans, while domains are short."""
    short = max(map(len, question.network.candidates())) <= 64 and coefficients(question) < most_coefficients
    return Programme(question, Booleans if short else Integers, CpSat())


def quickly_built(question: Question) -> Programme | None:
    """For CP-SAT, unless that would take long."""
    network, counted = question.network, question.measure and question.measure.aim is Aim.COUNT
    size = size_of(network) + 5 * len(network.cumulative.disturber) + len(network.ids)
    size += 2 * sum(map(len, network.candidates())) if counted else 0
    return on_cp_sat(question, MOST_QUICK_COEFFICIENTS) if size <= MOST_QUICK else None
