"""Deployments of real radios: an exact duplex gap, several radios on one hop, and sites on the globe."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import solvers
from pipeline.cli import main
from solvers import Deployment, InputError
from solvers.deployment import minimal as module
from solvers.deployment.chains import cheapest_repairs
from solvers.deployment.choices import RULES
from solvers.deployment.lookahead import _duplex_partners
from solvers.deployment.minimal import minimal, price_of
from solvers.model.deployment.arrived import Arrived
from solvers.model.deployment.checker import check_scenario, replay
from solvers.model.deployment.online import RepairLimits
from solvers.model.deployment.scenario import Gaps
from solvers.model.errors import WrongResultError
from solvers.model.links.network import HARD
from solvers.model.solution import Found
from solvers.papers.dupont.branch_and_bound import enumerate_sites, freed_paths
from solvers.papers.dupont.tabu_repair import tabu_repair
from tests.solvers.formats.saving import NETWORKS, write_tables
from tests.support.brute_force import fewest_changes
from tests.support.by_definition import score_deployment
from tests.support.instances import first_blocking, random_scenario


def radios(seed):
    """Hops are drawn with repeats. One in four has a single frequency for both ways."""
    hops = np.random.default_rng(seed).choice(list(combinations(range(5), 2)), 6)
    scenario = replace(random_scenario(seed, values=9), ends=hops)
    if seed % 4:
        return replace(scenario, gaps=Gaps(4, 2, 1, 1), duplex_rule="exactly")
    between = scenario.pair_gaps[scenario.pair_gaps[:, 0] != scenario.pair_gaps[:, 1] ^ 1]
    return replace(scenario, domain=np.arange(6), gaps=Gaps(0, 0, 2, 1), pair_gaps=between, duplex_rule="exactly")


BLOCKED = [seed for seed in range(100) if first_blocking(radios(seed))][:30]


@pytest.mark.parametrize("seed", range(8))
def test_any_plan_scores_as_the_manual_defines(seed):
    scenario = radios(seed)
    for plan in np.random.default_rng(seed).integers(0, 9, (20, 12)):
        assert check_scenario(scenario, plan).metrics["broken"] == score_deployment(scenario, plan)[0]


def test_the_checker_sees_a_logged_pair_that_is_too_far_apart():
    log = [{"link": "L0", "outcome": "placed", "frequencies": [0, 5]}]
    with pytest.raises(WrongResultError, match="left in conflict"):
        replay(radios(1), Found(np.array([0, 5, *[-1] * 10]), None, log=log))


def test_minimal_equals_brute_force_with_chains_and_without(monkeypatch):
    prices, usual = [], module.CHAIN_WORK
    for seed in BLOCKED:
        (arrived, link), rng = first_blocking(radios(seed)), np.random.default_rng(seed)
        arrived.price = {path: int(rng.choice([HARD, 1, 1, 2, 5])) for path in arrived.value if seed % 3 == 0}
        free = [path for path in arrived.sender if arrived.price.get(path) != HARD]
        least = fewest_changes(radios(seed), arrived, free, lambda path, price=arrived.price: price.get(path, 1))
        for work in (usual, 1e-9):
            monkeypatch.setattr(module, "CHAIN_WORK", work)
            repair = minimal(arrived, link, RepairLimits(2, 300), solvers.Search())
            assert (repair.values and price_of(arrived, repair.values), repair.bound) == (least, least), seed
        prices.append(least)
    assert {None, 2, 4} <= set(prices)


def test_the_chains_alone_find_the_cheapest_repairs():
    for seed in BLOCKED:
        arrived, _ = first_blocking(radios(seed))
        if (least := fewest_changes(radios(seed), arrived, list(arrived.sender))) is not None:
            repairs, bound = cheapest_repairs(arrived, solvers.Search(work=2))
            assert ({price_of(arrived, repair) for repair in repairs}, bound) == ({least}, least), seed


def test_branch_and_bound_equals_brute_force():
    for seed in BLOCKED:
        arrived, link = first_blocking(radios(seed))
        repair = enumerate_sites(arrived, link, 10**9, solvers.Search())
        least = fewest_changes(radios(seed), arrived, freed_paths(arrived, link))
        assert (repair.values and len(repair.values) - 2) == least, seed


def test_tabu_moves_both_paths_and_leaves_frozen_ones_alone():
    repaired = 0
    for seed in BLOCKED:
        arrived, link = first_blocking(scenario := radios(seed))
        arrived.price = {0: HARD}
        if values := tabu_repair(arrived, link, RepairLimits(3, 500), solvers.Search()).values:
            plan = scenario.domain[[(arrived.value | values)[path] for path in range(2 * link + 2)]]
            assert 0 not in values and set(abs(plan[::2] - plan[1::2])) == {scenario.gaps.duplex}
            repaired += 1
    assert repaired > 3


@pytest.mark.parametrize("online", RULES)
@pytest.mark.parametrize(("kernel", "repair"), [("cnt", "minimal"), ("none", "rep-lbb"), ("sol", "rep")])
def test_every_method_keeps_the_gap(online, kernel, repair):
    scenario = replace(radios(1), domain=np.array([*range(6), *range(20, 26)]), gaps=Gaps(20, 2, 1, 1))
    chosen = {"online": online, "kernel": kernel, "repair": repair, "kernel_links": 2}
    plan = solvers.solve(scenario, "deploy", work=9, parameters=chosen).plan
    assert [abs(out - back) for out, back in plan.values()] == [20] * 6


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("duplex", [0, 3])
def test_lookahead_knows_each_frequencys_partners(exact, duplex):
    domain = np.array([0, 1, 3, 4, 6, 9, 10])
    for value, (a, b, c, d) in zip(domain, _duplex_partners(Arrived(domain, Gaps(duplex), exact)).T, strict=True):
        apart = abs(domain - value)
        assert [*domain[a:b], *domain[c:d]] == list(domain[apart == duplex if exact else apart >= duplex])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("duplex,28", "duplex,29", "line 7: .* exactly 29 apart, and no two frequencies are"),
        ("receive,14", "receive,35", "line 7: .* exactly 28 apart, but transmit_receive asks for 35"),
        ("exactly", "roughly", "line 7: duplex_rule must be at least or exactly, not 'roughly'"),
    ],
)
def test_a_rule_that_no_link_can_keep_is_refused(old, new, message, tmp_path):
    settings = (NETWORKS["deployment"]["settings"] + "duplex_rule,exactly\n").replace(old, new)
    with pytest.raises(InputError, match=message):
        solvers.read(write_tables(tmp_path, NETWORKS["deployment"] | {"settings": settings}))


def test_a_live_deployment_on_the_globe_keeps_its_rule_and_takes_a_second_radio(tmp_path):
    state = str(tmp_path / "state.json")
    for step in (
        ["init", state, "--frequencies", "D2", "--duplex", "910", "--duplex-rule", "exactly"],
        ["add-site", state, "A", "--latitude", "60", "--longitude", "-10"],
        ["add-site", state, "B", "--latitude", "60", "--longitude", "-9.8"],
        ["add", state, "main", "A", "B"],
        ["add", state, "extra", "B", "A"],
    ):
        assert main(["deployment", *step]) == 0
    deployment = Deployment.load(state)
    assert [abs(out - back) for out, back in deployment.plan.values()] == [910, 910]
    assert np.hypot(*np.diff(deployment.instance.positions, axis=0)[0]) == pytest.approx(0.2 * 55.8, rel=1e-3)
    assert main(["deployment", "add-site", state, "C", "60", "-9"]) == 2
    assert main(["deployment", "add-site", state, "C", "--latitude", "100", "--longitude", "60"]) == 2


def test_sites_in_degrees_survive_tables_and_states(tmp_path):
    sites = "Site,Lat,Long\nCôte,51°12'N,4.4\nHill,51.3,4.4\n7,51.2,4.5\n"
    scenario = solvers.read(write_tables(tmp_path / "net", NETWORKS["deployment"] | {"sites": sites}))
    assert np.diff(scenario.positions, axis=0)[0] == pytest.approx([0, 11.12], abs=0.01)
    assert main(["generate", str(tmp_path / "net"), str(tmp_path / "again.xlsx")]) == 0
    Deployment.from_plan(scenario, solvers.solve(scenario).plan).save(tmp_path / "state.json")
    again, live = solvers.read(tmp_path / "again.xlsx"), Deployment.load(tmp_path / "state.json").instance
    assert scenario.fingerprint() == again.fingerprint() == live.fingerprint()
