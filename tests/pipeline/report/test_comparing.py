"""From runs to a test: what an instance is, and what ranks first."""

import numpy as np
import pandas as pd
import pytest

from pipeline.report.comparing import compare, compare_groups, means, paired_tests, savings
from pipeline.report.statistics import Effect, verdict


def runs(objectives, spans=None, seeds=1, cases_a_graph=1):
    objectives = np.repeat(np.array(objectives, float), seeds)
    case = np.arange(len(objectives)) // seeds
    table = {"graph": case // cases_a_graph, "case": case, "objective": objectives, "span": spans}
    return pd.DataFrame(table).assign(feasible=~np.isnan(objectives), objective_name=None)


def of_two(first, second):
    return paired_tests(pd.concat([first.assign(variant="a"), second.assign(variant="b")]), [("a", "b")])[0]


@pytest.mark.parametrize("repeated", [{"seeds": 100}, {"cases_a_graph": 4}])
def test_neither_seeds_nor_variants_of_a_graph_count_as_instances(repeated):
    count = 3 * repeated.get("cases_a_graph", 1)
    found = of_two(runs([1] * count, **repeated), runs(2 + np.arange(count), **repeated))
    assert (found.instances, verdict(found)) == (3, "inconclusive")


def test_an_infeasible_run_loses_and_no_size_is_made_up_for_it():
    found = of_two(runs([np.nan] * 10 + [1]), runs([99] * 11))
    assert (found.scale, found.wins, found.losses, found.unsolved) == (Effect.WINS, 1, 10, (10, 0))
    assert (found.p, verdict(found)) == (pytest.approx(24 / 2**11), "contradicted")


def test_interference_comes_before_span():
    found = of_two(runs([0, 0, 1], [900, 10, 5]), runs([1, 0, 1], [1, 20, 6]))
    assert (found.scale, found.wins, found.ties, found.losses) == (Effect.WINS, 2, 1, 0)


def test_costs_get_their_geometric_mean_unless_one_side_alone_has_none():
    assert of_two(runs([1, 1000, 0]), runs([8, 1000, 0])).effect == pytest.approx(0.5)
    assert of_two(runs([1, 1000, 0]), runs([8, 1000, 1])).scale is Effect.WINS


@pytest.mark.parametrize(("unfinished", "expected"), [(2, "supported"), (8, "inconclusive")])
def test_totals_leave_out_what_a_side_did_not_finish_unless_that_decides(unfinished, expected):
    first, second = runs([np.nan] * unfinished + [1] * 10), runs([1000] * unfinished + [2] * 10)
    found = compare(means(first), means(second), "totals", ["objective"])
    assert (found.effect, found.instances, verdict(found)) == (pytest.approx(0.5), 10, expected)


def test_halves_of_groups_of_very_different_sizes_differ_by_chance_about_once_in_twenty():
    rng, group = np.random.default_rng(0), np.repeat(range(4), [18, 30, 30, 30])
    sizes, errors = np.array([6, 2, 7, 24])[group], 0
    for _ in range(400):
        drawn = runs(rng.poisson(sizes * rng.gamma(8, 1 / 8, 108))).assign(group=group)
        errors += compare_groups(savings(drawn, "objective"), pd.Index(range(0, 108, 2))).p < 0.05
    assert 0.02 <= errors / 400 <= 0.08
