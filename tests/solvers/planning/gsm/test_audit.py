"""The rules that a sheet breaks today, and what goes into its figures."""

import random
import re

import numpy as np
import pytest

import solvers
from solvers.planning.results import Figure
from tests.solvers.planning.gsm.test_derive import damages, derived, pair
from tests.support import gsm
from tests.support.planning import audited, messages, planned, row_of_sites
from tests.support.reading import hearing, relations_of, written


def test_each_kind_of_rule_is_told_in_the_planners_words(tmp_path):
    rows = row_of_sites(
        "TRX,BCCH,TCH,BSIC,Forbidden", "2,10,12,9,", "1,10,,9,", "2,3,70,1,3", "2,25,,2,", "1,10,,9,", "1,11,,3,"
    )
    rows[-1] |= {"x (km)": rows[-2]["x (km)"], "Azimuth": 0}
    rows[-2] |= {"Azimuth": 180}
    audit = audited(tmp_path, rows, [("A", "B"), ("C", "B"), ("C", "E")], bcch="1..11", tch="12..40")
    assert messages(audit) == {
        "blank values": ["D lacks a value for TCH"],
        "outside the band": ["C has TCH 70, which is not among the channels"],
        "sub-band": ["D has BCCH 25, which is for TCHs"],
        "forbidden channel": ["C has BCCH 3, which it may not use"],
        "co-cell": ["A has BCCH 10 and TCH 12; a cell's channels must be 3 apart"],
        "co-site": ["E has BCCH 10 while F has BCCH 11; cells of one site must be 2 apart"],
        "neighbours": ["A and B both have BCCH 10; as neighbours they must be 2 apart"],
        "BSIC": [
            "A and B both have BCCH 10 with BSIC 9, and are neighbours",
            "B and E both have BCCH 10 with BSIC 9, and are neighbours of C",
        ],
    }


@pytest.mark.parametrize("seed", range(12))
def test_it_finds_the_faults_that_the_tests_own_checker_does(seed, tmp_path):
    rng, rows = random.Random(seed), gsm.hexagons(2, seed, trxs=(2, 3))
    channels, pairs = [*range(1018, 1024), *range(20)], gsm.neighbours_of(rows)
    for site in (rows[k : k + 3] for k in range(0, len(rows), 3)):
        shared, hsn = rng.sample(channels, 9), rng.randrange(3)
        for row in site:
            row |= {"BCCH": str(rng.choice(channels)), "BCC": str(rng.randrange(2))}
            if rng.random() < 0.3:
                row["TCH"] = " ".join(
                    map(str, rng.sample([own for own in channels if str(own) != row["BCCH"]], int(row["TRX"]) - 1))
                )
            else:
                ma = shared if rng.random() < 0.7 else rng.sample(channels, 9)
                maios = rng.sample(range(9), int(row["TRX"]) - 1)
                row |= {"MA": ";".join(map(str, ma)), "HSN": str(hsn), "MAIO": ";".join(map(str, maios))}
    ours = {
        (kind, *sorted(own.ids))
        for kind, some in audited(tmp_path, rows, pairs, frequencies=channels).broken.items()
        for own in some
    }
    theirs = {(kind, *sorted(names)) for kind, *names in gsm.broken_rules(rows, pairs, channels, channels)}
    assert {own for own in ours if own[0] in ("co-cell", "co-site", "HSN")} == {
        own for own in theirs if own[0] in ("co-cell", "co-site", "HSN")
    }
    apart = [{own[1:] for own in found if own[0] in ("co-site", "neighbours")} for found in (ours, theirs)]
    assert apart[0] == apart[1] != set()
    assert any(own[0] == "BSIC" for own in ours) == any(own[0] == "BSIC" for own in theirs)


def test_two_neighbours_of_a_cell_in_another_band_are_confused_too(tmp_path):
    rows = row_of_sites("BCCH,BSIC", "600,9", "10,9", "600,9", km=1)
    rows.append({"Cell": "D", "x (km)": 1, "y (km)": 0.5, "BCCH": 610, "BSIC": 9})
    assert (
        "A and C both have BCCH 600 with BSIC 9, and are neighbours of B"
        in messages(audited(tmp_path, rows, [("B", "A"), ("B", "C")]))["BSIC"]
    )
    rows = row_of_sites("BCCH,BSIC", "600,9", "605,9", "610,9", "615,9", "600,9", km=0.5)
    assert audited(tmp_path, rows).feasible
    assert list(audited(tmp_path, [*rows, {"Cell": "U", "x (km)": 1, "y (km)": 0, "BCCH": 10, "BSIC": 9}]).broken) == [
        "BSIC"
    ]


def test_interferers_add_up_and_traffic_weighs_the_cells(tmp_path):
    def figures(*bcchs):
        rows = row_of_sites(
            "BCCH,Traffic", *(f"{own},{traffic}" for own, traffic in zip(bcchs, (0, 5, 0), strict=True))
        )
        return audited(tmp_path, rows, [("A", "C")], shadowing=0, resolution=40).figures

    clean, one, both = figures(1, 5, 9), figures(5, 5, 9), figures(5, 5, 5)
    assert clean["traffic_below_12_db"] == 0 and one["traffic_below_12_db"] > one["traffic_below_9_db"] > 0.1
    assert both["traffic_below_9_db"] > 2 * one["traffic_below_9_db"] > 2 * one["area_below_9_db"]


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [(0.0039, "%", "0.390%"), (1.0, "%", "100%"), (0.0, "%", "0%"), (12.345, "km", "12.3 km"), (1234, "", "1,234")],
)
def test_figures_have_three_digits_and_a_unit(value, unit, text):
    assert str(Figure("", "", value, unit)) == text


