"""Every file, column and row is used under its usual name, or is named in a warning if it cannot matter."""

import re

import pytest

import solvers
from pipeline.cli import main
from tests.support.files import write_calma
from tests.support.reading import read, relations_of, written

CELLS = {"cells": "id,demand,frequencies\nA,2,1..9\nB,1,1..9\nC,1,1..9\n", "relations": "cell,other,gap\nA,B,2\n"}
LINKS = {"links": "id,frequencies\na,1..9\nb,1..9\n", "constraints": "first,second,gap\na,b,2\n"}


@pytest.mark.parametrize(
    "header",
    [
        "Cell,Other,Gap (channels)",
        "Victim,Interferer,Min. separation [ch]",
        "Serving cell,Neighbour,gap_channels",
        "Cell A,Cell B,Required gap",
    ],
)
def test_usual_titles_are_recognised(header, tmp_path):
    network, said = read(tmp_path, CELLS | {"relations": f"{header}\nA,B,2\n"})
    assert (relations_of(network), said) == ({"AB": (2, False, 0, 0)}, "")


def test_units_are_converted_to_that_of_the_frequencies(tmp_path):
    links = "Link,Frequencies (GHz),Current (MHz)\na,7.1285 7.1565,7128.5\nb,7.1285 7.1565,\n"
    network, said = read(tmp_path, {"links": links, "constraints": "Link A,Link B,Separation (kHz)\na,b,28000\n"})
    score = solvers.check(network, {"a": 7.1565, "b": 7.1565})
    messages = ["link a moved from 7.1285 to 7.1565", "links a and b are 0 apart and need at least 0.028"]
    assert ([violation.message for violation in score.violations], said) == (messages, "")


def test_a_gap_in_channels_counts_the_channel_spacing(tmp_path):
    tables = {
        "cells": "id,demand,frequencies (kHz)\nA,1,935200-936000 step 200\nB,1,935200\n",
        "relations": "cell,other,Gap (channels),Co-channel (%)\nA,B,2,15\n",
    }
    with pytest.raises(solvers.InputError, match="is a gap of 2 channels 2 or 400"):
        read(tmp_path, tables)
    network, said = read(tmp_path, tables | {"settings": "setting,value\nChannel spacing (MHz),0.2\n"})
    assert (relations_of(network), network.scale.distance(2), said) == ({"AB": (2, False, 0.15, 0)}, 400, "")


def test_a_row_of_units_counts_as_the_titles_units(tmp_path):
    links, constraints = "id,frequencies\n,MHz\na,7128\nb,7156\n", "first,second,gap\n-,-,[kHz]\na,b,29000\n"
    network, said = read(tmp_path, {"links": links, "constraints": constraints})
    assert (network.pairs.distance.tolist(), said) == ([29], "")


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ({"relations": "cell,other,gap,Grund\nA,B,2,Hang\n"}, "relations.csv, line 1: the column 'Grund' is not read"),
        ({"relations": "cell,other,gap,Gap (km)\nA,B,2,3\n"}, r"the column 'Gap \(km\)' is not read"),
        ({"relations": "cell,other,gap\nA,B,2\n# B to C\n"}, "line 3: this row is a comment"),
        ({"cells": CELLS["cells"] + "Total,4,\n"}, "line 5: this row holds the totals"),
        ({"relations": "cell,other,gap,\nA,B,2,ask Ann\n"}, "line 2: column 4 has no title"),
        ({"relations old": "cell,other,gap\nB,C,1\n"}, "relations old.csv: this file is not read"),
        ({"relations": "cell,other,gap,Note on handover\nA,B,2,3\n"}, "the column 'Note on handover' is not read"),
        ({"survey.pdf": "%PDF"}, "survey.pdf: this file is not read"),
        ({"sites": "id,x,y\nS,1,2\n"}, "sites.csv: this file is not read"),
    ],
)
def test_what_is_left_unread_is_named(files, warning, tmp_path):
    network, said = read(tmp_path, CELLS | files)
    assert re.fullmatch(f".*{warning}.*", said)
    assert (network.ids, relations_of(network)) == (("A", "B", "C"), {"AB": (2, False, 0, 0)})


def test_a_cell_that_is_only_called_total_is_read(tmp_path):
    network, said = read(tmp_path, CELLS | {"cells": CELLS["cells"] + "Total,3,1..9\n"})
    assert (network.ids[-1], said) == ("Total", "")


def test_the_files_that_systems_leave_behind_are_not_worth_a_word(tmp_path):
    assert read(tmp_path, CELLS | {".DS_Store": "", "Thumbs.db": "", "~$cells.xlsx": ""})[1] == ""


def test_a_plan_beside_the_tables_is_not_called_unread_by_the_command_that_reads_it(tmp_path, capsys):
    written(tmp_path, LINKS | {"mine": "id,frequency\na,1\nb,3\n", "theirs": "id,frequency\n"})
    assert main(["check", str(tmp_path), str(tmp_path / "mine.csv")]) == 0
    assert re.findall(r"warning: .*/(\w+).csv", capsys.readouterr().err) == ["theirs"]


def test_many_warnings_of_a_kind_are_summed_up(tmp_path):
    said = read(tmp_path, LINKS | {"constraints": "first,second,gap\n" + "A,b,2\n" * 9})[1].splitlines()
    assert len(said) == 5 and said[-1].endswith("There are 4 more like this, in lines 7, 8, 9, 10")


