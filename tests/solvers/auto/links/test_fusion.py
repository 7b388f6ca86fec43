from itertools import combinations, product

import numpy as np

from solvers.auto.links.dense import build_dense, total
from solvers.auto.links.fusion import fuse, new_fusion
from solvers.core.arrays import ints
from solvers.engines.links.flatten import flatten_links
from solvers.problems.links.network import Rule
from tests.support.instances import paired_links, plain_links


def child_of(dense, first, second):
    child = np.zeros_like(first)
    fuse(dense, new_fusion(dense), first, second, child)
    return child


def test_a_child_takes_the_good_half_of_each_parent():
    dense = build_dense(
        flatten_links(plain_links(4, range(4), [(0, 1, Rule.AT_LEAST, 3, 5), (2, 3, Rule.AT_LEAST, 3, 7)]))
    )
    assert child_of(dense, ints([0, 3, 1, 2]), ints([1, 2, 0, 3])).tolist() == [0, 3, 0, 3]


def test_a_chain_crosses_a_hill_that_single_flips_cannot():
    """Three links want to be equal, at 10 a pair, and each would rather be on 1, at 1."""
    pairs = [(a, b, Rule.EXACTLY, 0, 10) for a, b in combinations(range(3), 2)]
    dense = build_dense(flatten_links(plain_links(3, [0, 1], pairs, [(link, 1, 1) for link in range(3)])))
    assert child_of(dense, ints([0, 0, 0]), ints([1, 1, 1])).tolist() == [1, 1, 1]


def test_a_child_is_a_mix_and_nearly_always_the_best_one():
    best = 0
    for seed in range(60):
        flat = flatten_links(paired_links(seed, count=9))
        dense, counts = build_dense(flat), np.diff(flat.option_start)
        first, second = np.random.default_rng(seed).integers(counts, size=(2, len(counts)))
        child = child_of(dense, first, second)
        assert ((child == first) | (child == second)).all() and total(dense, child) <= total(dense, first)
        best += total(dense, child) == min(total(dense, ints(mix)) for mix in product(*zip(first, second, strict=True)))
    assert best >= 57
