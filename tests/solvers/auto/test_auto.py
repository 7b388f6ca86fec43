import json
import signal
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import solvers
from pipeline.cli import main
from pipeline.cli.common.searching import parameters_of
from pipeline.grids.catalogue import find
from solvers.model.arrays import ints
from solvers.model.cells.generator import synthetic_traffic
from solvers.model.cells.philadelphia import philadelphia
from solvers.model.links.derived import select
from solvers.model.links.generator import synthetic_fappg
from solvers.model.links.network import Rule
from tests.support.instances import plain_cells, plain_links, random_cells, random_links
from tests.support.program import started


@pytest.mark.parametrize(
    ("instance", "slack"),
    [(synthetic_fappg("07_0182"), 1), (philadelphia("P6"), 1), (synthetic_traffic("B_63_2"), 1.02)],
)
def test_two_workers_are_repeatable_and_no_worse_than_one(instance, slack):
    """Own seeds include that of one worker. A shared search takes another way, so it is as good only up to noise."""
    alone, first, again = (solvers.solve(instance, work=0.2, workers=workers) for workers in (1, 2, 2))
    assert first.plan == again.plan
    assert first.score.objective <= slack * alone.score.objective


@pytest.mark.parametrize("seed", range(8))
def test_the_heuristics_meet_the_exact_model_on_small_networks(seed):
    links = random_links(seed, count=9, values=7)
    dense = select(links, np.arange(9), sums=False)
    for instance in (links, dense, random_cells(seed, cells=5)):
        proved = solvers.solve(
            instance, "exact", objective="interference-only", work=20, parameters={"warm_start": False}
        )
        found = solvers.solve(instance, objective="interference-only", work=0.15)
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
    assert solvers.check(synthetic_traffic("B_63_1"), tmp_path / "plan.csv").objective == answer["objective"]


def adjacent_only():
    """Cell b needs channels 1 and 3, so c must share one. Cell a is there to make the network too large to prove."""
    domains = np.arange(1, 24), np.arange(1, 4)
    cells = plain_cells([23, 2, 1], [(1, 2, False, -1)], domains=domains, domain_of=ints([0, 1, 1]))
    return replace(cells, relations=cells.relations._replace(damage=np.array([[[0, 0.1]]])), traffic=np.ones((3, 1)))


@pytest.mark.parametrize(("objective", "best"), [("span", 22), ("largest", 23), ("order", 23), ("service", 26)])
def test_equal_channels_are_allowed_where_only_adjacent_ones_do_damage(objective, best):
    assert solvers.solve(adjacent_only(), objective=objective, work=0.3).score.objective == best


def with_damage(cells, change):
    return replace(cells, relations=cells.relations._replace(damage=change(cells.relations.damage.copy())))


def one_huge(damage):
    damage.flat[damage.argmax()] = 1e12
    return damage


@pytest.mark.parametrize("periods", [0, 3])
def test_the_size_of_the_costs_does_not_matter(periods):
    cells = random_cells(3, cells=20, periods=periods, channels=22)
    plain = solvers.solve(cells, work=0.3).score.objective
    assert plain > 0
    for factor, change in ((2**-30, lambda damage: damage * 2**-30), (2**30, lambda damage: damage * 2**30)):
        assert solvers.solve(with_damage(cells, change), work=0.3).score.objective == pytest.approx(
            plain * factor, rel=0.1
        )
    assert solvers.solve(with_damage(cells, one_huge), work=0.3).score.objective < 1.2 * plain


@pytest.mark.parametrize("method", ["ts", "gts"])
def test_a_papers_method_passes_the_checker_beside_a_huge_damage(method):
    cells = with_damage(random_cells(3, cells=20, periods=3, channels=22), one_huge)
    assert 0 < solvers.solve(cells, method, work=0.3).score.objective < 1e6


def test_a_huge_cost_that_must_be_paid_does_not_hide_the_others():
    rng = np.random.default_rng(0)
    pairs = [(a, b, Rule.AT_LEAST, rng.integers(1, 4), rng.integers(1, 30)) for a, b in combinations(range(16), 2)]
    plain, burdened = (plain_links(16, range(12), pairs + more) for more in ([], [(0, 1, Rule.AT_LEAST, 99, 10**12)]))
    assert solvers.solve(burdened, work=0.3).score.objective == 10**12 + solvers.solve(plain, work=0.3).score.objective


@pytest.mark.parametrize(
    ("name", "work"), [("calma/scen06", 0.2), ("cost259/siemens1", 0.6), ("fixed-spectrum/95-17_15", 1)]
)
def test_threads_that_share_a_run_or_a_population_are_repeatable(data, name, work):
    network = find(name, str(data))[0].load()
    first, again = (solvers.solve(network, work=work, workers=3) for _ in range(2))
    assert first.plan == again.plan and first.score.feasible
    assert first.score.objective < 1.3 * find(name, str(data))[0].best_known(None)


def test_a_parameter_reaches_the_method(capsys):
    def solve(*words):
        status = main(["solve", "philadelphia/P1", "--method", "greedy", "--objective", "span", "--json", *words])
        out, err = capsys.readouterr()
        return json.loads(out)["objective"] if status == 0 else err

    for order in ("highest-degree", "smallest-last"):
        direct = solvers.solve(philadelphia("P1"), "greedy", objective="span", parameters={"vertex_order": order})
        assert solve("--param", f"vertex_order={order}") == direct.score.objective
    assert "NAME=VALUE" in solve("--param", "vertex_order") and "unknown parameter" in solve("--param", "x=1")
    assert "twice" in solve("--param", "x=1", "--param", "x=2")
    assert parameters_of(["a=1", "b = 1e-3", "c=True", "d=x=y"]) == {"a": 1, "b": 0.001, "c": True, "d": "x=y"}


def test_weighted_links_that_can_share_one_frequency_are_proved_optimal():
    solution = solvers.solve(plain_links(2, [5], [(0, 1, Rule.NOT, 1, 7)]), work=0.1)
    assert (solution.score.objective, solution.verdict) == (0, "optimal")


@pytest.mark.parametrize("keep", [None, {f"C{k}": [1] for k in range(5000)}])
def test_a_site_with_more_cells_than_channels_is_refuted_before_its_pairs_are_listed(keep):
    ids, ones = tuple(f"C{k}" for k in range(5000)), np.ones(5000, np.int64)
    sited = {"sites": ("Hill",) * 5000, "positions": np.zeros((5000, 2)), "co_site": 2}
    network = replace(plain_cells([1]), ids=ids, demand=ones, domain_of=0 * ones, co_cell=ones, **sited)
    conflict = "5,000 cells at site Hill must be at least 2 apart, and their channels have room for 10"
    assert list(solvers.solve(network, work=1, keep=keep).conflict) == [conflict]


def test_a_site_that_is_just_full_is_planned():
    network = plain_cells([1] * 10, sites=("Hill",) * 10, co_site=2)
    assert solvers.solve(network, work=0.2).score.feasible
