"""Fewest different frequencies: constraint weighting within a set of frequencies, which shrinks and is varied.

A *class* is the set of frequencies that some option uses, such as the two of a duplex pair. The search's own
weights say which class is missed least, and which would help most in its place.
"""

from collections.abc import Iterator

import numpy as np

from solvers.compiled.jit import compiled
from solvers.search.evaluator import Evaluator
from solvers.search.incumbent import Incumbent
from solvers.search.lowering import Lowering
from solvers.search.weighting.search import ConstraintWeighting
from solvers.search.weighting.steps import Weights, fill_row

CANDIDATES = 16
"""Classes, of which one is brought in after a failure."""
PATIENCE, LONG_ATTEMPT = 5e-4, 16
"""An attempt's work, times the root of the number of variables. One failure in so many gets so many times that."""
FIRST_STRIDES = 16
"""The first stride is this part of the frequencies in use."""
CLOSED = 1e9
"""What a variable is taken to pay for having no option in a class."""


def fewer_frequencies(best: Incumbent, lowering: Lowering, weighting: ConstraintWeighting) -> Iterator[None]:
    """One attempt at each step."""
    search, palette, failures, stride = best.search, _Palette(lowering, weighting), 0, 2**62
    weighting.start_from(best.choice)
    while True:
        stride = min(stride, max(1, int(best.rank.cost) // FIRST_STRIDES))
        weighting.confine(palette.fewer(int(best.rank.cost) - stride, explore=failures > 0), weighting.choice.copy())
        work = PATIENCE * len(best.choice) ** 0.5 * (LONG_ATTEMPT if failures % LONG_ATTEMPT == LONG_ATTEMPT - 1 else 1)
        before = best.rank
        if weighting.mend(search.part(1, most=work)) and best.offer(weighting.choice) < before:
            failures = 0
        elif stride > 1:
            stride //= 2
            weighting.confine(weighting.allowed, best.choice)
        else:
            failures += 1
        yield


class _Palette:
    def __init__(self, lowering: Lowering, weighting: ConstraintWeighting) -> None:
        self.weighting, self.rng, allowed = weighting, weighting.rng, weighting.allowed
        self.values, value_of = np.unique(lowering.frequencies[allowed], return_inverse=True)
        self.classes, class_of = np.unique(
            np.sort(value_of.reshape(allowed.sum(), -1), axis=1), axis=0, return_inverse=True
        )
        self.class_of = np.full(allowed.shape, len(self.classes))
        self.class_of[allowed] = class_of.ravel()
        self.kept_until, self.round = np.zeros(len(self.values), np.int64), 0

    def fewer(self, most: int, explore: bool) -> np.ndarray:
        """Marks the options on at most so many frequencies, near to those in use.

        To `explore` is to bring in another class first. A variable that would be left without an option keeps all.
        """
        weighting, self.round = self.weighting, self.round + 1
        used = np.zeros(len(self.values), np.bool_)
        used[self.classes[self.class_of[weighting.network.domain_of, weighting.choice]]] = True
        outside = self.rng.permutation(np.flatnonzero(~used[self.classes].all(axis=1)))[: CANDIDATES * explore]
        choices = [used | np.isin(np.arange(len(used)), self.classes[extra]) for extra in outside] or [used]
        columns = np.flatnonzero(np.any(choices, axis=0)[self.classes].all(axis=1))
        costs = self._costs(columns)
        chosen = min(
            (self._drop(costs, self.classes[columns], own, most, own & ~used) for own in choices),
            key=lambda own: own[0],
        )[1]
        self.kept_until[chosen & ~used] = self.round + self.rng.integers(1, 4)
        options = np.append(chosen[self.classes].all(axis=1), False)[self.class_of]
        return options | ~options.any(axis=1, keepdims=True)

    def _costs(self, columns: np.ndarray) -> np.ndarray:
        """(variables, those classes) what each variable's cheapest option in the class costs."""
        weighting, column_of = self.weighting, np.full(len(self.classes) + 1, -1)
        column_of[columns], costs = np.arange(len(columns)), np.full((len(weighting.choice), len(columns)), CLOSED)
        weighting.confine(weighting.allowed, weighting.choice)
        _least_by_column(weighting.evaluator, weighting.weights, column_of[self.class_of], costs)
        weighting.evaluator.effort.steps += 100_000
        return costs

    def _drop(
        self, costs: np.ndarray, classes: np.ndarray, used: np.ndarray, most: int, new: np.ndarray
    ) -> tuple[float, np.ndarray]:
        """Give up the frequencies that are missed least. Returns the estimated cost, and those that remain."""
        while True:
            inside = np.flatnonzero(used[classes].all(axis=1))
            own = np.column_stack([costs[:, inside], np.full((len(costs), 2), CLOSED)])
            first, (cheapest, second) = own.argmin(axis=1), np.partition(own, 1, axis=1)[:, :2].T
            self.weighting.evaluator.effort.steps += 20_000 + 2 * own.size
            used = np.bincount(classes[inside].ravel(), minlength=len(used)) > 0
            if used.sum() <= most or len(inside) <= 1:
                return cheapest.sum(), used
            missed = np.bincount(first, second - cheapest + 1, own.shape[1])[: len(inside)]
            loss = np.bincount(classes[inside].ravel(), np.repeat(missed, classes.shape[1]), len(used))
            loss = loss * self.rng.uniform(1, 1.2, len(loss)) + CLOSED / 10 * (new | (self.kept_until > self.round))
            count = max(1, (used.sum() - most) // (2 * classes.shape[1]))
            used[np.argsort(np.where(used, loss, np.inf), kind="stable")[:count]] = False


@compiled
def _least_by_column(evaluator: Evaluator, weights: Weights, column_of: np.ndarray, costs: np.ndarray) -> None:
    for variable, domain in enumerate(weights.domain_of):
        low, high = weights.open[domain, 0], weights.open[domain, 1]
        fill_row(evaluator, weights, variable, low, high)
        for option in range(low, high):
            column = column_of[domain, option]
            if column >= 0:
                costs[variable, column] = min(costs[variable, column], weights.row[evaluator.margin + option])
        evaluator.effort.steps += 20 + (high - low) // 2
