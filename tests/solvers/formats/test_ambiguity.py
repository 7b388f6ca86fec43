"""Input that may mean two things, which give different plans, is refused with its place and both readings."""

import pytest

import solvers
from solvers.formats.tables.folder import write_folder
from tests.solvers.formats.saving import write_workbook
from tests.solvers.formats.sheets.test_unread import CELLS, LINKS
from tests.support.files import FCC_FILES, ROADEF_TEXT, RULE_TABLES, SCENARIO_TEXT
from tests.support.reading import read, relations_of

SETTING = "setting,value\n"
CURVES = {"curves": "curve,distance,disturbance\nmask,0,3\nmask,2,0\n"}
WIFI = {"cells": "id,demand,frequencies\nA,1,36 40 44\nB,1,36 40 44\n"}
SPLIT_SUM = "constraint,victim,threshold,disturber,curve,multiplier\nRx1,a,4,b,mask,1\nRX 1,a,4,b,mask,0.5\n"
DOUBLED = {
    "constraints": "first,second,gap,weight\na,b,2,5\nb,a,2,5\n",
    "penalties": "link,frequency,weight\na,1,5\na,1,5\n",
    "cumulative": "victim,threshold,disturber,curve\na,1,b,mask\na,1,b,mask\n",
}


def slipped(table, old, new):
    return RULE_TABLES | {table: RULE_TABLES[table].replace(old, new, 1)}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (slipped("links", "polarisation", "polarsation"), "links.csv, line 1: .* Did you mean 'polarisation'"),
        (slipped("links", "polarisation", "Antenna polarity"), "Did you mean 'polarisation'"),
        (slipped("constraints", "crossed_gap", "crosed_gap"), "Did you mean 'crossed_gap'"),
        (slipped("constraints", "weight", "penality"), "Did you mean 'weight'"),
        (slipped("levels", "crossed_gap_0,crossed_gap_1", "crosed_0,crosed_1"), "unknown column 'crosed_0'"),
        (slipped("penalties", "other_frequency", "other_frequncy"), "Did you mean 'other_frequency'"),
        (slipped("intermodulation", "sends,,", "sends,4,"), "line 2: a gap and a weight belong to a link that rec"),
        (slipped("intermodulation", "Hill", "Hil"), "line 2.* are 'Hil' and 'Hill' one site, or two"),
        (slipped("intermodulation", "Hill,c", "Hall,c"), "line 2.* are 'Hill' and 'Hall' one site, or two"),
        (LINKS | CURVES | {"cumulative": SPLIT_SUM}, "line 3.* are 'RX 1' and 'Rx1' one constraint, or two"),
        (LINKS | {"domains": "domain,frequencies\nlow,1\nLow,2\n"}, "line 3.* are 'Low' and 'low' one domain, or two"),
        (LINKS | {"links": "id,frequencies,Forbidden\na,1..9,\nb,1..9,3\n"}, "'Forbidden' takes channels away"),
        (LINKS | {"constraints": "first,second,gap (octaves)\na,b,2\n"}, "as it stands, or in another unit"),
        (LINKS | {"constraints": "first,second,gap (MHz)\na,b,2\n"}, "line 2.* in MHz too, .* numbers of channels"),
        (LINKS | {"links": "id,frequencies,current (MHz)\na,1..9,935\nb,1,\n"}, "935 MHz is far from the frequencies"),
        (LINKS | {"constraints": "first,second,rule,gap\na,b,not,5 140\n"}, "is it 5140, or 5 and 140"),
        (LINKS | {"constraints": 'first,second,rule,gap\na,b,not,"1,2"\n'}, "is it 1.2, or 1 and 2"),
        (LINKS | {"links": "id;frequencies;current;price\na;7442.5 7446;7.446;1.250,5\n"}, "is it 7.446 or 7446"),
        (LINKS | {"links": "id,frequencies,current\na,7442.5 7446,7.446\n"}, "is it 7.446, far below .* or 7446"),
        (
            LINKS | {"constraints": "first,second,gap,Cost\na,b,2,5\n"},
            "do the numbers under 'Cost' belong to the rules",
        ),
        (LINKS | {"constraints": "first,second,Operator,gap\na,b,=,2\n"}, "'Operator'. Did you mean 'rule'"),
        (LINKS | {"constraints": "first,second,,gap\na,b,at most,2\n"}, "column 3 has no title; is its at most data"),
        (LINKS | {"levels": "link,power\na,30\n"}, "levels.csv, line 1: no header with the columns first, second"),
        (LINKS | {"penalties.ods": "?"}, "penalties.ods: this kind of file cannot be read"),
        (LINKS | {"penaltys": "link,frequency\na,1\n"}, "Did you mean penalties.csv"),
        (LINKS | CURVES, "cumulative.csv is missing"),
        *(
            (
                LINKS | CURVES | {"cumulative": DOUBLED["cumulative"].rpartition("a,")[0], name: text},
                f"{name}.csv, line 3: .* once or twice",
            )
            for name, text in DOUBLED.items()
        ),
        (CELLS | {"relations": "cell,other,gap,Separation\nA,B,2,3\n"}, "'Separation' and another both give gap"),
        (CELLS | {"relations": "cell,other,gap,\nA,B,2,3\n"}, "line 2: column 4 has no title; is its 3 data"),
        (CELLS | {"relations": "B,C,1\ncell,other,gap\nA,B,2\n"}, "line 1: is this row above the header data or a"),
        (CELLS | {"relations": ",A,B\nA,0,1\nB,2,0\n"}, "would be read as gaps, but they differ by direction"),
        (CELLS | {"relations": ",A,B,C\nA,0,1,0\nB,0,0,0\n"}, "line 3: .* no row for cell C: is it cut off, or"),
        (CELLS | {"relations": "cell,other,gap\nA,A,2\n"}, "line 2.* a relation needs two different cells"),
        (CELLS | {"relations (2)": "cell,other,gap\nB,C,1\n"}, r"\(2\).csv: this has the columns of a table of rules"),
        (CELLS | {"separations": "To be measured\n"}, "separations.csv, line 1: no header"),
        (CELLS | {"sectors": CELLS["cells"]}, "sectors.csv: both this and .*cells.csv are there"),
        (CELLS | {"penalties": "link,frequency\nA,1\n"}, "only radio links can have a table of penalties"),
        (CELLS | {"settings": SETTING + "co_site,2\n"}, "line 2: co_site can have no effect"),
        (CELLS | {"settings": SETTING + "handover_tch_tch,2\n"}, "line 2: handover_tch_tch can have no effect"),
        (CELLS | {"settings": SETTING + "frequencies,1..5\n"}, "line 2.* 6 is not among these. Which hold"),
        (CELLS | {"settings": SETTING + "co_cell (slots),2\n"}, "line 2: is co_cell in another unit"),
        (CELLS | {"settings": SETTING + "format,3\n"}, "line 2: these tables are of a later freqlab"),
        (CELLS | {"cells": "id,site,demand,frequencies\nA,Q,1,1..9\nB,,1,1..9\n"}, "line 3.* on 'Q', .* stand alone"),
        (
            CELLS | {"cells": "id,demand,frequencies\nA,1,935200 935400\nB,1,935200\n"},
            "gap of 2 so many channels of 200",
        ),
        (CELLS | WIFI | {"relations": "cell,other,gap (channels)\nA,B,2\n"}, "is a gap of 2 channels 2 or 8"),
        (
            CELLS | WIFI | {"settings": SETTING + "channel_spacing,4\n"},
            "is a gap of 2 so many channels, or in the unit",
        ),
        (
            {"cells": WIFI["cells"] + "C,1,1..3\n", "relations": "cell,other,adjacent_channel\nA,B,0.1\n"},
            "no frequencies of A and B are 1 apart",
        ),
        (
            CELLS | {"relations": "Source,Target,Co\nA,B,1\n", "traffic": "cell,erlang\nA,1\nB,2\nC,3\n"},
            "does the cell under 'Source' suffer the damage, or cause it",
        ),
        (
            {
                "cells": "id,demand,frequencies\nMarket-1,1,1\nHill-1,1,1\n",
                "neighbours": "cell,other\nHill-1,Markt-1\n",
            },
            "line 2: is 'Markt-1' a slip for 'Market-1', or a cell of another network",
        ),
        (FCC_FILES | {"Interference_Paired.csv": ""}, "has no forbidden pairs; is it cut off"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_tables_that_may_mean_two_things_are_refused(files, message, tmp_path):
    with pytest.raises(solvers.InputError, match=message):
        read(tmp_path, files)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SCENARIO_TEXT.replace("b { X;", "b { x;"), "line 11: are 'x' and 'X' one site or two"),
        (ROADEF_TEXT.partition("CE")[0], "line 9: the file ends without any gaps"),
        (ROADEF_TEXT.replace("CD 1 3", "CD 1 2"), "line 10: this line CE has no line CD"),
        ("p band 3 4\ne 1 2 2\ne 2 3 1\n", "line 3: .* is it cut off. Or does it count each both ways"),
        ("p band 3 1\ne 1 2 2 7\n", "line 2: may this distance be broken at that weight, or must it be kept"),
    ],
    ids=["COST 259", "ROADEF", "ROADEF alone", "DIMACS", "DIMACS weights"],
)
def test_so_are_benchmark_files(text, message, tmp_path):
    (tmp_path / "file").write_text(text)
    with pytest.raises(solvers.InputError, match=message):
        read(tmp_path / "file")


