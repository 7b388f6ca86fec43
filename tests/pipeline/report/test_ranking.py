"""The ranking of many methods, its significance, and quality against time."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pipeline.report import general, ranking
from pipeline.report.series import quality


def runs_of(costs):
    """From each method's cost on each instance. None is no feasible plan."""
    return pd.DataFrame(
        {"graph": f"n{k}", "case": f"n{k}", "variant": method, "feasible": cost is not None, "objective": cost}
        | {"objective_name": "interference", "best_known": np.nan, "cpu_seconds": 1.0}
        for method, own in costs.items()
        for k, cost in enumerate(own)
    )


COSTS = {
    "stuck": [None] * 10,
    "near": [10 + k + (0.5 if k % 3 else -0.5) for k in range(10)],
    "best": [10 + k for k in range(10)],
    "twin": [10 + k for k in range(10)],
    "poor": [20 + 2 * k for k in range(10)],
}


def test_the_ranking_tests_each_method_against_the_first():
    table = next(general.tables("s", runs_of(COSTS)))
    assert [(row[0], row[1], row[-1]) for row in table.rows] == [
        ("best", 1.9, ""),
        ("twin", 1.9, "equal"),
        ("near", 2.2, "not shown"),
        ("poor", 4, "worse"),
        ("stuck", 5, "worse"),
    ]
    assert table.rows[3][-2] == pytest.approx(4 * 2 / 2**10)  # ten losses of ten, among four tests
    costs = [[99 if cost is None else cost for cost in own] for own in COSTS.values()]
    assert f"p = {stats.friedmanchisquare(*costs).pvalue:.2g}, over 10 instances" in table.remark


def test_three_instances_are_too_few_for_significance():
    table = next(general.tables("s", runs_of({name: own[:3] for name, own in COSTS.items()})))
    assert {row[-1] for row in table.rows} == {"", "equal", "too few instances"}


def test_the_overview_names_every_method_that_comes_first():
    studies = {"a": runs_of(COSTS), "b": runs_of(COSTS | {"poor": [1] * 10}), "c": runs_of(COSTS)}
    assert [row[:3] for row in ranking.overview(studies).rows] == [
        ["a", 10, "best, twin"],
        ["b", 10, "poor"],
        ["c", 10, "best, twin"],
    ]
    assert ranking.overview({"a": studies["a"]}) is None


@pytest.mark.parametrize(
    ("values", "final", "best", "expected"),
    [
        ((40, 10), 10, 5, [0, 0.125, 0.5]),
        ((3, 0), 0, 0, [0, 0, 1]),
        ((42, 46), 4, 2, [0, 0.25, 0.5]),  # served, of 50
        ((), np.nan, 5, [0, 0, 0]),
    ],
)
def test_quality_is_the_best_value_over_the_value_so_far(values, final, best, expected):
    trace = [{"when": work, "objective": value} for work, value in enumerate(values, 1)]
    assert quality(trace, final, best, np.array([0.5, 1, 9])) == pytest.approx(expected)
