"""A derived network keeps its cells in their bands, measures true distances, and uses its spectrum."""

import csv
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import pytest

import solvers
from pipeline.cli import main
from tests.solvers.planning.gsm.test_derive import HEADER, damages, derived, pair, town
from tests.support.reading import written

BANDS = {"GSM900": [*range(1012, 1024), *range(12)], "DCS1800": list(range(600, 660))}
FREQUENCIES = "1012..1023 0..11 600..659"
SHEET = "Cell,Site,Lat,Lon,Azimuth"


def uplink_khz(channel):
    """3GPP TS 45.005, Section 2."""
    if 512 <= channel <= 885:
        return 1_710_200 + 200 * (channel - 512)
    return 890_000 + 200 * (channel - 1024 * (channel > 124))


def dual_band():
    rows = [row.split(",", 2) for row in town().splitlines()[1:]]
    return f"{HEADER},Band\n" + "".join(
        f"{site},{cell}{band},{rest},{band}\n" for site, cell, rest in rows for band in BANDS
    )


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_the_default_plan_of_a_dual_band_sheet_can_go_on_air(tmp_path, monkeypatch):
    monkeypatch.chdir(written(tmp_path, {"sheet": dual_band()}))
    assert main(["derive", "sheet.csv", "net", "--frequencies", FREQUENCIES]) == 0
    assert main(["solve", "net", "--work=0.3", "--workers=1", "--plan=plan.csv"]) == 0
    plan, cells, used = (
        {row["id"]: int(row["frequency"]) for row in table("plan.csv")},
        table("sheet.csv"),
        defaultdict(set),
    )
    for cell in cells:
        used[cell["Band"]].add(plan[cell["Cell"]])
    assert used["GSM900"] <= set(BANDS["GSM900"]) and len(used["GSM900"]) >= 20
    assert used["DCS1800"] <= set(BANDS["DCS1800"]) and len(used["DCS1800"]) == 27
    assert max(used["DCS1800"]) - min(used["DCS1800"]) >= 55
    relations = table("net/relations.csv")
    apart = [(a["Cell"], b["Cell"]) for a, b in combinations(cells, 2) if a["Site"] == b["Site"]]
    apart += [(row["cell"], row["other"]) for row in relations if row["handover"]]
    assert min(abs(uplink_khz(plan[a]) - uplink_khz(plan[b])) for a, b in apart) == 400
    assert {row["cell"][2:] == row["other"][2:] for row in relations} == {True}


def test_each_band_is_estimated_as_if_it_were_alone(tmp_path):
    both = damages(derived(tmp_path, {"cells": dual_band()}, FREQUENCIES, resolution=6)[0])
    for k, band in enumerate(("1..40", "600..659")):
        assert (both[k::2, k::2] == damages(derived(tmp_path, {"cells": town()}, band, resolution=6)[0])).all()


def test_a_network_too_large_for_a_table_keeps_its_largest_damages(tmp_path, monkeypatch):
    whole = damages(derived(tmp_path, {"cells": town()}, resolution=6)[0])[..., 0]
    monkeypatch.setattr("solvers.planning.gsm.derive.MOST_RELATIONS", 200)
    kept = damages(derived(tmp_path, {"cells": town()}, resolution=6)[0])[..., 0] > 0
    assert 190 < kept.sum() <= 200 and whole[kept].min() > whole[~kept].max() > 0


def test_signals_vary_by_default_so_adjacent_channels_disturb(tmp_path):
    assert damages(derived(tmp_path, {"cells": pair()})[0])[0, 1, 1] > 0.01


@pytest.mark.parametrize("arguments", [{}, {"objective": "interference"}, {"method": "greedy"}])
def test_a_plan_without_interference_takes_the_whole_band(arguments, tmp_path):
    network, _ = derived(tmp_path, {"cells": town()}, "1..124", resolution=6, shadowing=0)
    score = solvers.solve(network, work=0.1, **arguments).score
    assert (score.interference, score.metrics["order"]) == (0, 27) and score.metrics["span"] > 115
    assert solvers.solve(network, objective="span", work=0.1).score.metrics["span"] < 40


def test_keeping_spreads_only_what_must_change(tmp_path):
    network, _ = derived(tmp_path, {"cells": pair()}, "1..60", resolution=6)
    solution = solvers.solve(network, keep={"A": [1], "B": [4, 99]}, work=0.1)
    assert solution.plan == {"A": [1], "B": [4, 60]}


