import pandas as pd
import pytest

from pipeline.report import general


def deployments(savings):
    return pd.DataFrame(
        {
            "instance": f"s{k}",
            "graph": f"s{k}",
            "case": f"s{k} {domain}",
            "domain": domain,
            "variant": variant,
            "feasible": True,
        }
        | {"objective_name": None, "best_known": None, "cpu_seconds": 1.0}
        | dict.fromkeys(("objective", "blockings"), (10 + k) * (1 - saving * (variant == "new")))
        for domain, saving in savings.items()
        for variant in ("new", "old")
        for k in range(8)
    ).astype({"best_known": float})


def effects(runs):
    return {table.key: table.rows[0][3].split()[0] for table in general.tables("s", runs) if "-tests-" in table.key}


def test_deployments_are_also_compared_on_each_domain():
    assert effects(deployments({"D1": 0.1, "D2": 0.5})) == {
        "s-tests-objective": "30.0%",
        "s-D1-tests-objective": "10.0%",
        "s-D2-tests-objective": "50.0%",
    }
    assert effects(deployments({"D1": 0.1})) == {"s-tests-objective": "10.0%"}


@pytest.mark.parametrize(("known", "gap", "warned"), [(4, 25, False), (5, 0, False), (10, -50, True)])
def test_a_value_below_the_best_known_is_not_offered_as_a_record(known, gap, warned):
    runs = deployments({"D1": 0.5}).query("instance == 's0' and variant == 'new'").assign(best_known=known)
    [table] = [table for table in general.tables("s", runs) if table.key == "s-results"]
    assert (table.rows, "no record" in table.remark) == ([["s0 D1", known, 5, gap]], warned)


def test_a_proof_that_there_is_no_plan_is_told_from_a_search_that_found_none():
    runs = deployments({"D1": 0.5}).query("instance == 's0'")
    runs = runs.assign(feasible=False, objective=float("nan"), verdict=["infeasible", "none found"])
    [table] = [table for table in general.tables("s", runs) if table.key == "s-results"]
    assert table.rows == [["s0 D1", "infeasible", "none found"]]


def test_a_table_of_paired_tests_is_corrected():
    """Each of three pairs has eight wins of eight."""
    runs = deployments({"D1": 0.5})
    third = runs[runs.variant == "old"].assign(variant="older", objective=99)
    [table] = [
        table for table in general.tables("s", pd.concat([runs, third], ignore_index=True)) if "-tests-" in table.key
    ]
    assert [row[-1] for row in table.rows] == [3 * 2 / 2**8] * 3
