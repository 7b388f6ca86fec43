"""Cell identities and root sequences against brute force, and the searches for them."""

from itertools import permutations, product

import numpy as np
import pytest

import solvers
from solvers.model.arrays import columns
from solvers.model.links.criteria import ranks_among
from solvers.model.links.network import HARD, Rule
from solvers.model.search import Search
from solvers.planning.lte.solving import linked
from solvers.search.annealing.kempe import Heat, KempeAnnealer
from solvers.search.from_links import lower_links
from solvers.search.network import rank_of
from solvers.search.relabelling import relabelled
from tests.support import codes


def plan_of(solution):
    return [own[0] for own in solution.plan.values()]


@pytest.mark.parametrize(("method", "work"), [("auto", 0.8), ("exact", 3)])
@pytest.mark.parametrize("seed", range(16))
def test_tiny_identities_agree_with_brute_force(tmp_path, seed, method, work):
    given = codes.identities(seed, codes=4 + seed % 3)
    plans = product(range(2, given["max_allowed_pci"] + 1), repeat=5)
    best = min(filter(None, (codes.triple_of(given, plan) for plan in plans)), default=None)
    solution = solvers.solve(solvers.read(codes.saved(tmp_path, given)), method, work=work if best else 3)
    assert (codes.triple_of(given, plan_of(solution)) if best else solution.verdict) == (best or "infeasible")


@pytest.mark.parametrize("seed", range(12))
def test_tiny_roots_agree_with_brute_force_and_are_proved(tmp_path, seed):
    given = codes.roots(seed)
    counts = {codes.changes_of(given, plan) for plan in product(range(7), repeat=5)} - {None}
    solution = solvers.solve(solvers.read(codes.saved(tmp_path, given)), work=1.5)
    if counts:
        assert codes.changes_of(given, plan_of(solution)) == solution.bound == min(counts)
    else:
        assert solution.verdict == "infeasible"


def test_with_codes_to_spare_the_remainders_lead_to_no_shuffle_and_a_bound(tmp_path):
    given = codes.identities(1, 26, 200) | {"top_neighbors": [], "num_top_neighbors": 0}
    network = solvers.read(codes.saved(tmp_path, given))
    solution, greedy = solvers.solve(network, work=6), solvers.solve(network, "greedy")
    clashes, shuffles, _ = codes.triple_of(given, plan_of(solution))
    assert shuffles == 0 and clashes < greedy.score.metrics["clashes"]
    assert network.criteria[0].worth <= solution.bound <= solution.score.objective


def test_kempe_chains_move_where_every_code_is_taken(tmp_path):
    """Seven cells that must all differ have seven codes, so no cell can move alone."""
    given = codes.identities(4, 7, 7) | {"top_neighbors": [], "num_top_neighbors": 0}
    rest = [[a, b] for a in range(7) for b in range(a + 1, 7) if [a, b] not in given["regular_neighbors"]]
    given |= {"second_level_neighbors": rest, "num_second_level_neighbors": len(rest)}
    lowering, search = lower_links(solvers.read(codes.saved(tmp_path, given))), Search(0, 0.05)
    best, start = min(codes.triple_of(given, plan) for plan in permutations(range(2, 9))), np.arange(7)
    search.start()
    choice = KempeAnnealer(lowering.network, 0).run(start, Heat(0.7, 0.02, 2), search)
    assert codes.triple_of(given, lowering.plan_of(choice).tolist()) == best
    assert rank_of(lowering.network, choice).cost < rank_of(lowering.network, start).cost


@pytest.mark.parametrize("across_kinds", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_relabelling_finds_the_best_permutation_that_no_rule_notices(seed, across_kinds):
    rng, kind = np.random.default_rng(seed), np.arange(6) % 2
    value, own = rng.integers(6, size=9), rng.integers(20, size=(9, 6)).astype(float)
    labels = [np.array(own) for own in permutations(range(6))]
    labels = [own for own in labels if (kind[own] == kind).all() or (across_kinds and (kind[own] != kind).all())]
    new = relabelled(value, own, kind, across_kinds)
    assert any(np.array_equal(label[value], new) for label in labels)
    assert own[np.arange(9), new].sum() == min(own[np.arange(9), label[value]].sum() for label in labels)


def test_a_rank_divides_the_heavier_weights_and_outweighs_the_others():
    assert ranks_among(np.array([1, 1, 1, 10, 20, 1000, 3000, -1, 0])) == [3000, 1000, 20, 10]
    assert ranks_among(np.array([4, 4, 4, 10, 10])) == []


def test_annealing_that_has_no_time_to_become_feasible_is_mended_and_not_dropped():
    """Most weights are so light that the first temperatures are far too low for the hard rules of the triangles."""
    rng, count = np.random.default_rng(0), 1500
    one, other = np.repeat(np.arange(count), 100), (np.arange(count)[:, None] + np.arange(1, 101)).ravel() % count
    weights = np.where(
        rng.random(len(one)) < 0.7, 1, rng.integers(3000, size=len(one)) * (1 + ((other - one) % 3 == 0))
    )
    rows = columns(one, other, Rule.AT_LEAST, 1, np.where(one // 3 == other // 3, HARD, weights))
    network = linked([range(3)] * count, [rows])
    assert solvers.solve(network, work=0.15).score.objective < 0.33 * weights.sum()
