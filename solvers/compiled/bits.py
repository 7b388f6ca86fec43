"""Sets as bits of 64-bit words."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic


def pack(flags: np.ndarray) -> np.ndarray:
    """The last axis of a boolean array as int64 words, lowest bit first."""
    padded = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 64), np.bool_)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view("<i8")


def _count(typing_context: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


count_bits: Any = intrinsic(_count)
"""For compiled code only. The index of a word's lowest bit is `count_bits((word & -word) - 1)`."""
