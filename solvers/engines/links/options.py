"""From links' frequencies back to the options of their units."""

import numpy as np

from solvers.engines.links.flat import FlatLinks
from solvers.engines.links.tally import FREE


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
