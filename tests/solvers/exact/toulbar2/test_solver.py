import os
import signal
import sys
from itertools import combinations

import numpy as np
import pytest

import solvers
from solvers.exact.toulbar2 import solver as module
from solvers.exact.toulbar2.solver import BEST_FIRST, DEPTH_FIRST, RUSSIAN_DOLLS, VIRTUAL_ARC_CONSISTENCY, Toulbar2
from solvers.exact.toulbar2.terms import Patch, Terms
from solvers.model.arrays import ints
from solvers.model.links.network import Rule
from solvers.search.network import TABLE
from tests.support.costs import TINY, all_costs, lowered, tiny_case
from tests.support.instances import plain_links
from tests.support.processes import descendants, is_alive, once

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


@pytest.fixture(scope="module")
def toulbar2():
    with Toulbar2() as solver:
        yield solver


@pytest.fixture(scope="module")
def hard():
    """Sixteen links that all interfere, on a band that holds five. Nothing proves that in a test's time."""
    rng = np.random.default_rng(0)
    pairs = [(a, b, Rule.AT_LEAST, rng.integers(4, 9), rng.integers(50, 99)) for a, b in combinations(range(16), 2)]
    return Terms(lowered(plain_links(16, range(30), pairs, [(0, 0, 3), (1, 0, 3)])).network).whole()


@pytest.mark.parametrize("kind", TINY)
@pytest.mark.parametrize("seed", range(4))
def test_each_search_finds_the_optimum_and_never_claims_more(toulbar2, kind, seed):
    network = tiny_case(kind, seed).network
    terms, costs = Terms(network), all_costs(network)
    patch = terms.whole()
    cutoff = patch.dearest() + 1
    best = costs[0][0] - terms.base if costs else cutoff
    for settings in (BEST_FIRST | VIRTUAL_ARC_CONSISTENCY, DEPTH_FIRST, RUSSIAN_DOLLS):
        seen = []
        proof = toulbar2.solve(patch, cutoff, solvers.Search(), settings, mirror=seed > 0, watch=seen.append)
        assert proof.finished
        if costs:
            assert max(own.bound for own in seen) <= best
            assert proof.bound == pytest.approx(best) == patch.paid(proof.choice).sum()
        else:
            assert proof.choice is None and proof.bound >= cutoff


def test_a_cutoff_and_a_coarse_grain_give_true_bounds(toulbar2):
    pairs = [(0, 1, Rule.AT_LEAST, 1, 25), (1, 2, Rule.AT_LEAST, 1, 37), (0, 2, Rule.AT_LEAST, 1, 28)]
    patch = Terms(lowered(plain_links(3, [0, 1], pairs)).network).whole()

    def solved(cutoff, grain=0):
        proof = toulbar2.solve(patch, cutoff, solvers.Search(), DEPTH_FIRST, grain, mirror=True)
        return proof.bound, proof.choice is not None

    assert [solved(26), solved(25), solved(17.5), solved(26, 10)] == [(25, True), (25, False), (18, False), (20, True)]


def test_half_of_the_band_is_left_out_only_where_it_mirrors_the_other(toulbar2):
    patch = Patch(np.zeros((2, 2)), ints([0]), ints([1]), ints([0]), ints([TABLE]), np.array([5.0, 5, 5, 1]))
    assert toulbar2.solve(patch, 9, solvers.Search(), DEPTH_FIRST, mirror=True).bound == 1


def test_a_budget_of_work_is_repeatable(toulbar2, hard):
    def run(solver):
        search = solvers.Search(work=0.1)
        proof = solver.solve(hard, 10**4, search, BEST_FIRST)
        return proof.bound, proof.choice.tolist(), proof.finished, search.spent

    with Toulbar2() as other:
        assert (first := run(toulbar2)) == run(other)
    assert not first[2] and 0.1 <= first[3] < 0.11


def test_a_stop_keeps_the_plan_and_the_bound_and_the_next_job_runs(toulbar2, hard):
    search = solvers.Search(seconds=60)
    proof = toulbar2.solve(
        hard, 10**4, search, BEST_FIRST, watch=lambda own: own.bound and own.choice is not None and search.stop()
    )
    assert not proof.finished and 0 < proof.bound < hard.paid(proof.choice).sum()
    assert toulbar2.solve(hard, 1, solvers.Search(), BEST_FIRST).finished


@on_linux
@pytest.mark.parametrize(("victim", "how"), [(1, signal.SIGTERM), (0, signal.SIGKILL)])
def test_a_search_that_is_ended_from_outside_proves_nothing_and_leaves_nothing(hard, victim, how):
    before, ours = set(descendants(os.getpid())), []

    def end(proof):
        if proof.choice is not None and not ours:
            ours.extend(pid for pid in descendants(os.getpid()) if pid not in before)
            os.kill(ours[victim], how)

    with Toulbar2() as solver, pytest.warns(UserWarning, match="toulbar2 gave up"):
        proof = solver.solve(hard, 10**4, solvers.Search(seconds=60), BEST_FIRST, watch=end)
    assert not proof.finished and proof.bound < hard.paid(proof.choice).sum()
    assert len(ours) == 2 and once(lambda: not any(map(is_alive, ours)))


@on_linux
def test_a_search_that_runs_out_of_memory_proves_nothing(toulbar2, hard, monkeypatch):
    monkeypatch.setattr(module, "MEMORY", 2**20)
    large = hard._replace(**{name: np.tile(getattr(hard, name), 100) for name in ("one", "other", "at", "reach")})
    with pytest.warns(UserWarning, match="toulbar2 gave up"):
        assert not toulbar2.solve(large, 10**6, solvers.Search(seconds=30), BEST_FIRST).finished
