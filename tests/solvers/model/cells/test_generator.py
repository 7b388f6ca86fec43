import pytest

from solvers.model.cells.generator import HOURLY_ERLANG, synthetic_traffic


def test_synthetic_instances_have_the_published_sizes():
    b, d = synthetic_traffic("B_63_2"), synthetic_traffic("D")
    assert (b.traffic.shape, len(b.carriers), len(b.relations.victim)) == ((63, 6), 225, 2 * 1100)
    assert (d.traffic.shape, len(d.carriers), len(d.relations.victim)) == ((639, 13), 1411, 2 * 30_000)
    assert d.traffic.sum(axis=0) == pytest.approx(HOURLY_ERLANG)
