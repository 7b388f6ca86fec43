from dataclasses import replace

import numpy as np

import solvers
from solvers.model.cells.philadelphia import philadelphia
from tests.support.files import write_calma


def test_a_conflict_is_small_and_in_the_users_ids(tmp_path):
    ctr = "1 2 C > 0\n1 4 C > 0\n2 4 C > 0\n4 7 C > 0\n"
    solution = solvers.solve(
        solvers.read(write_calma(tmp_path, dom="1 2 10 20\n", var="1 1\n2 1\n4 1\n7 1\n", ctr=ctr))
    )
    assert sorted(solution.conflict) == [f"{a} and {b} must be at least 1 apart" for a, b in ((1, 2), (1, 4), (2, 4))]


def test_an_overloaded_clique_of_cells_is_named():
    solution = solvers.solve(replace(philadelphia("P2"), domains=(np.arange(1, 420),)), objective="span", work=5)
    assert solution.verdict == "infeasible" and "need a span of 426" in solution.conflict[0]


def test_the_teaching_instances_are_read_and_decided(data):
    verdicts = [
        solvers.solve(solvers.read(data / "rlfap-csp" / name), objective="interference-only", work=6).verdict
        for name in ("dom2-f24.txt", "ctr2-f25.txt")
    ]
    assert verdicts == ["optimal", "infeasible"]
