import pytest

from pipeline.run import late_gain
from solvers.model.trace import Improvement


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([], None),
        ([(1, 50, None), (8, 40, None)], 0),
        ([(1, 50, None), (8, 40, None), (8.1, 35, None), (10, 30, None)], 0.25),
        ([(1, 0, 500), (9, 0, 450)], 0.1),
        ([(1, 2, None), (9, 0, 450)], 1),
        ([(9, 7, None)], 1),
    ],
)
def test_the_late_gain_is_that_of_the_last_fifth_of_the_work(points, expected):
    assert late_gain([Improvement(work, 0, *value) for work, *value in points], 10) == expected
