import pytest

from solvers.model.cells.generator import HOURLY_ERLANG, traffic_look_alike


def test_look_alikes_have_the_published_sizes():
    b, d = traffic_look_alike("B_63_2"), traffic_look_alike("D")
    assert (b.traffic.shape, len(b.carriers), len(b.relations.victim)) == ((63, 6), 225, 2 * 1100)
    assert (d.traffic.shape, len(d.carriers), len(d.relations.victim)) == ((639, 13), 1411, 2 * 30_000)
    assert d.traffic.sum(axis=0) == pytest.approx(HOURLY_ERLANG)
