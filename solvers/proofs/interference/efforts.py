"""What a proof is expected to take, from those that have succeeded and those that have failed."""

from typing import NamedTuple

import numpy as np

from solvers.proofs.interference.partition import Region

LEAST_EFFORT, FIRST_EFFORT = 0.01, 0.05
"""The work of any proof, and of one about which nothing is known."""
STEEPNESS, MOST_RATIO = 5, 1.6
"""The effort of a proof grows with about this power of the cost that it proves. Nothing is inferred past the ratio."""


class Wall(NamedTuple):
    """A proof that has failed, and what it is now expected to take."""

    variables: set[int]
    target: float
    effort: float


def walls_near(walls: list[Wall], variables: np.ndarray) -> list[Wall]:
    """Those on much the same variables."""
    own = set(variables.tolist())
    return [wall for wall in walls if 3 * len(wall.variables & own) > len(wall.variables) + len(own)]


def expected_effort(walls: list[Wall], variables: np.ndarray, target: float, parts: list[Region]) -> float:
    known = [(region.bound, region.effort) for region in parts if region.bound]
    known += [(wall.target, wall.effort) for wall in walls_near(walls, variables)]
    guesses = (work * min(MOST_RATIO, target / cost) ** STEEPNESS for cost, work in known)
    return LEAST_EFFORT + max(guesses, default=FIRST_EFFORT - LEAST_EFFORT)
