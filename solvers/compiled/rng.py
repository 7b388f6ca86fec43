"""Random numbers for compiled code: SplitMix64, whose whole state is one word that the caller owns."""

import numpy as np

from solvers.compiled.jit import compiled


def new_rng(*seeds: int) -> np.ndarray:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64)


@compiled
def _bits(rng: np.ndarray) -> np.uint64:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    z = rng[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@compiled
def below(rng: np.ndarray, count: int) -> int:
    """An integer in [0, count), for a count under 2**32."""
    return np.int64(((_bits(rng) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))  # type: ignore[return-value]


@compiled
def uniform(rng: np.ndarray) -> float:
    """A number in [0, 1)."""
    return np.int64(_bits(rng) >> np.uint64(11)) * 2.0**-53
