from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import solvers
from pipeline.cli import main
from solvers.model.arrays import ints
from solvers.model.cells.checker import check_cells
from solvers.model.links.derived import select
from solvers.model.links.network import HARD, LinkNetwork, Pairs, Preassigned, Rule
from solvers.search.annealing.capped import WithinCap
from solvers.search.incumbent import Goal
from tests.support.brute_force import all_plans, feasible_link_plans
from tests.support.by_definition import score_cells
from tests.support.costs import lowered
from tests.support.files import write_calma
from tests.support.instances import plain_links, random_cells, random_links


@pytest.mark.parametrize("seed", range(20))
def test_changes_and_interference_equal_brute_force(seed):
    network, rng = random_links(seed), np.random.default_rng(seed)
    old = {name: int(rng.choice(network.domain(k))) for k, name in enumerate(network.ids) if k != 2}
    plans = [
        (sum(old.get(n, f) != f for n, f in zip(network.ids, plan, strict=True)), score.objective)
        for plan, score in feasible_link_plans(network)
    ]
    solution = solvers.solve(network, keep=old | {"gone": 3}, work=0.15)
    if not plans:
        assert solution.verdict == "infeasible"
        return
    kept, (fewest, least) = solution.kept, min(plans)
    assert (len(kept.changes), kept.least_changes, kept.added, kept.removed) == (fewest, fewest, ["L2"], ["gone"])
    assert all(old[name] == before and solution.plan[name] == [after] for name, before, after in kept.changes)
    assert solution.score.objective == least
    capped = solvers.solve(network, keep=old, max_changes=fewest + 1, work=0.15)
    assert len(capped.kept.changes) <= fewest + 1
    assert capped.score.objective == min(cost for changes, cost in plans if changes <= fewest + 1)
    if fewest:
        assert solvers.solve(network, keep=old, max_changes=fewest - 1, work=0.3).verdict == "infeasible"


@pytest.mark.parametrize("seed", range(6))
def test_a_cell_that_shrinks_keeps_its_most_useful_channels(seed):
    network = replace(random_cells(seed, cells=3, channels=7), demand=ints([2, 1, 1]))
    old = {"C0": [3, 6, 9], "C1": [5], "C2": [4 + seed]}
    plans = product(range(3, 10), repeat=4)
    rising = sorted(((a != 3) + (b not in (6, 9)) + (c != 5) + (d != 4 + seed), [a, b, c, d]) for a, b, c, d in plans)
    fewest = next((changes for changes, plan in rising if check_cells(network, ints(plan)).feasible), None)
    solution = solvers.solve(network, keep=old, work=0.3)
    assert (len(solution.kept.changes) if solution.score.feasible else None) == fewest
    assert fewest is None or solution.kept.least_changes == fewest


def test_a_cap_buys_less_interference(data):
    network = solvers.read(data / "calma" / "scen06")
    old = solvers.solve(network, "greedy")
    costs = [solvers.solve(network, keep=old, max_changes=cap, work=0.2).score.objective for cap in (0, 10, 60)]
    assert old.score.objective == costs[0] > costs[1] > costs[2]


def test_scen02_gets_its_last_links_back(data):
    network = solvers.read(data / "calma" / "scen02")
    old = solvers.solve(select(network, np.arange(len(network.ids) - 20)), work=0.5)
    solution = solvers.solve(network, keep=old, work=20)
    assert solution.score.feasible and len(solution.kept.added) == 20
    assert len(solution.kept.changes) == solution.kept.least_changes


def test_the_command_lists_changes_and_refuses_a_foreign_plan(tmp_path, capsys):
    network, old = str(write_calma(tmp_path)), tmp_path / "old.csv"
    old.write_text("id,frequency\n1,20\n2,120\n4,10\n7,120\n9,10\n")
    assert main(["solve", network, "--keep", str(old), "--seconds", "0.5"]) == 0
    assert "changes: 1, proved least\n  7: 120 -> 110\nremoved: 9" in capsys.readouterr().out
    old.write_text("id,frequency\nx,20\ny,120\n")
    assert main(["solve", network, "--keep", str(old)]) == 2
    assert "for another network" in capsys.readouterr().err


