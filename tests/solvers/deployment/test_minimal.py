import numpy as np
import pytest

import solvers
from solvers.auto.fewest_changes import Changed
from solvers.deployment import minimal as module
from solvers.deployment.minimal import minimal, price_of
from solvers.model.deployment.generator import synthetic_scenario
from solvers.model.deployment.online import RepairLimits
from solvers.model.deployment.scenario import with_domain
from solvers.model.links.network import HARD
from tests.support.brute_force import fewest_changes
from tests.support.instances import first_blocking, random_scenario

BLOCKED = [seed for seed in range(60) if first_blocking(random_scenario(seed, links=5, sites=4, values=8))][:16]


@pytest.mark.parametrize("by_chains", [True, False])
@pytest.mark.parametrize("seed", BLOCKED)
def test_minimal_equals_brute_force_with_prices_and_frozen_paths(seed, by_chains, monkeypatch):
    if not by_chains:
        monkeypatch.setattr(module, "CHAIN_WORK", 1e-9)
    scenario = random_scenario(seed, links=5, sites=4, values=8)
    arrived, link = first_blocking(scenario)
    rng = np.random.default_rng(seed)
    arrived.price = {path: int(rng.choice([HARD, 1, 1, 2, 5])) for path in arrived.value if seed % 2}
    free = [path for path in arrived.sender if arrived.price.get(path) != HARD]
    least = fewest_changes(scenario, arrived, free, lambda path: arrived.price.get(path, 1))
    repair = minimal(arrived, link, RepairLimits(), solvers.Search())
    if least is None:
        assert repair.values is None and link in repair.conflict
    else:
        assert price_of(arrived, repair.values) == repair.bound == least
        assert set(repair.values) <= set(free) and not repair.limit_hit


def test_a_repair_that_runs_out_of_budget_keeps_its_bound_below_its_price():
    parameters = {"online": "min-freq", "repair_work": 0.3}
    solution = solvers.solve(synthetic_scenario("17", seed=1), parameters=parameters, work=1e6)
    repaired = [event for event in solution.log if event["outcome"] == "repaired"]
    assert repaired
    for event in repaired:
        assert 1 <= event["bound"] <= len(event["changed"])
        assert event["limit_hit"] == (event["bound"] < len(event["changed"]))


def test_lookahead_drops_fewer_links_than_avail():
    def dropped(rule):
        scenarios = [with_domain(synthetic_scenario(name, seed=1), "D2") for name in ("20", "21", "22")]
        parameters = {"online": rule, "kernel": "none", "repair": "none"}
        return sum(solvers.solve(scenario, "deploy", parameters=parameters).score.objective for scenario in scenarios)

    assert dropped("lookahead") < dropped("avail")


def test_an_impossible_deployment_is_proved_so():
    solution = solvers.solve(random_scenario(0, values=4), work=1, parameters={"tabu_iterations": 100})
    assert solution.verdict == "infeasible" and solution.conflict[0].startswith("links L")


def test_a_proof_by_the_chains_is_kept_when_cp_sat_has_no_time(monkeypatch):
    monkeypatch.setattr(module, "fewest_changes", lambda problem, old, search, least, known: Changed(None, least))
    arrived, link = first_blocking(random_scenario(0, values=4))
    arrived.price = dict.fromkeys(arrived.value, HARD)
    assert link in minimal(arrived, link, RepairLimits(), solvers.Search()).conflict
