"""The heaviest set of vertices of which no two conflict, by branch and bound over a cover by cliques."""

import numpy as np

from solvers.core.search import Search

WORK_A_VISIT, WORK_A_CALL, VISITS_A_LOOK = 3e-7, 5e-5, 5000


def heaviest_stable_set(conflicts: np.ndarray, weights: np.ndarray, search: Search) -> tuple[int, np.ndarray] | None:
    """Its weight and its vertices, or None if the budget ends first. The weights are whole."""
    ranked = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights > 0)]
    among = conflicts[np.ix_(ranked, ranked)] & ~np.eye(len(ranked), dtype=np.bool_)
    against = [int.from_bytes(row.tobytes(), "little") for row in np.packbits(among, axis=1, bitorder="little")]
    weight, best, members, visits = weights[ranked].tolist(), 0, 0, 0
    stack = [((1 << len(ranked)) - 1, 0, 0, 1)]
    while stack:
        candidates, chosen, total, promise = stack.pop()
        if promise <= best:
            continue
        if total > best:
            best, members = total, chosen
        earlier, promise = 0, total
        while clique := candidates & ~earlier:  # a set has one vertex of each clique at most, and the first is heaviest
            promise += weight[(clique & -clique).bit_length() - 1]
            while clique:
                vertex, visits = (bit := clique & -clique).bit_length() - 1, visits + 1
                if promise > best:
                    stack.append((earlier & ~against[vertex], chosen | bit, total + weight[vertex], promise))
                earlier, clique = earlier | bit, clique & against[vertex]
        if visits > VISITS_A_LOOK:
            search.spend(WORK_A_VISIT * visits)
            if not search.running:
                return None
            visits = 0
    search.spend(WORK_A_CALL + WORK_A_VISIT * visits)
    return best, ranked[[vertex for vertex in range(len(ranked)) if members >> vertex & 1]]