def test_another_link_changes_if_that_costs_less():
    """Moving b or c mends the hard rule, but only c can also come next to a."""
    pairs = [(1, 2, Rule.AT_LEAST, 2, HARD), (0, 2, Rule.AT_LEAST, 1, HARD), (0, 2, Rule.EXACTLY, 1, 2)]
    solution = solvers.solve(plain_links(3, range(6), pairs), keep={"a": 0, "b": 4, "c": 3}, work=0.3)
    assert (solution.kept.changes, solution.score.objective) == ([("c", 3, 1)], 0)


@pytest.mark.parametrize("seed", range(24))
def test_cells_are_kept_on_their_whole_objective(seed):
    network = random_cells(seed, cells=5, periods=3 * (seed % 4 > 0), channels=5, most_demand=1)
    if seed % 3 == 0:
        damage = network.relations.damage.copy()
        damage[0, 0, 0] = 1e12
        network = replace(network, relations=network.relations._replace(damage=damage))
    old = np.array([np.random.default_rng([seed, k]).choice(network.domain(k)) for k in range(5)])
    rising = sorted((np.sum(plan != old), plan.tolist()) for plan in all_plans(network))
    cap = next((changes for changes, plan in rising if not score_cells(network, plan)[0]), 0) + seed % 2
    scores = [score_cells(network, plan) for changes, plan in rising if changes <= cap]
    least = min((cost for broken, cost in scores if not broken), default=None)
    solution = solvers.solve(
        network, keep=dict(zip(network.ids, old.tolist(), strict=True)), max_changes=np.int64(cap), work=0.15
    )
    assert solution.score.objective == (least and pytest.approx(least, abs=1e-3))


@pytest.mark.parametrize("seed", range(8))
def test_no_change_within_a_generous_cap_can_be_taken_back_for_nothing(seed):
    network = random_cells(seed, cells=12, channels=14, most_demand=1)
    old = solvers.solve(network, "greedy")
    solution = solvers.solve(network, keep=old, max_changes=12, work=0.2, seed=seed)
    assert solution.score.feasible
    for name, before, _ in solution.kept.changes:
        undone = solvers.check(network, solution.plan | {name: [before]})
        assert not undone.feasible or undone.objective > solution.score.objective


def test_an_old_plan_that_breaks_nearly_every_rule_is_mended_within_the_budget():
    """Each link needs a distance from the next five. All begin on one frequency, which every sixth can keep."""
    ids = tuple(f"L{k}" for k in range(600))
    pairs = Pairs.from_rows([(k, k + step, Rule.AT_LEAST, 10, HARD) for step in range(1, 6) for k in range(600 - step)])
    network = LinkNetwork(ids=ids, domains=(np.arange(140),), domain_of=np.zeros(600, np.int64), pairs=pairs)
    solution = solvers.solve(network, keep=dict.fromkeys(ids, 0), work=0.5)
    assert solution.score.feasible and solution.work < 0.75
    assert solution.kept.least_changes <= 500 <= len(solution.kept.changes) < 520


def test_a_plan_past_the_cap_loses_to_a_dearer_one_within_it():
    network = plain_links(2, range(4), [(0, 1, Rule.AT_LEAST, 3, 5)])
    lowering = lowered(network).lowering.keeping(Preassigned.from_rows([(0, 1, 1), (1, 2, 1)]))
    old, past = (lowering.choice_of(ints(plan)) for plan in ([1, 2], [0, 3]))
    tight, loose = (WithinCap(Goal(lowering.network), cap) for cap in (1, 2))
    assert tight.rank(old) < tight.rank(past) and loose.rank(past) < loose.rank(old)
