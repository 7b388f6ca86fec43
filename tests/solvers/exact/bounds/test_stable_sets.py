from itertools import product

import numpy as np

import solvers
from solvers.exact.bounds.patterns import heaviest_stable_set


def test_the_heaviest_stable_set_is_that_of_brute_force():
    sets = np.array(list(product((0, 1), repeat=11)))
    for seed in range(40):
        rng = np.random.default_rng(seed)
        conflicts, weights = np.triu(rng.random((11, 11)) < rng.uniform(0.1, 0.7), 1), rng.integers(0, 9, 11)
        conflicts |= conflicts.T
        weight, members = heaviest_stable_set(conflicts, weights, solvers.Search())
        assert weight == weights[members].sum() == (sets @ weights)[~((sets @ conflicts) * sets).any(axis=1)].max()
        assert not conflicts[np.ix_(members, members)].any()


def test_it_claims_nothing_when_the_budget_ends():
    conflicts = np.triu(np.random.default_rng(0).random((200, 200)) < 0.05, 1)
    assert heaviest_stable_set(conflicts | conflicts.T, np.ones(200, np.int64), solvers.Search(work=0.001)) is None