def test_a_refusal_lists_the_columns_that_were_found_and_those_that_are_missing(tmp_path):
    with pytest.raises(solvers.InputError, match=r"line 1: .* Found: Link, Owner, Length\. Missing: frequencies"):
        read(tmp_path, LINKS | {"links": "Link,Owner,Length\na,us,3\n"})


def test_a_band_serves_tables_that_name_none_and_no_others(tmp_path):
    assert read(tmp_path, LINKS | {"links": "id\na\nb\n"}, frequencies="1,6,11")[0].domain(0).tolist() == [1, 6, 11]
    with pytest.raises(solvers.InputError, match="names its own frequencies"):
        read(tmp_path, LINKS, frequencies=5)


@pytest.mark.parametrize(
    ("names", "sites", "warning"),
    [
        (["Quarry", "QUARRY", "Zoo"], "QQZ", "line 3: .* is read as that"),
        (["Côte 1", "Zoo", "cote_1"], "CZC", "line 4: .* is read as that"),
        (["Sør", "Sår", "Sår"], "SSS", "^$"),
        (["Бой", "Бои", "Бои"], "БББ", "^$"),
        (["Quarry", "Quarry", ""], "QQs", "^$"),
        (["7", "7.0", "8"], "778", "^$"),
    ],
)
def test_cells_of_one_site_keep_their_rule_however_it_is_written(names, sites, warning, tmp_path):
    cells = "id,site,demand,frequencies\n" + "".join(f"{k},{own},1,1..9\n" for k, own in zip("ABC", names, strict=True))
    network, said = read(tmp_path, CELLS | {"cells": cells, "relations": "cell,other,gap\n"})
    assert "".join(site[0] for site in network.sites) == sites and len(set(network.sites)) == 2
    assert re.search(warning, said)


def test_coordinates_tell_whether_a_blank_site_is_the_one_above(tmp_path):
    rows = "A,Quarry,0,0,1,1..9\nB,,0,0,1,1..9\nC,,,,1,1..9\nD,,5,5,1,1..9\n"
    network, said = read(tmp_path, CELLS | {"cells": f"id,site,x,y,demand,frequencies\n{rows}"})
    assert (network.sites, said) == (("Quarry", "Quarry", "Quarry", "site of D"), "")


def test_cells_with_a_dash_for_their_site_do_not_share_one(tmp_path):
    cells = "id,site,demand,frequencies\nA,-,1,1..9\nB,-,1,1..9\nC,Zoo,1,1..9\n"
    assert len(set(read(tmp_path, CELLS | {"cells": cells})[0].sites)) == 3


@pytest.mark.parametrize("back", ["", "B,A,,yes\n", "B,A,1,yes\n"])
def test_a_gap_adds_to_a_handover_and_never_weakens_it(back, tmp_path):
    relations = f"cell,other,gap,handover\nA,B,1,yes\n{back}"
    network, said = read(
        tmp_path, CELLS | {"relations": relations, "settings": "setting,value\nhandover_bcch_bcch,2\n"}
    )
    plans = ({"A": own, "B": [1], "C": [1]} for own in ([2, 8], [8, 2], [8, 1]))
    assert ([solvers.check(network, plan).feasible for plan in plans], said) == ([False, True, False], "")
    assert solvers.solve(network, objective="span", work=0.05).score.objective == 2


def test_ids_come_back_as_they_were_given(tmp_path):
    ids = ["7.0", "007.50", "1e3", "0012"]
    links = "id,frequencies\n" + "".join(f"{name},1..9\n" for name in ids)
    network, said = read(tmp_path / "net", {"links": links, "constraints": "first,second,gap\n7,12,1\n"})
    assert (list(network.ids), network.pairs.second.tolist()) == (ids, [3])
    assert said.endswith("line 2: there is no link '12', so it is read as '0012'")
    assert main(["solve", str(tmp_path / "net"), "--work=0.01", "--plan", str(tmp_path / "plan.csv")]) == 0
    assert re.findall("^(.*),[0-9]$", (tmp_path / "plan.csv").read_text(), re.M) == ids
    assert solvers.check(network, {"7": 1, "007.50": 1, "1e3": 1, "0012": 2}).feasible, "as the first release had it"


def test_a_name_that_may_be_either_of_two_ids_is_refused(tmp_path):
    with pytest.raises(solvers.InputError, match="unknown link '7': is it '07' or '007'"):
        read(tmp_path, {"links": "id,frequencies\n07,1\n007,1\nb,1\n", "constraints": "first,second,gap\n7,b,1\n"})


def test_the_benchmark_formats_also_name_what_they_leave_unread(tmp_path):
    assert "notes.txt: this file is not read" in read(write_calma(tmp_path / "calma", notes="Ask Ann."))[1]


def test_the_usual_remarks_beside_any_table_are_not_taken_for_rules(tmp_path):
    remarks = "Owner,Region,BSC,LAC,Vendor,Status,Address,City,Date,Length,Altitude,Height,Size,Role,Type,Mail,State"
    for k, tables in enumerate((CELLS, LINKS)):
        noted = {name: text.replace("\n", f",{remarks}\n", 1) for name, text in tables.items()}
        assert read(tmp_path / f"{k}", noted)[0].fingerprint() == read(tmp_path / f"{k}", tables)[0].fingerprint()
