"""A network of links as flat arrays for compiled code."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import components, ints
from solvers.model.plan import HORIZONTAL, VERTICAL, matches

POLARISED, LISTED = 4, 5
"""An arc's rules beyond those of a pair: a least gap that depends on polarisation, and a list of clashes."""
NO_PRODUCT = -1
FREE = -1
WIDE_STEP = 20


class FlatLink(Struct):
    """Its slots and its arcs end where those of the next link begin."""

    unit: int
    first_slot: int
    first_arc: int


class Arc(Struct):
    """A constraint between links of two units, as one of its ends sees it."""

    other: int
    rule: int
    distance: int
    weight: int
    pair: int  # the same for both ends, numbered from 0
    detail: int  # if POLARISED, the gap for crossed links; if LISTED, the number of its list


class Clashes(NamedTuple):
    """Lists of the pairs of frequencies that break an arc."""

    start: np.ndarray  # (lists + 1,)
    mine: np.ndarray  # rising in each list
    theirs: np.ndarray


class Product(Struct):
    """Of intermodulation."""

    victim: int
    doubled: int
    other: int


class Sum(Struct):
    """A cumulative constraint, or a product of intermodulation, which is a sum of one term and bears nothing."""

    victim: int
    threshold: int
    penalty: int


class Term(Struct):
    """One disturbance in a sum, as one of its two links sees it."""

    constraint: int
    mine: int
    theirs: int
    multiplier: int
    curve: int  # where it begins in `FlatLinks.curves`
    reach: int  # the least distance at which it is zero
    product: int  # or NO_PRODUCT


class Slots(NamedTuple):
    frequency: np.ndarray  # in the order of the unit's options
    ranked_frequency: np.ndarray  # the same, rising
    ranked_option: np.ndarray  # the option of each of those


class Options(NamedTuple):
    low: np.ndarray  # the lowest of its frequencies
    high: np.ndarray
    own: np.ndarray  # its cost within the unit


class FlatLinks(NamedTuple):
    """Units choose among options. Each link has one slot for each option of its unit.

    A cost is `broken hard constraints << shift | weight of the broken soft ones`, so that plain
    comparison puts feasibility first.
    """

    option_start: np.ndarray  # (units + 1,)
    member_start: np.ndarray  # (units + 1,) into members
    members: np.ndarray  # (links,)
    links: Rows  # (links + 1,) of FlatLink
    slots: Slots
    vertical: np.ndarray  # (slots,) in the order of the options; empty without polarisation
    options: Options
    arcs: Rows  # of Arc, by link
    clashes: Clashes
    sums: Rows  # of Sum
    term_start: np.ndarray  # (units + 1,) into terms
    terms: Rows  # of Term: once from each unit involved, ordered by constraint
    curves: np.ndarray  # all curves, end to end
    products: Rows  # of Product
    neighbour_start: np.ndarray  # (units + 1,) into neighbours
    neighbours: np.ndarray  # the units that share a constraint with each unit
    shift: int
    unavoidable: int  # the cost of cumulative constraints that fixed distances alone violate


def frequencies_of(flat: FlatLinks, choice: np.ndarray) -> np.ndarray:
    """Each link's signal, when every unit has chosen an option."""
    unit = flat.links.unit[:-1]
    return signals_in(flat, flat.links.first_slot[:-1] + choice[unit] - flat.option_start[unit])


def signals_in(flat: FlatLinks, slots: np.ndarray | slice) -> np.ndarray:
    frequencies = flat.slots.frequency[slots]
    return frequencies + np.where(flat.vertical[slots], VERTICAL, HORIZONTAL) if len(flat.vertical) else frequencies


def soft_weights(flat: FlatLinks) -> np.ndarray:
    """The weights of all soft constraints, or just 1 if there are none."""
    hard = 1 << flat.shift
    weights = np.concatenate([flat.arcs.weight, flat.sums.penalty, np.unique(flat.options.own)])
    weights = weights[(weights > 0) & (weights < hard)]
    return weights if len(weights) else ints([1])


def knee_of(flat: FlatLinks) -> int:
    """The least weight past the widest step between two, if that is so wide that they are two criteria. Else none."""
    weights = np.unique(soft_weights(flat))
    steps = weights[1:] / weights[:-1]
    return int(weights[steps.argmax() + 1]) if steps.max(initial=0) > WIDE_STEP else 1 << flat.shift


def component_of_units(flat: FlatLinks) -> np.ndarray:
    units = len(flat.option_start) - 1
    return components(units, np.repeat(np.arange(units), np.diff(flat.neighbour_start)), flat.neighbours)


def least_cost(flat: FlatLinks) -> int:
    """What every plan costs, because no unit can avoid it on its own."""
    return flat.unavoidable + int(np.minimum.reduceat(flat.options.own, flat.option_start[:-1]).sum())


def slots_by_link(flat: FlatLinks) -> list[tuple[slice, np.ndarray]]:
    """For each link: the options of its unit, and its signal in each."""
    return [
        (slice(*flat.option_start[unit : unit + 2]), signals_in(flat, slice(begin, end)))
        for unit, begin, end in zip(
            flat.links.unit[:-1], flat.links.first_slot[:-1], flat.links.first_slot[1:], strict=True
        )
    ]


def choice_of(flat: FlatLinks, frequencies: np.ndarray) -> np.ndarray:
    """For each unit, the option that gives its links these signals, or FREE if it has none."""
    fits = np.ones(len(flat.options.own), np.bool_)
    for frequency, (options, values) in zip(frequencies, slots_by_link(flat), strict=True):
        fits[options] &= matches(values, frequency)
    return np.maximum.reduceat(np.where(fits, np.arange(len(fits)), FREE), flat.option_start[:-1])
