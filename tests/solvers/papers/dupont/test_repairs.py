from dataclasses import replace

import numpy as np

import solvers
from solvers.auto.links.fewest_changes import fewest_changes
from solvers.engines.deployment.repair import RepairLimits
from solvers.papers.dupont.branch_and_bound import enumerate_sites, freed_paths, limited_branch_and_bound
from solvers.problems.deployment.generator import scenario_look_alike
from tests.support.instances import first_blocking, random_scenario


def test_branch_and_bound_changes_as_few_paths_as_brute_force():
    outcomes = []
    for scenario in map(random_scenario, range(60)):
        if blocking := first_blocking(scenario):
            repair = enumerate_sites(*blocking, 10**9, solvers.Search())
            outcomes.append(repair.values and len(repair.values) - 2)
            assert outcomes[-1] == fewest_changes(scenario, blocking[0], freed_paths(*blocking))
    assert {None, 1, 2} <= set(outcomes)


def test_a_domain_of_several_words_gives_the_same_repairs():
    checked = 0
    for scenario in map(random_scenario, range(20)):
        if blocking := first_blocking(scenario):
            arrived, link = blocking
            small = enumerate_sites(arrived, link, 10**9, solvers.Search())
            # Copies of the lowest value push all the others into the second word.
            wide = first_blocking(replace(scenario, domain=np.append(np.zeros(64, int), scenario.domain)))
            large = enumerate_sites(*wide, 10**7, solvers.Search())
            if not large.limit_hit:
                assert len(large.values or ()) == len(small.values or ())
                checked += 1
    assert checked > 3


def test_a_hit_limit_is_recorded_and_falls_back_to_cn_tabu():
    repair = limited_branch_and_bound(
        *first_blocking(scenario_look_alike("17")), RepairLimits(backtrack_limit=1), solvers.Search()
    )
    assert (repair.limit_hit, repair.backtracks, repair.tabu_calls) == (True, 1, 1)
    assert len(repair.values) > 2


def test_the_order_in_which_seeds_are_computed_does_not_matter():
    def backwards(function, items):
        return [function(item) for item in list(items)[::-1]][::-1]

    scenario, parameters = scenario_look_alike("17"), {"repair": "rep"}
    plain, other = (solvers.solve(scenario, "deploy", work=99, parameters=parameters, map=m) for m in (map, backwards))
    assert plain.score.metrics["tabu_calls"] > 0
    assert plain.log == other.log