def test_a_fixed_channel_of_an_old_plan_is_not_taken_for_a_free_one(tmp_path):
    (file := tmp_path / "three.scen").write_text(SCENARIO_TEXT)
    (plan := tmp_path / "old.ass").write_text("FORMAT { TYPE ASSIGNMENT; }\nCELLS {\n a { (1, +) (4, 0); } }")
    with pytest.raises(solvers.InputError, match="line 3: cell a has a fixed channel"):
        solvers.solve(read(file)[0], keep=plan, work=0.01)


def test_a_workbook_may_stand_beside_its_csv_file_only_while_they_agree(tmp_path):
    write_workbook(tmp_path / "relations.xlsx", {"Sheet1": CELLS["relations"]})
    assert "relations.xlsx: this file is not read" in read(tmp_path, CELLS)[1]
    with pytest.raises(solvers.InputError, match=r"relations.xlsx: this and .*relations.csv differ"):
        read(tmp_path, {"relations": "cell,other,gap\nA,B,1\n"})


@pytest.mark.parametrize("table", DOUBLED)
def test_rules_that_are_meant_twice_stay_so_when_they_are_written(table, tmp_path):
    files = LINKS | (CURVES if table == "cumulative" else {}) | {table: DOUBLED[table]}
    twice, once = (
        read(tmp_path / own, files | {"settings": f"{SETTING}repeated_rules,{own}"})[0] for own in ("add", "once")
    )
    write_folder(tmp_path / "again", twice)
    assert read(tmp_path / "again")[0].fingerprint() == twice.fingerprint() != once.fingerprint()