def test_a_cell_that_is_nowhere_the_strongest_suffers_too(tmp_path):
    sheet = f"{HEADER},Power (dBm)\nN,Loud,51,4,90,1,46\nN,Quiet,51,4,90,1,40\n"
    assert damages(derived(tmp_path, {"cells": sheet}, resolution=6)[0])[1, 0, 0] > 0.9


def test_a_list_of_channels_says_nothing_about_decimal_marks(tmp_path):
    network, _ = derived(tmp_path, {"cells": f'{SHEET},BCCH,TCH,Erlang\nA,N,51,4,0,1,"20,5",7.125\n'}, resolution=4)
    assert (network.demand.tolist(), network.traffic.tolist()) == ([3], [[7.125]])


def test_cells_in_one_spot_share_a_site_whatever_it_is_called(tmp_path):
    network, _ = derived(tmp_path, {"cells": f"{HEADER}\nHill,A,51,4,0,1\n4711,B,51,4,180,1\n"}, resolution=4)
    assert network.sites == ("Hill", "Hill")


@pytest.mark.parametrize(
    ("titles", "rows", "band", "message"),
    [
        ("TRX", ["1", "1"], FREQUENCIES, "line 2: is this cell in the band 900 or 1800"),
        ("BCCH,TCH", ["10,600", "20,"], None, "line 2: these channels are of two bands"),
        ("BCCH,Band", ["10,1800", "20,900"], None, "line 2.* in 1800, or in the band of its channel 10"),
        ("TRX,Band", ["1,LTE", "1,900"], "40", "line 2.* 'LTE' is none of GSM's bands"),
        ("BCCH", ["600", "20"], "40", "line 2: this cell is in the band 1800, which has none of the channels"),
        ("BCCH", ["300", "20"], None, "line 2: 300 is no ARFCN"),
        ("BCCH,TCH1,TCH2", ["10,5,0", "20,0,0"], "0..40", "line 2: is a 0 here the channel 0, or an unused column"),
        ("TRX,BCCH,TCH", ["2,10,20 24 28", "1,14,"], "40", "line 2.* shrink from 4 carriers to 2, or hop"),
        ("TRX,BCCH,MA", ["2,10,20 24 28", "1,14,"], "40", "line 2: this cell seems to hop"),
        ("BCCH,TCH", ['10,"1,010"', "14,"], "40", "is it 1.01 or 1010"),
        ("TRX,Layer", ["1,GSM900", "1,DCS1800"], "40", "unknown column 'Layer'. Did you mean 'band'"),
        ("BCCH,Num TCH", ["10,2", "14,1"], "40", "unknown column 'Num TCH'. Did you mean 'demand'"),
        ("TCH1,TCH2", ["10,20", "14,"], "40", "line 1: which column has the BCCH"),
        ("BCCH,TRX installed", ["10,2", "14,2"], "40", "unknown column 'TRX installed'. Did you mean 'demand'"),
        ("TRX,Lat min", ["1,12", "1,14"], "40", "'Lat min' holds a part of a coordinate"),
        ("TRX,Power", ["1,20", "1,40"], "40", "line 2.* is 20 in dBm or in W"),
        ("TRX,Height (ASL)", ["1,120", "1,90"], "40", "as it stands, or in another unit"),
    ],
)
def test_a_sheet_that_may_mean_two_things_is_refused(titles, rows, band, message, tmp_path):
    sheet = f"{SHEET},{titles}\nA,N,51,4,0,{rows[0]}\nB,S,51.01,4,0,{rows[1]}\n"
    with pytest.raises(solvers.InputError, match=message):
        derived(tmp_path, {"cells": sheet}, band, resolution=4)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"cells": f"{SHEET},TRX\nA,N,51,4,0,1\nB,N,51,4,,1\n"}, "line 3: .* a sector, or does it send all round"),
        ({"cells": f"{SHEET},TRX\nA,N,51,4,360,1\n"}, "line 2.* does 360 mean north or all round"),
        ({"cells": pair(), "ho": "Source,Target,Count\nA,B,5\nA,B,5\n"}, "line 3: .* do their handovers add up"),
        ({"cells": pair(), "gaps": ",A,B\nA,0,2\nB,0,0\n"}, "this table of rules cannot be used"),
        ({"cells": pair(), "traffic": "Cell,Erlang\nA,4\n"}, "traffic is read only from a column"),
        ({"cells": pair(), "neighbours.xls": "?"}, "neighbours.xls: this kind of file cannot be read"),
    ],
)
def test_so_is_what_stands_beside_it(files, message, tmp_path):
    with pytest.raises(solvers.InputError, match=message):
        derived(tmp_path, files, resolution=4)
