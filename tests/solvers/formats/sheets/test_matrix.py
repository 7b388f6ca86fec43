"""Relations as square matrices, and as lists of neighbours."""

import pytest

import solvers
from tests.support.reading import read, relations_of

CELLS = {"cells": "id,demand,frequencies\nA,2,1..9\nB,1,1..9\nC,1,1..9\n"}
GAPS = {
    "named": ",A,B,C\nA,3,1,0\nB,1,3,2\nC,0,2,3\n",
    "with a title and a corner": "Separations\n\ncell;A;B;C\nA;3;1;0\nB;1;3;2\nC;0;2;3\n",
    "in another order": "x,C,A,B\nB,2,1,3\nA,0,3,1\nC,3,0,2\n",
    "without names": "3,1,0\n1,3,2\n0,2,3\n",
    "names above": "A,B,C\n3,1,0\n1,3,2\n0,2,3\n",
    "names at the left": "A,3,1,0\nB,1,3,2\nC,0,2,3\n",
    "from pandas": ",0,1,2\n0,3.0,1.0,0.0\n1,1.0,3.0,2.0\n2,0.0,2.0,3.0\n",
    "from NumPy": "3.0e+00 1.0e+00 0.0e+00\n1.0e+00 3.0e+00 2.0e+00\n0.0e+00 2.0e+00 3.0e+00\n",
    "from R": "   A  B  C\nA  3  1  0\nB  1  3  2\nC  0  2  3\n",
    "upper half": ",A,B,C\nA,3,1,-\nB,,3,2\nC,,,3\n",
    "lower half": "3\n1,3\n0,2,3\n",
}


@pytest.mark.parametrize("form", GAPS)
def test_a_matrix_of_gaps_has_the_co_cell_gaps_on_its_diagonal(form, tmp_path):
    network, said = read(tmp_path, CELLS | {"relations": GAPS[form]})
    gaps = {"".join(sorted(pair)): own for pair, own in relations_of(network).items()}
    assert (gaps, network.co_cell.tolist(), said) == ({"AB": (1, False, 0, 0), "BC": (2, False, 0, 0)}, [3] * 3, "")


@pytest.mark.parametrize(
    ("name", "text", "wanted"),
    [
        ("relations", "Adjacent channel interference\n,A,B\nA,0,5\nB,0,0\n", (None, False, 0, 5)),
        ("adjacent_channel", "Victim,Interferer,Interference\nA,B,5\n", (None, False, 0, 5)),
        ("interference", "Victim,Interferer,Value\nA,B,5\n", (None, False, 5, 0)),
        ("separations", "From,To,Distance\nA,B,5\n", (5, False, 0, 0)),
    ],
)
def test_a_tables_name_or_title_says_what_its_values_are(name, text, wanted, tmp_path):
    network, said = read(tmp_path, CELLS | {name: text})
    assert (relations_of(network), said) == ({"AB": wanted}, "")


def test_in_matrices_of_damage_the_row_suffers(tmp_path):
    co, adjacent = ",A,B,C\nA,0,2,0\nB,1,0,0\nC,0,0,0\n", "adjacent_channel (%);A;B\nA;;2,5\nB;0;\n"
    network, said = read(tmp_path, CELLS | {"co_channel": co, "relations": adjacent, "gaps": "0,0,0\n0,0,2\n0,0,0\n"})
    wanted = {"AB": (None, False, 2, 0.025), "BA": (None, False, 1, 0), "BC": (2, False, 0, 0)}
    assert (relations_of(network), said) == (wanted, "")


