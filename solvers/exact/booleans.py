"""The integer programme of Palpant et al. (2006), Section 3: one boolean for each link and frequency."""

from typing import Any

import numpy as np

from solvers.exact.backends import Backend
from solvers.exact.question import Question
from solvers.model.errors import require
from solvers.model.links.network import Rule
from solvers.model.links.rules import ENDLESS
from solvers.model.plan import UNASSIGNED

MOST_COEFFICIENTS = 10_000_000


def coefficients(question: Question) -> int:
    """About how many the programme has."""
    network = question.network
    sizes = np.array([len(values) for values in network.candidates()], float)
    steps = np.array([max(1, np.ptp(domain) / len(domain)) for domain in network.domains])[network.domain_of]
    pairs, sums, crossings, products = network.pairs, network.cumulative, network.crossings, network.products

    def within(gap: np.ndarray, links: np.ndarray) -> np.ndarray:
        return np.minimum(2 * gap / steps[links], sizes[links])

    window = np.where(np.isin(pairs.rule, (Rule.AT_LEAST, Rule.AT_MOST)), within(pairs.distance, pairs.second), 4)
    more = 3 * len(network.penalties) + len(network.prices)
    more += 3 * np.minimum(network.remainders.modulus, sizes[network.remainders.first]).sum()
    for gap in (crossings.gap, crossings.crossed_gap):
        more += sizes[crossings.first] @ ((3 + within(gap, crossings.second)) * (gap < ENDLESS))
    more += (sizes[products.doubled] * sizes[products.other]) @ (3 + within(products.gap, products.victim))
    reach = np.array([2 * len(curve) for curve in sums.curves], float)[sums.curve] / steps[sums.disturber]
    victims = sums.victim[sums.owners]
    plain = sizes.sum() + sizes[pairs.first] @ (2 + window) + sizes[victims] @ np.minimum(reach, sizes[sums.disturber])
    return int(plain + more)


def require_programme(question: Question) -> int:
    size, limit = coefficients(question), f"the limit is {MOST_COEFFICIENTS:,}. Try the method exact or auto."
    require(size <= MOST_COEFFICIENTS, f"the integer programme would have about {size:,} coefficients; {limit}")
    return size


class Booleans:
    def __init__(self, question: Question, backend: Backend) -> None:
        self.size = require_programme(question)
        self.network, self.backend = question.network, backend
        self.values = question.network.candidates()
        self.x = [[backend.boolean(f"x_{k}_{value}") for value in values] for k, values in enumerate(self.values)]
        self._literals = [dict(zip(self.values[k].tolist(), row, strict=True)) for k, row in enumerate(self.x)]
        self.served = [backend.boolean(f"served_{k}") if k in question.losses else 1 for k in range(len(self.x))]
        for row, served in zip(self.x, self.served, strict=True):
            backend.add(self._any(row) == served)  # equation 6

    def _any(self, literals: list[Any]) -> Any:
        return self.backend.total(literals, [1] * len(literals))

    def frequency(self, link: int) -> Any:
        return self.backend.total(self.x[link], self.values[link].tolist())

    def takes(self, link: int, value: int) -> Any:
        return self._literals[link].get(value, 0)

    def remainders(self, link: int, modulus: int) -> dict[int, Any]:
        """For each that the link can leave, a boolean that is true if it does."""
        rests = self.values[link] % modulus
        leaves = {own: self.backend.boolean(f"rest_{link}_{modulus}_{own}") for own in np.unique(rests).tolist()}
        for own, literal in leaves.items():
            self.backend.add(self._any([self.x[link][k] for k in np.flatnonzero(rests == own)]) == literal)
        return leaves

    def apart(self, a: int, b: int, rule: int, distance: int, unless: list[Any]) -> None:
        """Equations 7 to 9. The rule holds unless one of some booleans is true."""
        mine, theirs, slack = self.values[a], self.values[b], sum(unless)
        if rule in (Rule.AT_LEAST, Rule.AT_MOST):
            reach = distance + (rule == Rule.AT_MOST)
            lows, highs = (np.searchsorted(theirs, mine + edge).tolist() for edge in (1 - reach, reach))
            near = [self.x[b][low:high] for low, high in zip(lows, highs, strict=True)]
        else:
            literal = self._literals[b]
            near = [[literal[v] for v in sorted({f - distance, f + distance}) if v in literal] for f in mine.tolist()]
        for x, others in zip(self.x[a], near, strict=True):
            if rule in (Rule.EXACTLY, Rule.AT_MOST):
                self.backend.add(x <= self._any(others) + slack + 1 - self.served[b])
            elif others and not unless:
                self.backend.at_most_one([x, *others])
            elif others:
                self.backend.add(self._any([x, *others]) <= 1 + slack)

    def product(self, k: int, unless: list[Any]) -> None:
        """A row for each two frequencies that may be sent."""
        _, victim, doubled, other, gap, _ = (int(column[k]) for column in self.network.products.columns)
        hit = 2 * self.values[doubled][:, None] - self.values[other]
        lows, highs = (np.searchsorted(self.values[victim], hit + edge) for edge in (1 - gap, gap))
        for f, g in np.argwhere(lows < highs).tolist():
            literals = [self.x[doubled][f], self.x[other][g], *self.x[victim][lows[f, g] : highs[f, g]]]
            self.backend.add(self._any(literals) <= 2 + sum(unless))

    def cumulative(self, k: int, unless: list[Any]) -> None:
        """Equation 10, with the least M that will do."""
        sums, slack = self.network.cumulative, sum(unless)
        for x, value in zip(self.x[sums.victim[k]], self.values[sums.victim[k]], strict=True):
            literals = []
            by_term, threshold = self._coefficients(self._loads(k, value), int(sums.threshold[k]))
            for term, load in zip(sums.terms(k), by_term, strict=True):
                literals += [self.x[sums.disturber[term]][j] for j in np.flatnonzero(load)]
            if (excess := sum(int(load.max()) for load in by_term) - threshold) > 0:
                loads = [coefficient for load in by_term for coefficient in load[load > 0].tolist()]
                self.backend.add(self.backend.total(literals, loads) <= threshold + excess * (1 - x + slack))

    def _loads(self, k: int, value: int) -> list[np.ndarray]:
        """For each term of a sum: the disturbance from each of its link's frequencies, if the victim has `value`."""
        sums, loads = self.network.cumulative, []
        for term in sums.terms(k):
            curve = np.append(sums.curves[sums.curve[term]], 0)
            apart = np.abs(self.values[sums.disturber[term]] - value)
            loads.append(sums.multiplier[term] * curve[np.minimum(apart, len(curve) - 1)])
        return loads

    def _coefficients(self, loads: list[np.ndarray], threshold: int) -> tuple[list[np.ndarray], int]:
        """What stands for these in the row."""
        return loads, threshold

    def hint(self, frequencies: np.ndarray) -> None:
        for row, values, frequency in zip(self.x, self.values, frequencies, strict=True):
            for x, value in zip(row, values, strict=True):
                self.backend.hint(x, int(value == frequency))

    def read(self, value: Any) -> list[int]:
        return [
            next((int(f) for x, f in zip(row, values, strict=True) if value(x)), UNASSIGNED)
            for row, values in zip(self.x, self.values, strict=True)
        ]