@pytest.mark.parametrize(
    ("more", "first", "second"),
    [(",Gain", ",11", ",1"), (",Antenna Gain (dBd)", ",8.85", ",-1.15"), (",Gain,EIRP (dBm)", ",3,54", ",9,44")],
)
def test_each_cells_gain_counts(more, first, second, tmp_path):
    wanted = damages(derived(tmp_path, {"cells": pair(",Power (dBm)", ",43", ",33")}, resolution=10)[0])
    assert damages(derived(tmp_path, {"cells": pair(more, first, second)}, resolution=10)[0]) == pytest.approx(
        wanted, abs=1e-3
    )


def test_a_tilted_cell_disturbs_less_and_the_two_tilts_add_up(tmp_path):
    level, tilted, added = (
        damages(derived(tmp_path, {"cells": pair(*own)}, resolution=10)[0])[..., 0]
        for own in ((",Tilt", ",0", ",0"), (",ANT_TILT", ",0", ",8"), (",M_TILT,E_TILT", ",,0", ",3,5"))
    )
    assert tilted[0, 1] < 0.8 * level[0, 1] and np.array_equal(tilted, added)


@pytest.mark.parametrize(
    ("matrix", "adjacent"),
    [
        ({"matrix": ",A,B\nA,,0.25\nB,0.5,\n"}, 0),
        ({"co_channel": "%,A,B\nA,,25\nB,50,\n", "adjacent": ",A,B\nA,,0.125\nB,,\n"}, 0.125),
        ({"icm": "Victim,Interferer,Co (%),Adj\nA,B,25,0.125\nB,A,50,\n"}, 0.125),
    ],
)
def test_a_measured_matrix_replaces_the_estimate(matrix, adjacent, tmp_path):
    network, _ = derived(tmp_path, {"cells": pair(), **matrix}, resolution=4)
    assert relations_of(network) == {"AB": (None, True, 0.25, adjacent), "BA": (None, True, 0.5, 0)}


def test_the_plan_follows_the_matrix_and_a_new_cell_the_estimate(tmp_path):
    matrix = written(tmp_path, {"m": "Victim,Interferer,Co\nA,C,0.5\nA,B,0\n"}) / "m.csv"
    rows, flags = row_of_sites("TRX,BCCH", "1,1", "1,5", "1,1", "1,"), {"matrix": matrix, "handover": (0, 0, 0, 0)}
    assert audited(tmp_path, rows[:3], **flags).figures == {"disturbed": pytest.approx(0.5 / 3)}
    rows[0]["Locked"] = "yes"
    assert [row["BCCH"] for row in planned(tmp_path, rows, **flags)[1]][2:] == ["5", "1"]


@pytest.mark.parametrize(
    ("titles", "values", "beside", "message"),
    [
        ("BCCH,BSIC", ["1,19", "5,70"], {}, "line 3.* 70 can only be the two digits .* unlike the 19 in line 2"),
        ("BCCH,BSIC", ["1,68", "5,7"], {}, "line 2.* 68 is no BSIC"),
        ("BCCH,BSIC,NCC", ["1,23,4", "5,7,0"], {}, "line 2.* 23 is no BSIC with this NCC"),
        ("BCCH,Locked", ["1,maybe", "5,"], {}, "line 2.* write yes or no"),
        ("BCCH,TCH,HSN", ["1,10 20,4", "5,,"], {}, "line 2: are these TCHs carriers, or a list"),
        ("BCCH,MA", ["1,10 20", "5,"], {}, "line 2: this cell has neither a count of TRXs nor MAIOs"),
        ("TRX,BCCH,MA,MAIO", ["2,1,10 20,0 1", "1,5,,"], {}, "line 2.* are its 2 MAIOs for all its TRXs"),
        ("TRX,BCCH", ["0,1", "1,5"], {}, "line 2.* has a BCCH and no TRX"),
        ("BCCH,M_TILT,RET tilt", ["1,4,2", "5,6,2"], {}, "unknown column 'RET tilt'"),
        ("BCCH,Tilt", ["1,-4", "5,-6"], {}, "most tilts are negative"),
        ("BCCH,Tilt,E_TILT", ["1,4,2", "5,6,2"], {}, "is 'Tilt' the total, or added to 'E_TILT'"),
        ("BCCH", ["1", "5"], {"matrix": ",A,B\nA,,35\nB,2,\n"}, "line 2.* is 35 a percentage, or traffic"),
        ("BCCH", ["1", "5"], {"relations": "cell,other,gap,co\nA,B,2,0.1\n"}, "line 2: this is a rule"),
        ("BCCH", ["1", "5"], {"trx": "Cell,Frequency,Is Main BCCH TRX\nA,1,YES\n"}, "are these the carriers of"),
    ],
)
def test_a_sheet_that_may_mean_two_things_is_refused(titles, values, beside, message, tmp_path):
    gsm.save(written(tmp_path, beside) / "cells.csv", row_of_sites(titles, *values))
    with pytest.raises(solvers.InputError, match=message), hearing():
        solvers.audit(tmp_path, resolution=4)


def test_cells_and_their_neighbours_may_go_by_lac_and_ci(tmp_path):
    sheet = "LAC,CI,x (km),y (km),ARFCN,LAC_N_1,CI_N_1\n7,01,0,0,10,8,1\n7,02,2,0,10,9,9\n8,01,4,0,10,,\n"
    with hearing() as said:
        audit = solvers.audit(written(tmp_path, {"cells": sheet}), resolution=4)
    assert [own.ids for own in audit.broken["neighbours"]] == [("7-01", "8-01")]
    assert re.search("named by LAC too.*no cell with the CI 9", " ".join(said))
