"""Hopping, frame by frame."""

from collections import defaultdict
from itertools import combinations

import numpy as np
import pytest

import solvers
from solvers.planning.assumptions import Assumptions, Practice
from solvers.planning.cells.finding import find_sheets
from solvers.planning.gsm.checker import collisions
from solvers.planning.gsm.network import Specs, read_network
from solvers.planning.progress import Progress
from tests.support import gsm
from tests.support.planning import audited, planned
from tests.support.program import ROOT
from tests.support.reading import hearing

BANDS = {"bcch": range(1, 19), "tch": range(19, 45)}
ROWS = gsm.hexagons(trxs=(2, 3))
PAIRS = gsm.neighbours_of(ROWS)


@pytest.fixture(scope="module", params=["one", "sector", "free"])
def hopping(request, tmp_path_factory):
    result, rows = planned(tmp_path_factory.mktemp("hopping"), ROWS, PAIRS, **BANDS, lists=request.param)
    return request.param, result, rows


def test_the_tests_sequence_is_cyclic_for_hsn_0_and_otherwise_even():
    assert gsm.hops([9, 3, 5], 0, 1, np.arange(4)).tolist() == [5, 9, 3, 5]
    assert len(gsm.RNTABLE) == len(set(gsm.RNTABLE)) == 114
    assert np.bincount(gsm.hops(range(7), 33, 2, gsm.FRAMES)) / len(gsm.FRAMES) == pytest.approx([1 / 7] * 7, abs=0.02)


def test_each_pattern_has_its_lists_and_no_frame_breaks_a_rule(hopping):
    pattern, _, rows = hopping
    assert gsm.broken_rules(rows, PAIRS, **BANDS) == []
    lists, sites = {row["MA"] for row in rows}, defaultdict(list)
    assert len(lists) == {"one": 1, "sector": 3}.get(pattern, max(4, len(lists)))
    for row in rows:
        sites[row["Site"]].append(row)
    assert {len({row["MA"] for row in own}) for own in sites.values()} == {1 if pattern == "one" else 3}
    assert len({row["HSN"] for row in rows} - {"0"}) == len(sites) == len({(row["Site"], row["HSN"]) for row in rows})
    assert all(len(gsm.numbers(row, "MA")) > int(row["TRX"]) - 1 for row in rows)


def test_the_collisions_in_the_standards_frames_are_the_expected_ones(hopping, tmp_path):
    _, result, rows = hopping
    assert result.after.figures["collisions"] == pytest.approx(sum(gsm.counted_collisions(rows, PAIRS)), rel=0.02)
    sheets = find_sheets(gsm.save(tmp_path / "cells.csv", rows), None, None)
    network = read_network(sheets, Specs(), Assumptions(resolution=4), Practice(), False)[1](Progress())
    relations = network.derived.network.relations
    pairs = [(network.ids[a], network.ids[b]) for a, b in zip(relations.victim, relations.other, strict=True)]
    for apart, expected in enumerate(collisions(network, network.today).T):
        errors = abs(gsm.counted_collisions(rows, pairs, apart) - expected)
        assert errors.max() < 0.05 and errors.sum() < 0.06 * expected.sum(), "the sequences are not quite independent"


def test_the_printed_share_is_that_of_the_standards_frames(hopping, tmp_path):
    printed = audited(tmp_path, hopping[2], resolution=20).figures["area_below_9_db"]
    assert 1 / 1.5 < printed / gsm.simulated_share(hopping[2], points=50_000, margin=0.5) < 1.5


def test_a_sheet_that_hops_goes_on_so_and_new_cells_join_its_pattern(hopping, tmp_path):
    pattern, _, rows = hopping
    assert planned(tmp_path, rows, PAIRS, keep=True)[1] == rows
    blank = dict.fromkeys(("BCCH", "BCC", "MA", "HSN", "MAIO"), "")
    result, new = planned(tmp_path, [row | blank for row in rows[:3]] + rows[3:], PAIRS, **BANDS, keep=True)
    assert (result.counts, gsm.broken_rules(new, PAIRS, **BANDS)) == ({}, []) and all(row["MA"] for row in new)
    assert pattern == "free" or {row["MA"] for row in new} == {row["MA"] for row in rows}


def test_it_can_give_up_channels_or_stop_hopping(hopping, tmp_path):
    fewer = BANDS | {"tch": range(19, 42)}
    result, new = planned(tmp_path, hopping[2], PAIRS, **fewer, keep=True)
    assert gsm.broken_rules(new, PAIRS, **fewer) == [] and "MA" in result.counts and "BCCH" not in result.counts
    new = planned(tmp_path, hopping[2], PAIRS, **BANDS, keep=True, hopping=False)[1]
    assert gsm.broken_rules(new, PAIRS, **BANDS) == [] and not any(row["MA"] + row["HSN"] + row["MAIO"] for row in new)


def test_more_freedom_brings_less_interference(tmp_path):
    shares = [
        planned(tmp_path, ROWS, PAIRS, **BANDS, lists=own, resolution=10)[0].after.measures[1].value
        for own in ("one", "sector", "free")
    ]
    assert all(a > b for a, b in combinations(shares, 2))


def test_a_list_under_tch_is_read_as_one_and_written_back_there(tmp_path):
    sheet = ROOT / "tests/fixtures/cases/hopping-list/sheet.csv"
    with hearing():
        assert solvers.audit(sheet, resolution=4).feasible
        result = solvers.plan(sheet, tmp_path / "new.csv", frequencies="1..32", keep=True, work=0.1, resolution=4)
    old, new = gsm.load(sheet), gsm.load(tmp_path / "new.csv")
    assert new[:2] == old[:2] and list(new[2]) == list(old[2]) and result.counts == {"MA": 1}
    assert len(gsm.numbers(new[2], "TCH")) > 1 and max(gsm.numbers(new[2], "TCH")) <= 32 and ";" in new[2]["TCH"]


def test_offsets_keep_a_sites_cells_apart_only_under_one_hsn(tmp_path):
    rows = gsm.hexagons(1, trxs=[2])
    for k, row in enumerate(rows):
        row |= {"BCCH": 1 + 2 * k, "BCC": k, "MA": "20..25", "HSN": 7, "MAIO": 2 * k}
    assert audited(tmp_path, rows).feasible
    rows[2]["HSN"] = 8
    assert [own.ids[1] for own in audited(tmp_path, rows).broken["co-site"]] == ["S0G2", "S0G2"]
    assert planned(tmp_path, rows, keep=True, bcch="1..9", tch="20..25")[0].counts == {"HSN": 1}
    assert planned(tmp_path, rows, frequencies=40)[0].feasible, "without sub-bands, the lists are free"


def test_a_list_that_is_too_short_for_a_site_is_named(tmp_path):
    result, _ = planned(tmp_path, gsm.hexagons(1, trxs=[3]), bcch="1..9", tch="12..22", lists="one")
    assert (
        result.conflict[0] == "S0G0 hops with 2 of its TRXs over 12..22" and "their MAIOs must" in result.conflict[-1]
    )
    assert planned(tmp_path, gsm.hexagons(1, trxs=[3]), bcch="1..9", tch="12..23", lists="one")[0].feasible
