import json
import signal

import numpy as np
import pytest

import solvers
from solvers.problems.cells.generator import traffic_look_alike
from solvers.problems.cells.philadelphia import philadelphia
from solvers.problems.links.derived import select
from solvers.problems.links.generator import fappg_look_alike
from tests.support.instances import random_cells, random_links
from tests.support.program import started


@pytest.mark.parametrize("instance", [fappg_look_alike("07_0182"), traffic_look_alike("B_63_2"), philadelphia("P6")])
def test_two_workers_are_repeatable_and_no_worse_than_one(instance):
    alone, first, again = (solvers.solve(instance, work=0.2, workers=workers) for workers in (1, 2, 2))
    assert first.plan == again.plan
    assert first.score.objective <= alone.score.objective


@pytest.mark.parametrize("seed", range(8))
def test_the_heuristics_meet_the_exact_model_on_small_networks(seed):
    links = random_links(seed, count=9, values=7)
    dense = select(links, np.arange(9), sums=False)
    for instance in (links, dense, random_cells(seed, cells=5)):
        proved = solvers.solve(instance, "exact", objective="interference", work=20, parameters={"warm_start": False})
        found = solvers.solve(instance, objective="interference", work=0.15)
        assert proved.verdict in ("optimal", "infeasible")
        assert found.score.objective == pytest.approx(proved.score.objective)


def test_real_networks(data):
    assert solvers.solve(solvers.read(data / "calma" / "CELAR6-SUB1"), work=0.5).score.objective == 2669
    assert solvers.solve(solvers.read(data / "cost259" / "Tiny.scen")).score.objective == pytest.approx(0.02)
    assert solvers.solve(solvers.read(data / "cost259" / "Swisscom.scen"), work=2).score.feasible


def test_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    with started("solve", "traffic/B_63_1", "--seconds", 500, "--plan", tmp_path / "plan.csv", "--json") as solve:
        assert any("best" in line for line in solve.stderr)
        solve.send_signal(signal.SIGINT)
        answer = json.loads(solve.communicate(timeout=100)[0])
    assert solve.returncode == 130
    assert solvers.check(traffic_look_alike("B_63_1"), tmp_path / "plan.csv").objective == answer["objective"]
