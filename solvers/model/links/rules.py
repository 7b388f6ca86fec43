"""The rules that go beyond a gap: polarisation, levels, particular frequencies, remainders and intermodulation.

Each kind is a table of columns, which knows when one of its rows is broken and how to say what the row asks.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np

from solvers.model.arrays import ints
from solvers.model.plan import UNASSIGNED, bare, marks
from solvers.model.scale import Scale

HARD = -1
"""The weight of a constraint that may not be broken, and the price of moving a frozen link."""
ENDLESS = 2**53
"""A gap that no two frequencies keep. It forbids a pair of links to be crossed, or not to be."""


@dataclass(frozen=True, eq=False)
class Table:
    LINKS: ClassVar[tuple[str, ...]]
    """The columns that hold links."""

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[int]] | np.ndarray = ()) -> Self:
        return cls(*map(ints, np.asarray(rows, np.int64).reshape(-1, len(fields(cls))).T))

    @property
    def columns(self) -> list[np.ndarray]:
        return [getattr(self, column.name) for column in fields(self)]

    @property
    def links(self) -> list[np.ndarray]:
        return [getattr(self, name) for name in self.LINKS]

    def __len__(self) -> int:
        return len(self.links[0])

    def only(self, kept: np.ndarray) -> Self:
        return type(self)(*(column[kept] for column in self.columns))

    def joined(self, other: Self) -> Self:
        return type(self)(*map(np.append, self.columns, other.columns))

    def among(self, place: np.ndarray, marked: np.ndarray | bool = True) -> Self:
        """The marked rows whose links all have a place, which becomes their number."""
        kept = self.only(np.all([(place >= 0)[links] for links in self.links], axis=0) & marked)
        return replace(kept, **{name: place[getattr(kept, name)] for name in self.LINKS})

    def served(self, signals: np.ndarray) -> np.ndarray:
        """The rows whose links all have a frequency."""
        return np.all([(signals != UNASSIGNED)[links] for links in self.links], axis=0)


@dataclass(frozen=True, eq=False)
class Rules(Table):
    """Each row has a weight, which is paid if it is broken, or is HARD."""

    weight: np.ndarray

    def broken(self, signals: np.ndarray) -> np.ndarray:
        """If all links have a frequency."""
        raise NotImplementedError

    def demand(self, row: int, network: Any) -> str:
        """What a row asks, as a sentence."""
        raise NotImplementedError

    def breach(self, row: int, network: Any, signals: np.ndarray) -> str:
        """How a plan breaks a row."""
        raise NotImplementedError


def crossing_of(crossed: bool) -> tuple[int, int]:
    """The two gaps that make two links be crossed, or else have the same polarisation."""
    return (ENDLESS, 0) if crossed else (0, ENDLESS)


def _needed(first: np.ndarray, second: np.ndarray, gap: np.ndarray, crossed_gap: np.ndarray) -> np.ndarray:
    """Between these signals. Where a polarisation is missing, it is the lesser gap."""
    one, other = marks(first), marks(second)
    return np.where((one == 0) | (other == 0), np.minimum(gap, crossed_gap), np.where(one == other, gap, crossed_gap))


def _as_placed(first: int, second: int, scale: Scale) -> str:
    one, other = marks(ints([first, second]))
    how = "" if not (one and other) else " in one polarisation" if one == other else " and crossed"
    return f"{scale.distance(np.ptp(bare(ints([first, second]))))} apart{how}"


@dataclass(frozen=True, eq=False)
class Crossings(Rules):
    """A least gap that depends on whether two links have the same polarisation."""

    LINKS = ("first", "second")

    first: np.ndarray
    second: np.ndarray
    gap: np.ndarray
    crossed_gap: np.ndarray

    def broken(self, signals: np.ndarray) -> np.ndarray:
        one, other = signals[self.first], signals[self.second]
        return np.abs(bare(one) - bare(other)) < _needed(one, other, self.gap, self.crossed_gap)

    def demand(self, row: int, network: Any) -> str:
        both, gaps = f"{network.ids[self.first[row]]} and {network.ids[self.second[row]]}", self._gaps(row)
        if ENDLESS in gaps:
            return f"{both} must {'be crossed' if gaps[0] == ENDLESS else 'have the same polarisation'}"
        gap, crossed_gap = map(network.scale.distance, gaps)
        return f"{both} must be at least {gap} apart" + f", or {crossed_gap} if crossed" * (gap != crossed_gap)

    def breach(self, row: int, network: Any, signals: np.ndarray) -> str:
        a, b = self.first[row], self.second[row]
        if ENDLESS in self._gaps(row):
            return f"links {self.demand(row, network)}"
        needed = network.scale.distance(int(_needed(signals[a], signals[b], self.gap[row], self.crossed_gap[row])))
        placed = _as_placed(signals[a], signals[b], network.scale)
        return f"links {network.ids[a]} and {network.ids[b]} are {placed}, and need at least {needed}"

    def _gaps(self, row: int) -> tuple[int, int]:
        return self.gap[row], self.crossed_gap[row]


@dataclass(frozen=True, eq=False)
class Penalties(Rules):
    """Two links on two particular frequencies (Aardal et al. 2003, Section 3.4)."""

    LINKS = ("first", "second")

    first: np.ndarray
    first_frequency: np.ndarray
    second: np.ndarray
    second_frequency: np.ndarray

    def broken(self, signals: np.ndarray) -> np.ndarray:
        frequencies = bare(signals)
        return (frequencies[self.first] == self.first_frequency) & (frequencies[self.second] == self.second_frequency)

    def _parts(self, row: int, network: Any) -> tuple[str, float, str, float]:
        mine, theirs = map(network.scale.frequency, (self.first_frequency[row], self.second_frequency[row]))
        return network.ids[self.first[row]], mine, network.ids[self.second[row]], theirs

    def demand(self, row: int, network: Any) -> str:
        return "{} may not be on {} while {} is on {}".format(*self._parts(row, network))

    def breach(self, row: int, network: Any, signals: np.ndarray) -> str:
        return "link {} is on {} while link {} is on {}".format(*self._parts(row, network))


@dataclass(frozen=True, eq=False)
class Prices(Rules):
    """One link on one particular frequency."""

    LINKS = ("link",)

    link: np.ndarray
    frequency: np.ndarray

    def broken(self, signals: np.ndarray) -> np.ndarray:
        return bare(signals)[self.link] == self.frequency

    def demand(self, row: int, network: Any) -> str:
        return f"{network.ids[self.link[row]]} may not be on {network.scale.frequency(self.frequency[row])}"

    def breach(self, row: int, network: Any, signals: np.ndarray) -> str:
        return f"link {network.ids[self.link[row]]} is on {network.scale.frequency(self.frequency[row])}"


@dataclass(frozen=True, eq=False)
class Remainders(Rules):
    """Two links must leave different remainders on division by a modulus: their distance is no multiple of it."""

    LINKS = ("first", "second")

    first: np.ndarray
    second: np.ndarray
    modulus: np.ndarray

    def broken(self, signals: np.ndarray) -> np.ndarray:
        frequencies = bare(signals)
        return (frequencies[self.first] - frequencies[self.second]) % self.modulus == 0

    def _parts(self, row: int, network: Any) -> tuple[str, str, float]:
        return network.ids[self.first[row]], network.ids[self.second[row]], network.scale.distance(self.modulus[row])

    def demand(self, row: int, network: Any) -> str:
        return "{} and {} must differ modulo {}".format(*self._parts(row, network))

    def breach(self, row: int, network: Any, signals: np.ndarray) -> str:
        return "links {} and {} are equal modulo {}".format(*self._parts(row, network))


@dataclass(frozen=True, eq=False)
class Products(Rules):
    """Third-order intermodulation: the victim keeps a gap from twice one frequency less another."""

    LINKS = ("victim", "doubled", "other")

    victim: np.ndarray
    doubled: np.ndarray
    other: np.ndarray
    gap: np.ndarray
    site: np.ndarray  # into the network's `sites`

    def broken(self, signals: np.ndarray) -> np.ndarray:
        frequencies = bare(signals)
        return np.abs(2 * frequencies[self.doubled] - frequencies[self.other] - frequencies[self.victim]) < self.gap

    def demand(self, row: int, network: Any) -> str:
        victim, doubled, other = (network.ids[links[row]] for links in self.links)
        asked = "may not be on" if self.gap[row] == 1 else f"must be {network.scale.distance(self.gap[row])} from"
        return f"at {network.sites[self.site[row]]}, {victim} {asked} twice {doubled}'s frequency less {other}'s"

    def breach(self, row: int, network: Any, signals: np.ndarray) -> str:
        victim, doubled, other = (network.ids[links[row]] for links in self.links)
        heard, twice, less = (network.scale.frequency(bare(signals[links[row]])) for links in self.links)
        product = f"the product 2 x {twice} - {less} of links {doubled} and {other}"
        return f"at {network.sites[self.site[row]]}, link {victim} on {heard} receives {product}"


@dataclass(frozen=True, eq=False)
class Levels(Table):
    """Gaps that may be relaxed, level by level. They never rise with the level, and past the last there is none."""

    LINKS = ("first", "second")

    first: np.ndarray
    second: np.ndarray
    gaps: np.ndarray  # (rows, levels)
    crossed_gaps: np.ndarray

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[int]] | np.ndarray = ()) -> Self:
        """A row has two links, their gaps, and then as many for when they are crossed."""
        table = np.asarray(rows, np.int64).reshape(len(rows), -1 if len(rows) else 2)
        return cls(*map(ints, (*table[:, :2].T, *np.hsplit(table[:, 2:], 2))))

    def at(self, level: int, weight: int) -> Crossings:
        gaps = ints(self.gaps[:, level]), ints(self.crossed_gaps[:, level])
        return Crossings(np.full(len(self), weight), self.first, self.second, *gaps)

    def levels_needed(self, signals: np.ndarray) -> np.ndarray:
        """For each row, the lowest level at which it holds. It is violated at as many levels."""
        one, other = signals[self.first, None], signals[self.second, None]
        violated = np.abs(bare(one) - bare(other)) < _needed(one, other, self.gaps, self.crossed_gaps)
        return violated.sum(axis=1) * self.served(signals)