@pytest.mark.parametrize(
    ("text", "wanted", "warning"),
    [
        ("0,0.5,0\n0,0,0\n0,0,0\n", {"AB": (None, False, 0.5, 0)}, ""),
        ("gap,A,B\nA,0,1\nB,2,0\n", {"AB": (1, False, 0, 0), "BA": (2, False, 0, 0)}, ""),
        (",A,B,Remarks\nA,0,1,ok\nB,0,0,\n", {"AB": (1, False, 0, 0)}, "the column 'Remarks' and any after it"),
    ],
)
def test_an_unusual_matrix_with_one_reading_is_read(text, wanted, warning, tmp_path):
    network, said = read(tmp_path, CELLS | {"relations": text})
    assert relations_of(network) == wanted and warning in said and bool(said) == bool(warning)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("relations", "3,1,0\n1,3,2\n", "Nor is it a matrix of the 3 cells"),
        ("relations", ",A,B,D\nA,0,1,0\nB,1,0,0\nD,0,0,0\n", "line 1: unknown cell 'D' in the matrix"),
        ("relations", ",A,B\nA,0,1\nA,1,0\n", "line 3: cell A has two rows"),
        ("relations", "0,1,0\n1,0,two\n0,2,0\n", "line 2, column gap: 'two' is not a number"),
        ("co_channel", "NaN,1,0\n1,0,2\n0,2,0\n", "line 1, column co_channel: 'NaN' is not a number"),
    ],
)
def test_a_wrong_matrix_is_refused_with_its_line(name, text, message, tmp_path):
    with pytest.raises(solvers.InputError, match=message):
        read(tmp_path, CELLS | {name: text})


@pytest.mark.parametrize(
    ("table", "corner", "name", "wanted"),
    [("relations", "", "Cell", (1, False, 0, 0)), ("neighbours", "Cell", "N", (None, True, 0, 0))],
)
def test_ids_that_look_like_titles_do_not_make_a_list_of_a_matrix(table, corner, name, wanted, tmp_path):
    cells = f"id,Demand (TRX),frequencies\n{name}1,1,1..9\n{name}2,1,1..9\n"
    network, said = read(tmp_path, {"cells": cells, table: f"{corner},{name}1,{name}2\n{name}1,0,1\n{name}2,0,0\n"})
    assert relations_of(network) == {f"{name}1{name}2": wanted} and "TRX" not in said


@pytest.mark.parametrize("above", ["", "gap,a,b,c\n"])
def test_a_symmetric_matrix_of_links_gives_each_constraint_once(above, tmp_path):
    links = "id,frequencies\na,1..9\nb,1..9\nc,1..9\n"
    matrix = above + ("a,0,1,0\nb,1,0,2\nc,0,2,0\n" if above else "0,1,0\n1,0,2\n0,2,0\n")
    pairs = read(tmp_path, {"links": links, "constraints": matrix})[0].pairs
    assert list(zip(pairs.first, pairs.second, pairs.distance, strict=True)) == [(0, 1, 1), (1, 2, 2)]


@pytest.mark.parametrize(
    "text",
    [
        "Source,Target\nA,B\nA,C\n",
        "Cell,Neighbor,Handovers\nA,B,120\nA,C,7\nA,Abroad,3\n",
        'Cell,Neighbours\nA,"B, C"\nB,\n',
        "Cell,N1,N2\nA,B,C\n",
        ",A,B,C\nA,,x,x\nB,,,\nC,,,\n",
        "cell,other,handover\nA,B,yes\nA,C,yes\n",
    ],
)
def test_neighbours_get_the_handover_separations(text, tmp_path):
    settings = "setting,value\nhandover_bcch_bcch,3\n"
    network, said = read(tmp_path, CELLS | {"Neighbors": text, "settings": settings})
    assert relations_of(network) == dict.fromkeys(("AB", "AC"), (None, True, 0, 0))
    assert network.handover == (3, 0, 0, 0)
    assert ("'Abroad'" in said and "'Handovers' are not read" in said) if "Abroad" in text else not said


def test_without_settings_neighbours_get_the_usual_separations_and_it_is_said(tmp_path):
    network, said = read(tmp_path, CELLS | {"neighbours": "Source,Target\nA,B\n"})
    assert network.handover == (2, 1, 1, 1) and "get the usual separations" in said
