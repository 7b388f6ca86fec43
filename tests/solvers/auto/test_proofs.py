import json
import os
import signal
import sys
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import solvers
from solvers.auto import proofs
from solvers.model.cells.generator import synthetic_traffic
from solvers.model.links.network import HARD, Rule
from tests.support.brute_force import assert_claims_are_true, optimum
from tests.support.instances import crowded_cells, links_with_large_values, plain_links, random_links
from tests.support.processes import descendants, is_alive, once
from tests.support.program import started

COLD = {"parameters": {"warm_start": False}}
TOULBAR2 = ("russian-doll", "tree-decomposition")


def rings(count, weight=5):
    """Each has five links on two frequencies, so it pays once. No clique shows that."""
    pairs = [(5 * k + a, 5 * k + (a + 1) % 5, Rule.AT_LEAST, 1, weight) for k in range(count) for a in range(5)]
    return replace(plain_links(5 * count, [0, 1], pairs), ids=tuple(map(str, range(5 * count))))


@pytest.mark.parametrize("method", ["auto", "prove", *TOULBAR2])
def test_a_proof_ends_the_search_early(method):
    solution = solvers.solve(rings(9), method, work=3)
    assert (solution.verdict, solution.score.objective, solution.bound) == ("optimal", 45, 45)
    assert solution.work < 1.5


@pytest.mark.parametrize("method", TOULBAR2)
def test_toulbar2_finds_a_plan_by_itself_or_proves_that_there_is_none(method):
    cells = replace(crowded_cells(0), demand=np.array([2, 1, 1, 1]))
    solution = assert_claims_are_true(
        cells, method, "interference-only", optimum(cells, "interference-only"), work=5, **COLD
    )
    assert solution.verdict == "optimal" and solution.bound > 0
    solution = solvers.solve(rings(1, HARD), method, work=5, **COLD)
    assert (solution.verdict, len(solution.conflict)) == ("infeasible", 5)


@pytest.mark.parametrize(
    "instance",
    [replace(crowded_cells(1), demand=np.array([2, 1, 1, 1])), links_with_large_values(9), rings(1, 10**15 + 1)],
    ids=["traffic", "cumulative", "huge"],
)
def test_prove_is_true_where_its_costs_are_not_the_objective_s_own(instance):
    assert (
        assert_claims_are_true(
            instance, "prove", "interference-only", optimum(instance, "interference-only"), work=0.5
        ).bound
        > 0
    )


def test_what_does_not_suit_a_method_is_refused(monkeypatch):
    with pytest.raises(solvers.InputError, match=r"needs tables of costs.*cumulative"):
        solvers.solve(next(own for own in map(random_links, range(9)) if len(own.cumulative.victim)), "russian-doll")
    with pytest.raises(solvers.InputError, match="columns cannot pursue the objective span"):
        solvers.solve(rings(1), "columns", objective="span")
    monkeypatch.setattr(proofs, "MOST_ENTRIES", 1000)
    with pytest.raises(solvers.InputError, match=r"would need about [\d,]+ costs.*the limits are 1,000"):
        solvers.solve(synthetic_traffic("B_63_1"), "tree-decomposition")


def test_columns_bounds_the_blocking():
    solution = solvers.solve(synthetic_traffic("B_63_1"), "columns", objective="blocking", work=0.5)
    assert 0.3 * solution.score.objective < solution.bound < solution.score.objective


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_ctrl_c_keeps_the_plan_and_the_bound_and_no_process_stays(tmp_path, how):
    rng = np.random.default_rng(0)
    rows = (f"{a},{b},{rng.integers(4, 9)},{rng.integers(50, 99)}\n" for a, b in combinations(range(25), 2))
    (tmp_path / "links.csv").write_text(
        "id,frequencies,current,price\n" + "".join(f"{k},0..29,0,3\n" for k in range(25))
    )
    (tmp_path / "constraints.csv").write_text("first,second,gap,weight\n" + "".join(rows))
    arguments = ("--method", "tree-decomposition", "--param", "warm_start=false", "--seconds", 60, "--json")
    with started("solve", tmp_path, *arguments) as process:
        assert any(", bound " in line for line in process.stderr)
        helpers = descendants(process.pid)
        os.killpg(process.pid, how)
        printed = process.communicate(timeout=60)[0]
    assert len(helpers) == 2 and once(lambda: not any(map(is_alive, helpers)))
    if how == signal.SIGINT:
        answer = json.loads(printed)
        assert process.returncode == 130 and 0 < answer["bound"] < answer["objective"]
