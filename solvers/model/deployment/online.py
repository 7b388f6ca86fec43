"""What the online rules and the repairs share: choosing a pair of frequencies, the room that it leaves, and limits."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.model.deployment.arrived import Arrived
from solvers.model.errors import require

OnlineRule = Callable[[Arrived, int, np.ndarray], np.ndarray]
"""From a connected link and its consistent pairs to their scores, both (values, values). Higher is better."""


def no_preference(arrived: Arrived, link: int, pairs: np.ndarray) -> np.ndarray:
    return np.zeros(pairs.shape)


def choose(arrived: Arrived, link: int, rule: OnlineRule = no_preference) -> dict[int, int] | None:
    """Values for the two paths of a connected link, or None at a blocking.

    Among equals it takes the lowest top frequency, then the lowest other one. So without a rule, this is Min-Freq.
    """
    pairs = arrived.consistent_pairs(link)
    if not pairs.any():
        return None
    scores = rule(arrived, link, pairs)
    out, back = np.nonzero(pairs & (scores == scores[pairs].max()))
    pick = np.lexsort((np.minimum(out, back), np.maximum(out, back)))[0]
    return {2 * link: int(out[pick]), 2 * link + 1: int(back[pick])}


SEND, RECEIVE = range(2)
"""A path's role at a site."""


def values_left(arrived: Arrived, weight: np.ndarray) -> np.ndarray:
    """(2, values, values): by role, the weight that stays usable once a site sends one value and receives another.

    `weight` is (2, values), by role, and zero where a value is not available now.
    """
    alike = arrived.far(arrived.gaps.transmit_transmit) * 1.0
    opposite = arrived.far(arrived.gaps.transmit_receive) * 1.0
    return np.array([(alike * weight[SEND]) @ opposite, (opposite * weight[RECEIVE]) @ alike])


def at_both_ends(
    arrived: Arrived, link: int, pairs: np.ndarray, score: Callable[[int, np.ndarray], np.ndarray]
) -> np.ndarray:
    """`score` takes a site and its pairs, by what it sends and then receives. One end sends what the other receives."""
    return score(arrived.sender[2 * link], pairs) + score(arrived.sender[2 * link + 1], pairs.T).T


@dataclass(frozen=True)
class RepairLimits:
    tabu_seeds: int = 20
    tabu_iterations: int = 100_000
    """For each seed of the tabu search. Dupont et al. (2009) give no figure."""
    backtrack_limit: int = 20_000_000
    """Of the limited branch and bound (Rep-LBB, Dupont et al. 2009): what the paper's 300 seconds came to."""
    backtrack_cap: int = 20_000_000_000
    """Of the full branch and bound (Rep-BB), only so that it ends."""
    repair_work: float = 15.0
    """The budget for each repair by the method `minimal`."""

    def __post_init__(self) -> None:
        for name in RepairLimits.__dataclass_fields__:
            require(getattr(self, name) > 0, f"{name} must be above 0")


@dataclass
class Repair:
    values: dict[int, int] | None = None
    """For the paths that had none and those that change. None if no repair was found."""
    backtracks: int = 0
    tabu_calls: int = 0
    limit_hit: bool = False
    bound: int | None = None
    """Proved: no repair is cheaper."""
    conflict: list[int] | None = None
    """Links that are proved not to fit together, if there is no repair."""
