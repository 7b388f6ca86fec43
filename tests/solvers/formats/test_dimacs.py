import pytest

import solvers
from tests.support.reading import read, relations_of


def test_a_geom_graph_is_read_and_solved(data):
    network = solvers.read(data / "geom" / "GEOM20.col")
    solution = solvers.solve(network, objective="span", work=1)
    assert len(network.carriers) == 118 and solution.bound <= solution.score.objective


def graph(text, folder):
    (folder / "g.col").write_text(text.replace("/", "\n"))
    return read(folder / "g.col")


@pytest.mark.parametrize(
    ("text", "ids", "warning"),
    [
        ("p band 3 2 4/e 1 2 2/e 2 3 1", "123", "line 1: '4', after the number of edges, is not read"),
        ("p band 3 2/e 1 2 2/e 2 1 2/e 2 3 1/e 3 2 1", "123", ""),
        ("p edge 3 4/e 1 2 2/e 2 1 2/e 2 3/e 3 2", "123", ""),
        ("p band 3 2/e 0 1 2/e 1 2 1", "012", ""),
        ("p band 3 3/e 1 2 1/e 2 1 2/e 2 3 1", "123", "line 3: this edge has the distance 1 in line 2; the larger"),
    ],
)
def test_a_graph_is_read_as_it_is_found(text, ids, warning, tmp_path):
    network, said = graph(text, tmp_path)
    assert {pair: own[0] for pair, own in relations_of(network).items()} == {ids[:2]: 2, ids[1:]: 1}
    assert network.ids == tuple(ids) and warning in said and bool(said) == bool(warning)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p band 3 2/e 0 1 2/e 2 3 1", "line 3: 3 vertices count from 0 or from 1, but there is a 0 in line 2"),
        ("p band 3 3/e 1 2 2/e 2 3 1", "line 3: the file has 2 of 3 edges; is it cut off"),
    ],
)
def test_an_inconsistent_graph_is_refused(text, message, tmp_path):
    with pytest.raises(solvers.InputError, match=message):
        graph(text, tmp_path)
