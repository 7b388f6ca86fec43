"""The classical rules that Min-Freq was chosen among (Dupont et al. 2009, Section 4.3.1).

The paper tried about ten, and names these kinds without defining them. A pair scores the sum of its two frequencies'
scores, a frequency is used as often as any path in the network has it, and Min-Freq breaks all ties.
"""

import numpy as np

from solvers.model.deployment.arrived import Arrived


def max_freq(arrived: Arrived, link: int, pairs: np.ndarray) -> np.ndarray:
    """Min-Freq from the other end: the highest bottom frequency, then the highest other one."""
    values = np.arange(len(pairs))
    return len(pairs) * np.minimum.outer(values, values) + np.maximum.outer(values, values)


def any_used(arrived: Arrived, link: int, pairs: np.ndarray) -> np.ndarray:
    return _of_pairs(np.sign(_uses(arrived)))


def most_used(arrived: Arrived, link: int, pairs: np.ndarray) -> np.ndarray:
    return _of_pairs(_uses(arrived))


def busiest_interval(arrived: Arrived, link: int, pairs: np.ndarray) -> np.ndarray:
    """An interval ends where the next frequency is more than the least step away."""
    steps = np.diff(arrived.domain)
    interval = np.append(0, np.cumsum(steps > steps.min(initial=steps.sum())))
    return _of_pairs(np.bincount(interval, _uses(arrived))[interval])


def busiest_interval_most_used(arrived: Arrived, link: int, pairs: np.ndarray) -> np.ndarray:
    """The two in this order of rank."""
    return (2 * len(arrived.value) + 1) * busiest_interval(arrived, link, pairs) + most_used(arrived, link, pairs)


def _uses(arrived: Arrived) -> np.ndarray:
    return np.bincount(np.fromiter(arrived.value.values(), np.int64), minlength=len(arrived.domain))


def _of_pairs(scores: np.ndarray) -> np.ndarray:
    return np.add.outer(scores, scores)
