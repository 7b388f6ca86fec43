"""From links' frequencies back to the options of their units."""

import numpy as np

from solvers.core.plan import matches
from solvers.engines.links.flat import FlatLinks, signals_in
from solvers.engines.links.tally import FREE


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