def test_a_matrix_written_an_entry_to_a_row_keeps_its_diagonal(tmp_path):
    melted = "cell,other,gap\n" + "".join(f"{a},{b},{3 * (a == b) + (a + b == 'AB')}\n" for a in "ABC" for b in "ABC")
    network, _ = read(tmp_path / "cells", CELLS | {"relations": melted})
    assert (network.co_cell.tolist(), relations_of(network)["AB"][0]) == ([3, 3, 3], 1)
    network, _ = read(tmp_path / "partly", CELLS | {"relations": melted.replace("B,B,3", "B,B,0")})
    assert network.co_cell.tolist() == [3, 1, 3]
    network, _ = read(tmp_path / "links", LINKS | {"constraints": "first,second,gap\na,a,0\na,b,2\nb,b,\n"})
    assert network.pairs.distance.tolist() == [2]


@pytest.mark.parametrize("mark", ".,;:")
def test_a_mark_after_a_sites_name_does_not_split_the_site(mark, tmp_path):
    cells = f'id,site,demand,frequencies\nA,Hill,1,1..9\nB,"Hill{mark}",1,1..9\nC,Vale,1,1..9\n'
    network, _ = read(tmp_path / "cells", CELLS | {"cells": cells})
    assert network.sites == ("Hill", "Hill", "Vale")
    network, _ = read(tmp_path / "links", slipped("intermodulation", "Hill,c", f'"Hill{mark}",c'))
    assert network.fingerprint() == read(tmp_path / "clean", RULE_TABLES)[0].fingerprint()


def test_cells_of_other_networks_are_no_slips(tmp_path):
    cells = "id,demand,frequencies\nHILL_G1,1,1\nMarket-A,1,1\n"
    neighbours = 'cell,neighbours\nHILL_G1,"Market-A, Market-B, HILL_D1, HILL_G2, MILL_G1"\n'
    network, said = read(tmp_path, {"cells": cells, "neighbours": neighbours})
    assert len(network.relations.victim) == 1 and said.count("is left out") == 4
