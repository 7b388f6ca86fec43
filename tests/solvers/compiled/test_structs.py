import pickle
from typing import Annotated

import numba
import numpy as np
import pytest

from solvers.compiled.structs import Struct


class Point(Struct):
    visits: int
    share: float
    pair: Annotated[np.ndarray, (np.int32, 2)]


@numba.njit
def bump(point, rows):
    point.visits += 1
    rows[1].pair[1] += 5


def test_python_and_compiled_code_change_the_same_memory():
    point, rows = Point.new(visits=2, share=0.5), pickle.loads(pickle.dumps(Point.rows(2, visits=[7, 8])))
    point.visits *= 10
    bump(point, rows)
    assert (point.visits, point.share, rows.visits.tolist(), rows.pair.tolist()) == (21, 0.5, [7, 8], [[0, 0], [0, 5]])


def test_a_field_that_an_array_would_hide_is_refused():
    with pytest.raises(TypeError, match=r"Bad\.size"):
        type("Bad", (Struct,), {"__annotations__": {"size": int}})
