"""The constraints of a cost network: rules on the frequencies of links, each with a cost for breaking it.

An option of a variable gives each of the variable's links a frequency, and in a polarised network a polarisation.
A constraint's size does not depend on the number of options, so a variable may have thousands.
"""

from typing import Annotated, NamedTuple

import numpy as np

from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import group_by, ints, ranges, runs

LISTED, MODULO, SUM, PRODUCT = 4, 5, 6, 7
"""The kinds of constraint beyond the four of `Rule`."""
FREE = -1
"""The option, the slot and the frequency of what is not placed."""
JOINT = -1
MOST_BUCKETS = 2**15

Small = Annotated[int, np.int32]


class Constraint(Struct):
    """By its kind, it is broken

    - as a `Rule` says of the distance `gap`. For AT_LEAST, links of different polarisations need `crossed_gap`;
    - LISTED: if the two frequencies are one of its pairs;
    - MODULO: if their distance is a multiple of `gap`. Its `crossed_gap` is the row of `Constraints.classes`;
    - SUM: if its terms disturb the victim `one` by more than `gap`;
    - PRODUCT: if its terms' frequencies, each times its multiplier, add up to less than `gap` from zero.
    """

    kind: Small
    one: Small  # a link
    other: Small
    begin: Small  # of its pairs or its terms
    end: Small
    number: Small  # its row in the table
    gap: int
    crossed_gap: int


class Term(Struct):
    """A link's part in a sum or a product."""

    link: Small
    curve: Small  # where its disturbances by distance begin in `Constraints.curves`; they never rise
    multiplier: int
    reach: int  # from this distance it disturbs no more


class Share(Struct):
    """A variable's part in a sum or a product."""

    number: Small  # of the constraint
    link: Small  # the one that takes part, or JOINT if several of the variable's do
    begin: Small  # into `Constraints.shared_terms`
    end: Small


class Raster(NamedTuple):
    """All frequencies. A *slot* is the rank of one, plus `stride` if the polarisation is vertical."""

    values: np.ndarray  # (slots,) each polarisation ends with one that is above all others
    buckets: np.ndarray  # by `(frequency - lowest) >> shift`, the rank at which to begin looking for it
    lowest: int
    shift: int
    stride: int

    @classmethod
    def of(cls, frequencies: np.ndarray, polarised: bool) -> "Raster":
        """From the different frequencies, rising."""
        values, span = np.append(frequencies, frequencies[-1] + 1), int(np.ptp(frequencies)) + 1
        shift = (span // MOST_BUCKETS).bit_length()
        buckets = np.searchsorted(values, values[0] + (np.arange((span >> shift) + 1) << shift))
        return cls(np.tile(values, 1 + polarised), buckets.astype(np.int32), int(values[0]), shift, len(values))


class LinkPlace(Struct):
    variable: Small  # or FREE, if it lies outside the network
    fixed: Small  # then its slot
    place: Small  # among the links of its variable
    lowest: int  # of its frequencies
    highest: int


class Constraints(NamedTuple):
    raster: Raster
    slots: np.ndarray  # (domains, most links of a variable, width) int32: what each option gives each link
    members: np.ndarray  # (variables, most links of a variable) its links, and then FREE
    links: Rows  # of LinkPlace
    table: Rows  # of Constraint
    costs: np.ndarray  # (constraints,) infinite for a hard one
    pairs: np.ndarray  # (2, listed pairs, 2) for `one` and for `other`: the rank of the far end, rising, and its own
    terms: Rows  # of Term
    curves: np.ndarray
    classes: np.ndarray  # (moduli, slots) int32: the same number for equal remainders
    # The rest follows from those, by `indexed`.
    arc_start: np.ndarray = ints()  # (links + 1,)
    arcs: Rows = Constraint.rows(0)  # each constraint between two links, from either end
    share_start: np.ndarray = ints()  # (variables + 1,)
    shares: Rows = Share.rows(0)
    shared_terms: np.ndarray = ints()


def indexed(constraints: Constraints, kept: np.ndarray | slice = slice(None)) -> Constraints:
    """With only the `kept` constraints, and with the lists of those that each link and variable takes part in."""
    table, links, variable = constraints.table[kept].copy(), len(constraints.links), constraints.links.variable
    table.number[:] = np.arange(len(table))
    there = table[table.kind < SUM]
    back = there.copy()
    back.one[:], back.other[:] = there.other, there.one
    arc_start, by_link = group_by(np.append(there.one, back.one), links)
    arcs = np.concatenate([there, back], dtype=table.dtype).view(Rows)[by_link]

    number, term = _terms_of(table)
    link, victim = constraints.terms.link[term], table.one[number]
    heard = (table.kind[number] == SUM) & (victim != link)  # a victim takes part in each term of its sum
    number, term, link = np.append(number, number[heard]), np.append(term, term[heard]), np.append(link, victim[heard])
    number, term, link = (column[variable[link] != FREE] for column in (number, term, link))
    start, keys, order = runs(ints(variable[link]) * len(table) + number)
    lowest, highest = (extreme.reduceat(link[order], start[:-1]) for extreme in (np.minimum, np.maximum))
    share_of = np.repeat(np.arange(len(keys)), np.diff(start))
    share_of, shared_terms = np.divmod(
        np.unique(share_of * (1 + len(constraints.terms)) + term[order]), 1 + len(constraints.terms)
    )
    bounds = np.searchsorted(share_of, np.arange(len(keys) + 1))
    owner, number = np.divmod(keys, max(1, len(table)))
    return constraints._replace(
        table=table,
        costs=constraints.costs[kept],
        arc_start=arc_start,
        arcs=arcs,
        share_start=group_by(owner, len(constraints.members))[0],
        shares=Share.rows(
            len(keys), number=number, link=np.where(lowest == highest, lowest, JOINT), begin=bounds[:-1], end=bounds[1:]
        ),
        shared_terms=shared_terms,
    )


def _terms_of(table: Rows) -> tuple[np.ndarray, np.ndarray]:
    """For each term of these constraints: the constraint's row, and the term."""
    sizes = (table.end - table.begin) * (table.kind >= SUM)
    return np.repeat(np.arange(len(table)), sizes), ranges(table.begin, sizes)


def ends(constraints: Constraints) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs of variables that together connect those of each constraint: the constraint, and the two, or FREE."""
    table, variable = constraints.table, constraints.links.variable
    pairs, (number, term) = np.flatnonzero(table.kind < SUM), _terms_of(table)
    number, other = np.append(pairs, number), np.append(table.other[pairs], constraints.terms.link[term])
    return number, ints(variable[table.one[number]]), ints(variable[other])


def degrees(constraints: Constraints) -> np.ndarray:
    """(variables,) the number of constraints that each takes part in."""
    by_link = np.append(np.diff(constraints.arc_start), 0)
    return by_link[constraints.members].sum(axis=1) + np.diff(constraints.share_start)


def restricted(constraints: Constraints, variables: np.ndarray, slots: np.ndarray) -> Constraints:
    """Those that these variables take part in. The links of the others are fixed on their `slots`."""
    place = np.full(len(constraints.members) + 1, FREE)
    place[variables] = np.arange(len(variables))
    number, one, other = ends(constraints)
    links = constraints.links.copy()
    links.variable[:] = place[links.variable]
    links.fixed[:] = np.where(links.variable == FREE, slots, FREE)
    kept = np.unique(number[(place[one] != FREE) | (place[other] != FREE)])
    return indexed(constraints._replace(links=links, members=constraints.members[variables]), kept)
