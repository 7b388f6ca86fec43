"""Small array routines that every family needs."""

from collections.abc import Iterable

import numpy as np


def ints(values: Iterable[int] | np.ndarray = ()) -> np.ndarray:
    """A fresh, writable, contiguous int64 array: the one type that functions are compiled for."""
    return np.array(values if isinstance(values, np.ndarray) else list(values), np.int64, order="C")


def columns(*values: np.ndarray | int) -> np.ndarray:
    """A table of these columns. A single number fills its whole column."""
    return np.column_stack(np.broadcast_arrays(*values))


def starts(sizes: Iterable[int] | np.ndarray) -> np.ndarray:
    """Offsets of consecutive slices of these sizes, with the total last."""
    return np.concatenate(([0], np.cumsum(ints(sizes))))


def ranges(begins: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The numbers of several ranges, end to end."""
    at = starts(sizes)
    return np.arange(at[-1]) + np.repeat(begins - at[:-1], sizes)


def products(ones: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each k, all pairs of a number below `ones[k]` and one below `others[k]`: k, and the two numbers."""
    sizes = ones * others
    k = np.repeat(np.arange(len(sizes)), sizes)
    one, other = np.divmod(np.arange(len(k)) - starts(sizes)[k], others[k])
    return k, one, other


def group_by(keys: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """`start, by_key` such that `by_key[start[k]:start[k + 1]]` are the positions of key k."""
    return starts(np.bincount(keys, minlength=count)), np.argsort(keys, kind="stable")


def runs(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """As `group_by`, for keys of any size: `start`, the different keys in rising order, and `by_key`."""
    by_key = np.argsort(keys, kind="stable")
    first = np.flatnonzero(np.diff(keys[by_key], prepend=-1))
    return np.append(first, len(keys)), keys[by_key[first]], by_key


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The connected component of each vertex, numbered in order of appearance.

    SciPy has this too, but importing it costs a short `solve` more time than all its preparation.
    """
    parent = list(range(count))

    def root(vertex: int) -> int:
        while parent[vertex] != vertex:
            parent[vertex] = parent[parent[vertex]]
            vertex = parent[vertex]
        return vertex

    for a, b in zip(first.tolist(), second.tolist(), strict=True):
        a, b = root(a), root(b)
        parent[max(a, b)] = min(a, b)
    return ints(np.unique(ints(root(vertex) for vertex in range(count)), return_inverse=True)[1])
