"""The Hamiltonian path bound on span, with the excess of Allen et al. (Aardal et al. 2003, Section 4.4.2).

A path's step from u to v may have to be longer than their separation, because v must also keep clear of the vertices
before u. That is its excess. Here each step is a variable together with the steps that lead to it, so its excess is a
known number. With two vertices remembered this implies equation 47, and with more, the inequalities for longer paths.
"""

import numpy as np

from solvers.compiled import stopwatch
from solvers.exact.bounds.duality import least_whole
from solvers.model.arrays import ints
from solvers.model.search import Search

MOST_STEPS = 8000
"""The linear programme cannot be interrupted, and this keeps it well under a second."""
WORK_A_STEP = 3e-5

Recent = tuple[tuple[int, int], ...]
"""The last vertices of a path, each with how far it is below the very last."""


def path_bound(matrix: np.ndarray, demand: np.ndarray, memory: int, search: Search) -> int | None:
    """The span that these vertices need at least. None if remembering so many of them is too much."""
    steps, states = _steps(matrix, demand, memory)
    search.spend(WORK_A_STEP * len(steps) / (1 if states else 10))
    if not states:
        return None
    with stopwatch.loading():
        from scipy.sparse import coo_array
    before, after, vertex, length = ints(np.array(steps)).T
    step, end = np.arange(len(steps)), np.arange(states)
    # One path leaves the empty state and ends in any other, and it visits each vertex as often as that demands.
    places = np.concatenate([before, after, states + vertex, end]), np.concatenate([step, step, step, len(step) + end])
    signs = np.repeat([1, -1, 1, 1], [len(step)] * 3 + [states])
    totals, most = np.concatenate([end == 0, demand]), np.append(demand[vertex], end > 0)
    return least_whole(np.append(length, 0 * end), coo_array((signs, places)), totals, most)


def _steps(matrix: np.ndarray, demand: np.ndarray, memory: int) -> tuple[list[tuple[int, int, int, int]], int]:
    """Each from a state to a state, with its vertex and its length; and the number of states, or 0 if too many."""
    apart, number, steps = matrix.tolist(), {Recent(): 0}, list[tuple[int, int, int, int]]()
    beyond = (matrix[:, None, :] - matrix[None, :, :]).max(axis=2).tolist()
    """From how far below the second vertex the first no longer holds back any other."""
    for state, recent in enumerate(states := [Recent()]):
        for vertex in range(len(apart)):
            if sum(other == vertex for other, _ in recent) < demand[vertex]:
                length = max((apart[other][vertex] - below for other, below in recent), default=0)
                kept = [(other, below + length) for other, below in recent if below + length < beyond[other][vertex]]
                following = ((vertex, 0), *kept[: memory - 1])
                if following not in number:
                    number[following] = len(states)
                    states.append(following)
                steps.append((state, number[following], vertex, length))
        if len(steps) > MOST_STEPS:
            return steps, 0
    return steps, len(states)
