"""Links with gaps and cumulative constraints as flat arrays, for the methods of Palpant et al. and of Dupont et al."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import components, ints

FREE = -1


class FlatLink(Struct):
    """Its slots and its arcs end where those of the next link begin."""

    unit: int
    first_slot: int
    first_arc: int


class LinkArc(Struct):
    """A constraint between links of two units, as one of its ends sees it."""

    other: int
    rule: int
    distance: int
    weight: int


class Sum(Struct):
    """A cumulative constraint."""

    victim: int
    threshold: int
    penalty: int


class SumTerm(Struct):
    """One disturbance in a sum, as one of its two links sees it."""

    constraint: int
    mine: int
    theirs: int
    multiplier: int
    curve: int  # where it begins in `FlatLinks.curves`
    reach: int  # the least distance at which it is zero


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
    options: Options
    arcs: Rows  # of LinkArc, by link
    sums: Rows  # of Sum
    term_start: np.ndarray  # (units + 1,) into terms
    terms: Rows  # of SumTerm: once from each unit involved, ordered by constraint
    curves: np.ndarray  # all curves, end to end
    neighbour_start: np.ndarray  # (units + 1,) into neighbours
    neighbours: np.ndarray  # the units that share a constraint with each unit
    shift: int
    unavoidable: int  # the cost of cumulative constraints that fixed distances alone violate


def frequencies_of(flat: FlatLinks, choice: np.ndarray) -> np.ndarray:
    """Each link's frequency, when every unit has chosen an option."""
    unit = flat.links.unit[:-1]
    return flat.slots.frequency[flat.links.first_slot[:-1] + choice[unit] - flat.option_start[unit]]


def soft_weights(flat: FlatLinks) -> np.ndarray:
    """The weights of all soft constraints, or just 1 if there are none."""
    hard = 1 << flat.shift
    weights = np.concatenate([flat.arcs.weight, flat.sums.penalty, np.unique(flat.options.own)])
    weights = weights[(weights > 0) & (weights < hard)]
    return weights if len(weights) else ints([1])


def component_of_units(flat: FlatLinks) -> np.ndarray:
    units = len(flat.option_start) - 1
    return components(units, np.repeat(np.arange(units), np.diff(flat.neighbour_start)), flat.neighbours)


def slots_by_link(flat: FlatLinks) -> list[tuple[slice, np.ndarray]]:
    """For each link: the options of its unit, and its frequency in each."""
    return [
        (slice(*flat.option_start[unit : unit + 2]), flat.slots.frequency[begin:end])
        for unit, begin, end in zip(
            flat.links.unit[:-1], flat.links.first_slot[:-1], flat.links.first_slot[1:], strict=True
        )
    ]


def choice_of(flat: FlatLinks, frequencies: np.ndarray) -> np.ndarray:
    """For each unit, the option that gives its links these frequencies, or FREE if it has none."""
    fits = np.ones(len(flat.options.own), np.bool_)
    for frequency, (options, values) in zip(frequencies, slots_by_link(flat), strict=True):
        fits[options] &= values == frequency
    return np.maximum.reduceat(np.where(fits, np.arange(len(fits)), FREE), flat.option_start[:-1])
