import pytest

import solvers
from tests.support.files import write_calma


def test_greater_than_is_strict_and_weights_come_from_cst(tmp_path):
    network = solvers.read(write_calma(tmp_path))
    assert solvers.check(network, {1: 20, 2: 120, 4: 10, 7: 110}).objective == 2000
    assert solvers.check(network, {1: 120, 2: 20, 4: 10, 7: 110}).objective == 10


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"ctr": "1 2 D = 100\n1 9 C > 3\n"}, r"ctr.txt, line 2: link 9 is not among the links"),
        ({"ctr": "1 2 D < 100\n"}, r"ctr.txt, line 1: the operator"),
        ({"ctr": "1 2 D > 1x\n"}, r"ctr.txt, line 1: the distance must be a whole number"),
        ({"cst": "no prices"}, r"ctr.txt, line 3: cst.txt must give the price a1"),
        ({"dom": "1 4 10 20"}, r"dom.txt, line 1: domain 1 announces 4 values but has 2"),
        ({"var": "1 1\n1 1\n"}, r"var.txt, line 2: link 1 is defined twice"),
        ({"var": ""}, r"var.txt, line 1: there are no links"),
    ],
)
def test_a_broken_file_is_named_with_line_and_cause(tmp_path, files, message):
    with pytest.raises(solvers.InputError, match=message):
        solvers.read(write_calma(tmp_path, **files))


def test_every_public_network_is_read(data):
    networks = {folder.name: solvers.read(folder) for folder in (data / "calma").iterdir()}
    assert (len(networks["scen08"].ids), len(networks["scen08"].pairs.first)) == (916, 5744)
    assert all(len(network.pairs.first) for network in networks.values())


def test_sub0_is_solved_to_its_proven_optimum(data):
    assert solvers.solve(solvers.read(data / "calma" / "CELAR6-SUB0"), "lns", work=0.5).score.objective == 159
