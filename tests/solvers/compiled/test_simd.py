"""Each vector operation against NumPy's."""

import numba
import numpy as np
import pytest

from solvers.compiled import simd as lanes


@numba.njit
def arithmetic(a, b, at, out):
    x, y = lanes.load(a, at), lanes.load(b, at)
    lanes.store(out[0], 1, lanes.plus(x, y))
    lanes.store(out[1], 1, lanes.minus(x, y))
    lanes.store(out[2], 1, lanes.lower(x, y))
    lanes.store(out[3], 1, lanes.times(x, -3))
    lanes.store(out[4], 1, lanes.load8(a, at))
    lanes.store(out[5], 1, lanes.load4(a, at))


@numba.njit
def searching(a, value):
    return lanes.least(lanes.load(a, 0)), lanes.find(lanes.load(a, 0), value)


@pytest.mark.parametrize("at", [0, 3])
def test_arithmetic_touches_just_its_own_lanes(at):
    a, b = np.random.default_rng(at).integers(-(2**28), 2**28, (2, 20), np.int32)
    out, (x, y) = np.zeros((6, 18), np.int32), (a[at : at + 16], b[at : at + 16])
    arithmetic(a, b, at, out)
    expected = [x + y, x - y, np.minimum(x, y), -3 * x, x[:8], x[:4]]
    assert out.tolist() == [[0, *row, *[0] * (17 - len(row))] for row in expected]


def test_the_least_is_signed_and_the_first_match_is_found():
    a = np.array([5, 9, -7, 9, *range(10, 22)], np.int32)
    assert [searching(a, value) for value in (9, 21, 4)] == [(-7, 1), (-7, 15), (-7, 16)]


def test_rows_are_padded_and_aligned():
    assert [lanes.padded(count) for count in (1, 16, 17)] == [16, 16, 32]
    assert {
        (len(row) - size, row.ctypes.data % 64) for size in range(1, 40) for row in [lanes.aligned_zeros(size)]
    } == {(0, 0)}
