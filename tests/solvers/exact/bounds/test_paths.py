from itertools import permutations

import numpy as np
import pytest
from scipy.sparse import coo_array

import solvers
from solvers.exact.bounds.duality import least_whole
from solvers.exact.bounds.paths import path_bound
from solvers.model.arrays import ints


def least_span(matrix, demand):
    spans = []
    for path in set(permutations(np.repeat(np.arange(len(demand)), demand).tolist())):
        places = []
        for vertex in path:
            places.append(
                max((place + matrix[other, vertex] for other, place in zip(path, places, strict=False)), default=0)
            )
        spans.append(places[-1])
    return min(spans)


def test_the_survey_s_bad_path_pays_its_excess():
    matrix = np.array([[0, 1, 3], [1, 0, 1], [3, 1, 0]])
    assert [path_bound(matrix, ints([1, 1, 1]), memory, solvers.Search()) for memory in (1, 2)] == [2, 3]


def test_no_path_bound_passes_the_least_span():
    met = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        matrix, demand = np.triu(rng.integers(0, 6, (4, 4))), rng.permutation([2, 2, 1, 1])
        matrix = np.maximum(matrix, matrix.T)
        bounds = [path_bound(matrix, demand, memory, solvers.Search()) for memory in (1, 2, 5)]
        best = least_span(matrix, demand)
        assert bounds == sorted(bounds) and bounds[-1] <= best, seed
        met += bounds[-1] == best
    assert met >= 4


@pytest.mark.parametrize("error", [0, 0.3, -2.0])
def test_wrong_prices_only_weaken_a_bound(error, monkeypatch):
    from scipy import optimize

    def wrong(*arguments, solve=optimize.linprog, **more):
        result = solve(*arguments, **more)
        result.eqlin.marginals += error
        return result

    monkeypatch.setattr(optimize, "linprog", wrong)
    bound = least_whole(ints([3, 10]), coo_array([[1, 1]]), ints([5]), ints([4, 9]))
    assert bound == 22 if not error else bound < 22
