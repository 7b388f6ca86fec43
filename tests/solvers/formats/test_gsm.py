"""ARFCN 1023 and 0 are adjacent, wherever numbers are ARFCNs."""

import pytest

import solvers
from pipeline.records.instances import StoredInstances
from pipeline.records.store import Store
from solvers.formats.tables.folder import write_folder
from tests.support.files import SCENARIO_TEXT
from tests.support.reading import read

BAND = "1021..1023 0..2"
NETWORKS = {
    "cells": {"cells": f"id,demand,frequencies\na,1,{BAND}\nb,1,{BAND}\n", "relations": "cell,other,gap\na,b,4\n"},
    "links": {"links": f"id,frequencies\na,{BAND}\nb,{BAND}\n", "constraints": "first,second,gap\na,b,4\n"},
}


@pytest.mark.parametrize("family", NETWORKS)
def test_distances_are_true_and_numbers_are_the_users(family, tmp_path):
    network, _ = read(tmp_path / "net", NETWORKS[family])
    assert "are 1 apart" in solvers.check(network, {"a": 1023, "b": 0}).violations[0].message
    assert solvers.solve(network, objective="span", work=0.05).score.objective == 4
    lowest = solvers.solve(network, objective="largest", work=0.05)
    assert (sorted(lowest.plan.values()), lowest.score.objective, lowest.trace[-1].objective) == ([[1], [1021]], 1, 1)
    kept = solvers.solve(network, keep={"a": 1022, "b": 1023}, work=0.05).kept
    assert kept.changes == [("b", 1023, 2)]


@pytest.mark.parametrize("family", NETWORKS)
@pytest.mark.parametrize("numbering", ["ARFCN", "plain"])
def test_the_numbering_survives_writing_and_storing(family, numbering, tmp_path):
    network, _ = read(tmp_path / "net", NETWORKS[family] | {"settings": f"setting,value\nnumbering,{numbering}\n"})
    assert solvers.check(network, {"a": 1023, "b": 0}).feasible == (numbering == "plain")
    write_folder(tmp_path / "again", network)
    (store := Store(tmp_path)).folder.mkdir()
    StoredInstances(store).keep({network.fingerprint(): network}, [])
    for again in (solvers.read(tmp_path / "again"), StoredInstances(store).load(network.fingerprint())):
        assert (again.fingerprint(), again.scale) == (network.fingerprint(), network.scale)


@pytest.mark.parametrize(
    ("title", "band", "apart"),
    [("ARFCNs", "10 1000", 34), ("frequencies", "10 1000", 990), ("frequencies", "0..1000", 990)],
)
def test_other_numbers_are_arfcns_only_by_their_title(title, band, apart, tmp_path):
    network, _ = read(tmp_path, NETWORKS["links"] | {"links": f"id,{title}\na,{band}\nb,{band}\n"})
    assert solvers.check(network, {"a": 10, "b": 1000}).metrics["span"] == apart


def test_current_and_forbidden_channels_are_placed_too(tmp_path):
    files = {"links": f"id,frequencies,current\na,{BAND},2\nb,{BAND},\n", "penalties": "link,frequency\nb,1022\n"}
    assert solvers.solve(read(tmp_path, NETWORKS["links"] | files)[0], work=0.05).plan == {"a": [2], "b": [1021]}


def test_a_cost_259_scenario_may_wrap(tmp_path):
    blocked = " ".join(map(str, range(9, 1020)))
    (tmp_path / "wide").write_text(SCENARIO_TEXT.replace("(1, 9);", f"(0, 1023); GLOBALLY_BLOCKED_CHANNELS {blocked};"))
    score = solvers.check(read(tmp_path / "wide")[0], {"a": [1023, 0], "b": 4, "c": 7})
    assert "are 1 apart; the co-cell" in score.violations[0].message


def test_a_column_keeps_each_cell_of_the_tables_in_its_band(tmp_path):
    files = NETWORKS["cells"] | {"cells": "id,demand,Band\na,1,GSM 900\nb,1,DCS\n"}
    network, _ = read(tmp_path, files, frequencies="1 2 600 601")
    assert [network.domain(cell).tolist() for cell in (0, 1)] == [[1, 2], [600, 601]]
    with pytest.raises(solvers.InputError, match=r"line 3.* line 2 has another band and the same frequencies"):
        read(tmp_path, files | {"cells": "id,demand,Band\na,1,2.4 GHz\nb,1,5 GHz\n"}, frequencies="1 6 36 40")
