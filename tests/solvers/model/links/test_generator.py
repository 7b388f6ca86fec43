import numpy as np
import pytest

from solvers.model.arrays import components
from solvers.model.links.generator import SIZES, synthetic_fappg
from solvers.model.links.network import HARD
from solvers.papers.common.flat_links import flatten_links


@pytest.mark.parametrize("name", SIZES)
def test_a_synthetic_instance_has_the_published_counts(name):
    network = synthetic_fappg(name)
    pairs, sums = network.pairs, network.cumulative
    first = np.append(pairs.first, np.repeat(sums.victim, np.diff(sums.term_start)))
    parts = components(len(network.ids), first, np.append(pairs.second, sums.disturber)).max() + 1
    hard = np.count_nonzero(pairs.weight == HARD)
    assert (parts, hard, len(pairs.weight) - hard, len(sums.victim)) == SIZES[name][:4]
    assert (len(network.ids), network.origin) == (int(name[3:]), "synthetic")


def test_the_seed_decides_the_instance():
    first, again, other = (synthetic_fappg("04_0064", seed).fingerprint() for seed in (0, 0, 1))
    assert first == again != other


def test_preprocessing_proves_two_violations_of_instance_25():
    assert flatten_links(synthetic_fappg("25_0106")).unavoidable == 2
