import pickle
import time
from dataclasses import replace

import numpy as np
import pytest

import solvers
from solvers.compiled import stopwatch
from solvers.model.arrays import ints
from solvers.model.deployment.generator import synthetic_scenario
from solvers.model.deployment.online import RepairLimits
from solvers.papers.common.cn_tabu import cn_tabu
from solvers.papers.dupont import tabu_repair as completion
from solvers.papers.dupont.branch_and_bound import enumerate_sites, freed_paths, limited_branch_and_bound
from solvers.papers.dupont.tabu_repair import tabu_repair
from tests.support.brute_force import all_completions, fewest_changes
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
        *first_blocking(synthetic_scenario("17")), RepairLimits(backtrack_limit=1), solvers.Search()
    )
    assert (repair.limit_hit, repair.backtracks, repair.tabu_calls) == (True, 1, 1)
    assert len(repair.values) > 2


def test_the_order_in_which_seeds_are_computed_does_not_matter():
    def backwards(function, items):
        return [function(item) for item in list(items)[::-1]][::-1]

    scenario, parameters = synthetic_scenario("17"), {"repair": "rep"}
    plain, other = (solvers.solve(scenario, "deploy", work=99, parameters=parameters, map=m) for m in (map, backwards))
    assert plain.score.metrics["tabu_calls"] > 0
    assert plain.log == other.log


def seeds_that_found(arrived, *changes):
    """A `map` whose seeds have changed so many paths each. None stands for one that found nothing."""
    first = len(arrived.domain) * np.arange(len(arrived.sender))
    before = ints(arrived.value.get(path, 0) for path in arrived.sender)

    def result(count):
        moved = (before + (np.arange(len(before)) < (count or 0))) % len(arrived.domain)
        return None if count is None else first + moved, 1

    return lambda task, seeds: map(result, changes)


def test_rep_takes_the_seed_that_changes_the_fewest_paths():
    arrived, link = first_blocking(synthetic_scenario("17"))
    repair = tabu_repair(arrived, link, RepairLimits(), solvers.Search(map=seeds_that_found(arrived, 5, None, 2, 7, 3)))
    assert list(repair.values) == [0, 1, 2 * link, 2 * link + 1]
    assert not repair.limit_hit


def test_what_seeds_found_before_the_deadline_still_counts_after_it():
    arrived, link = first_blocking(synthetic_scenario("17"))
    search = solvers.Search(seconds=1e-9, map=seeds_that_found(arrived, None, 5, 2))
    assert len(tabu_repair(arrived, link, RepairLimits(), search).values) == 2 + 2


def sent_away(task, seeds):
    return map(pickle.loads(pickle.dumps(task)), seeds)


@pytest.mark.parametrize("end", ["deadline", "deadline in another process", "ctrl-c"])
def test_seeds_stop_in_the_middle(end, monkeypatch):
    """No repair exists, so a seed would run for all of its million iterations, which are hundreds of chunks."""
    arrived, link = first_blocking(random_scenario(0, values=4))
    search, chunks = solvers.Search(seconds=3600, map=sent_away if "process" in end else map), []
    now, clock = time.time(), stopwatch.seconds()

    def chunk(*arguments):
        chunks.append(None)
        if len(chunks) == 3 and end == "ctrl-c":
            search.stop()
        elif len(chunks) == 3:
            monkeypatch.setattr(time, "time", lambda: now + 7200)
            monkeypatch.setattr(stopwatch, "seconds", lambda: clock + 7200)
        return cn_tabu(*arguments)

    monkeypatch.setattr(completion, "cn_tabu", chunk)
    repair = tabu_repair(arrived, link, RepairLimits(tabu_seeds=4, tabu_iterations=10**6), search)
    assert (repair.values, repair.limit_hit, len(chunks)) == (None, True, 3)


def test_among_the_least_repairs_the_one_that_leaves_most_room_wins():
    choices = 0
    for scenario in (random_scenario(seed, values=8) for seed in range(60)):
        arrived, link = first_blocking(scenario) or (None, None)
        if arrived and (repair := enumerate_sites(arrived, link, 10**9, solvers.Search()).values):
            freed = freed_paths(arrived, link)
            sites = {arrived.sender[path] for path in freed}

            def rank(values, arrived=arrived, sites=sites):
                changes = sum(values[path] != old for path, old in arrived.value.items())
                return changes, -sum(arrived.available_beside(site, values).sum() for site in sites)

            ranks = set(map(rank, all_completions(scenario, arrived, freed)))
            assert rank(arrived.value | repair) == min(ranks)
            choices += sum(changes == min(ranks)[0] for changes, _ in ranks) > 1
    assert choices >= 3
