"""The instance: links, their domains, and the constraints between them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from solvers.model.arrays import ints, starts
from solvers.model.instance import OPTIONAL, OPTIONAL_ROWS, Instance, Layout
from solvers.model.links.criteria import Criterion
from solvers.model.links.rules import HARD, Crossings, Levels, Penalties, Prices, Products, Remainders, Rules
from solvers.model.plan import HORIZONTAL, VERTICAL, bare, marks

RULES = ("crossings", "penalties", "prices", "remainders", "products")
"""The fields of a network that are `Rules`."""


class Rule(IntEnum):
    """What a constraint asks of the distance between two frequencies."""

    AT_LEAST = 0
    EXACTLY = 1
    NOT = 2
    AT_MOST = 3


def _columns(rows: Sequence[Sequence[int]] | np.ndarray, width: int) -> list[np.ndarray]:
    return [ints(column) for column in np.array(rows, np.int64).reshape(-1, width).T]


class Pairs(NamedTuple):
    """Constraints between two links, one an entry."""

    first: np.ndarray
    second: np.ndarray
    rule: np.ndarray
    distance: np.ndarray
    weight: np.ndarray

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[int]] | np.ndarray = ()) -> "Pairs":
        return cls(*_columns(rows, 5))


class Preassigned(NamedTuple):
    """Links that have a frequency already, and the price of giving them another.

    In an old plan that is to be kept, `frequency` is a signal, and another polarisation has that price too.
    """

    link: np.ndarray
    frequency: np.ndarray
    price: np.ndarray

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[int]] = ()) -> "Preassigned":
        return cls(*_columns(rows, 3))


class Cumulative(NamedTuple):
    """Equation 2 of Palpant et al.: the disturbances of a victim may add up to its threshold.

    A term disturbs by `multiplier * curves[curve][distance]`, and not at all beyond its curve's end.
    Everything is an integer, so the comparison with the threshold is exact.
    """

    victim: np.ndarray  # (constraints,)
    threshold: np.ndarray
    weight: np.ndarray
    term_start: np.ndarray  # (constraints + 1,)
    disturber: np.ndarray  # (terms,)
    multiplier: np.ndarray
    curve: np.ndarray
    curves: tuple[np.ndarray, ...]  # the perturbation functions, none of which ever rises

    @classmethod
    def from_rows(
        cls,
        rows: Sequence[tuple[int, int, int, Sequence[tuple[int, int, int]]]] = (),
        curves: Sequence[Sequence[int] | np.ndarray] = (),
    ) -> "Cumulative":
        """Rows are `(victim, threshold, weight, [(disturber, multiplier, curve), ...])`."""
        victim, threshold, weight = _columns([row[:3] for row in rows], 3)
        disturber, multiplier, curve = _columns([term for row in rows for term in row[3]], 3)
        term_start = starts(len(row[3]) for row in rows)
        return cls(victim, threshold, weight, term_start, disturber, multiplier, curve, tuple(map(ints, curves)))

    @property
    def owners(self) -> np.ndarray:
        """(terms,) the constraint that each belongs to."""
        return np.repeat(np.arange(len(self.victim)), np.diff(self.term_start))

    def terms(self, constraint: int) -> range:
        return range(self.term_start[constraint], self.term_start[constraint + 1])

    def disturbance(self, term: int, distance: int) -> int:
        curve = self.curves[self.curve[term]]
        return int(self.multiplier[term] * curve[distance]) if distance < len(curve) else 0

    def least_gap(self, term: int, allowance: int) -> int:
        """The least distance at which this term alone stays within `allowance` (equation 32)."""
        return int(np.count_nonzero(self.multiplier[term] * self.curves[self.curve[term]] > allowance))


def _rows(kind: Any) -> Any:
    return field(default_factory=kind, metadata=OPTIONAL_ROWS)


@dataclass(frozen=True, eq=False, kw_only=True)
class LinkNetwork(Instance):
    family = "links"

    ids: tuple[str, ...]
    domains: tuple[np.ndarray, ...]  # each sorted
    domain_of: np.ndarray  # (links,)
    pairs: Pairs
    preassigned: Preassigned = field(default_factory=Preassigned.from_rows)
    cumulative: Cumulative = field(default_factory=Cumulative.from_rows)
    polarisation: np.ndarray | None = field(default=None, metadata=OPTIONAL)  # (links,) -1 for H, 1 for V, 0 if free
    crossings: Crossings = _rows(Crossings.from_rows)  # noqa: RUF009
    levels: Levels = _rows(Levels.from_rows)  # noqa: RUF009
    penalties: Penalties = _rows(Penalties.from_rows)  # noqa: RUF009
    prices: Prices = _rows(Prices.from_rows)  # noqa: RUF009
    products: Products = _rows(Products.from_rows)  # noqa: RUF009
    sites: tuple[str, ...] = _rows(tuple)  # where the products arise
    remainders: Remainders = _rows(Remainders.from_rows)  # noqa: RUF009
    criteria: tuple[Criterion, ...] = _rows(tuple)  # what its weights count, if they have names

    @property
    def is_polarised(self) -> bool:
        return self.polarisation is not None

    @property
    def rules(self) -> dict[str, Rules]:
        return {name: getattr(self, name) for name in RULES}

    def beyond_gaps(self) -> list[str]:
        kinds = {
            "polarisation": self.is_polarised,
            "levels of relaxation": len(self.levels),
            "forbidden or priced pairs of frequencies": len(self.penalties),
            "remainders": len(self.remainders),
            "intermodulation": len(self.products),
        }
        return [name for name, present in kinds.items() if present]

    def weights(self) -> list[np.ndarray]:
        """Of all that can be broken, but for the levels."""
        plain = [self.pairs.weight, self.cumulative.weight, self.preassigned.price]
        return plain + [rules.weight for rules in self.rules.values()]

    def layout(self) -> Layout:
        sums = self.cumulative
        first = np.append(self.pairs.first, sums.victim[sums.owners])
        neighbours = np.column_stack([first, np.append(self.pairs.second, sums.disturber)])
        count, tables = len(self.ids), (*self.rules.values(), self.levels)
        keys = np.unique(np.concatenate([a * count + b for own in tables for a, b in combinations(own.links, 2)]))
        neighbours = np.vstack([neighbours, np.column_stack(np.divmod(keys, count))])
        return Layout(self.ids, np.full((count, 1, 2), np.nan), neighbours)

    @property
    def carriers(self) -> tuple[str, ...]:
        return self.ids

    @property
    def demand(self) -> np.ndarray:
        return np.ones(len(self.ids), np.int64)

    def candidates(self) -> list[np.ndarray]:
        """The frequencies that each link may have: its domain, or the one that it is frozen on."""
        values = [self.domain(link) for link in range(len(self.ids))]
        for link, frequency, price in zip(*self.preassigned, strict=True):
            if price == HARD:
                values[link] = bare(ints([frequency]))
        return values

    def fixed_marks(self) -> np.ndarray:
        """(links,) the mark of the polarisation that each must have, or zero."""
        if self.polarisation is None:
            return np.zeros(len(self.ids), np.int64)
        fixed, (link, signal, price) = ints([HORIZONTAL, 0, VERTICAL])[self.polarisation + 1], self.preassigned
        frozen = (price == HARD) & (marks(signal) > 0)
        fixed[link[frozen]] = marks(signal[frozen])
        return fixed

    def domain(self, link: int) -> np.ndarray:
        return self.domains[self.domain_of[link]]
