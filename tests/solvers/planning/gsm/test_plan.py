"""A sheet comes back with no broken rule, by the tests' own checker."""

import random

import pytest

import solvers
from tests.support import gsm
from tests.support.planning import audited, planned, row_of_sites

BCCH, TCH = [*range(1010, 1024), *range(5), *range(600, 620)], [*range(7, 40), *range(622, 655)]
BANDS = {"bcch": BCCH, "tch": TCH}


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    rows = gsm.hexagons(bands=("GSM900", "DCS1800"))
    pairs = gsm.neighbours_of(rows)
    return planned(tmp_path_factory.mktemp("today"), rows, pairs, **BANDS)[1], pairs


def values(rows, *titles):
    return [[sorted(gsm.numbers(row, title)) for title in titles] for row in rows]


def test_a_dual_band_sheet_keeps_to_its_sub_bands_and_its_nccs(today):
    rows, pairs = today
    assert gsm.broken_rules(rows, pairs, BCCH, TCH) == []
    assert [row["NCC"] for row in rows] == [row["NCC"] for row in gsm.hexagons(bands=("GSM900", "DCS1800"))]
    assert list(rows[0])[-3:] == ["BCCH", "TCH1", "TCH2"] and rows[1]["CI"] == "00001"


@pytest.mark.parametrize("seed", range(16))
def test_so_does_any_mixture_of_locks_blanks_faults_and_hopping(seed, tmp_path):
    rng, rows = random.Random(seed), gsm.hexagons(seed=seed)
    pairs, bands = gsm.neighbours_of(rows), {"bcch": range(1, 21), "tch": range(23, 62)}
    if seed % 8 in (0, 3):
        bands = dict.fromkeys(bands, range(1, 62))
    lists = [None, "one", "sector", "free"][seed % 4]
    rows = planned(tmp_path, rows, pairs, **bands, lists=lists)[1]
    assert gsm.broken_rules(rows, pairs, **bands) == [] and any(row.get("MA") for row in rows) == bool(lists)
    for row in rows:
        fate = rng.random()
        if fate < 0.15:
            row["Locked"] = "yes"
        elif fate < 0.25:
            row |= {title: "" for title in row if title[:2] in ("BC", "TC", "MA", "HS")}
        elif fate < 0.35:
            row |= {"BCCH": str(rng.randrange(1, 70)), "BCC": "0"}
        elif fate < 0.45:
            row["TRX"] = str(int(row["TRX"]) + 1)
        elif fate < 0.55 and (lists != "one" or seed == 1):  # beside a locked cell, one list could not be cut
            row["Forbidden"] = f"{rng.randrange(1, 20)}, {rng.randrange(23, 60)}"
    flags = {"keep": seed < 12, "max_changes": 200 if seed < 4 else None}
    result, new = planned(tmp_path, rows, pairs, **bands, **flags)
    assert new and gsm.broken_rules(new, pairs, **bands) == [], result.summary
    assert all(own.items() >= row.items() for row, own in zip(rows, new, strict=True) if row.get("Locked"))
    assert audited(tmp_path, new, pairs, **bands).feasible


def test_a_network_too_large_for_the_search_loses_only_faint_damage(tmp_path, monkeypatch):
    rows, pairs = gsm.hexagons(4), gsm.neighbours_of(gsm.hexagons(4), 1.0)
    whole = planned(tmp_path, rows, pairs, frequencies=20)[0].after.measures[1].value
    monkeypatch.setattr("solvers.planning.gsm.channels.MOST_RELATIONS", 600)
    result, new = planned(tmp_path, rows, pairs, frequencies=20)
    assert gsm.broken_rules(new, pairs, range(1, 21), range(1, 21)) == []
    assert whole != result.after.measures[1].value < 1.5 * whole


def test_a_sound_sheet_is_kept_as_it_is(today, tmp_path):
    result, new = planned(tmp_path, *today, **BANDS, keep=True)
    assert (new, result.changes, result.before.figures) == (today[0], [], result.after.figures)


def test_channels_that_are_given_up_are_the_only_changes_and_no_faults(today, tmp_path):
    left = [own for own in TCH if not 30 <= own < 40]
    result, new = planned(tmp_path, *today, bcch=BCCH, tch=left, keep=True)
    assert gsm.broken_rules(new, today[1], BCCH, left) == []
    gone = [[own for own in gsm.numbers(row, "TCH") if own not in left] for row in today[0]]
    assert result.counts == {"TCH": sum(map(len, gone))} and result.before.feasible
    assert result.before.figures["given_up"] == sum(map(bool, gone)) > 0


def test_new_cells_get_good_channels_without_any_change_and_stay_in_todays_sub_band(tmp_path):
    rows = gsm.hexagons(5)
    pairs = gsm.neighbours_of(rows, 1.0)
    rows = planned(tmp_path, rows, pairs, bcch="1..20", tch="21..45")[1]
    for row in rows[36:42]:
        row |= dict.fromkeys(("BCCH", "TCH1", "TCH2", "BCC", "NCC"), "")
    for row in rows[36:39]:
        row["TRX"] = "1"
    result, new = planned(tmp_path, rows, pairs, keep=True, frequencies="1..60")
    assert (result.counts, gsm.broken_rules(new, pairs, range(1, 21), range(21, 61))) == ({}, [])
    assert result.before.feasible and result.before.figures["blank"] == 6
    assert min(own for row in new[39:42] for own in gsm.numbers(row, "TCH")) > 45, "the free channels disturb nobody"


def test_a_new_cell_takes_the_least_disturbed_channel_though_nothing_may_change(tmp_path):
    rows = row_of_sites("TRX,BCCH", "1,", "1,1", "1,5", "1,9")
    assert planned(tmp_path, rows, [("C", "D")], keep=True)[1][0]["BCCH"] == "9"


def test_a_new_cell_that_the_list_of_neighbours_lacks_gets_guessed_ones(tmp_path):
    rows = row_of_sites("TRX,BCCH", "1,", "1,2", "1,9")
    result, _ = planned(tmp_path, rows, [("B", "C")], frequencies="1..3 9", keep=True, least_share=1)
    assert result.changes[0]["new"] == "9" and "guessed for new cells" in result.summary


@pytest.mark.parametrize(("weight", "counts"), [(3, {"TCH": 2}), (1, {"BCCH": 1})])
def test_two_tchs_change_sooner_than_one_bcch(weight, counts, tmp_path):
    rows = row_of_sites("BCCH,TCH", "1,10", "10,", "20,10")
    flags = {"frequencies": "1..40", "keep": True, "bcch_weight": weight}
    assert planned(tmp_path, rows, [("A", "B"), ("B", "C")], **flags)[0].counts == counts


def test_it_says_what_more_changes_would_buy_and_keeps_its_word(tmp_path):
    rows, flags = gsm.hexagons(4), {"frequencies": "1..40", "resolution": 10}
    rows = planned(tmp_path, rows, **flags, least_share=1, method="greedy", bcch="1..40", tch="1..40")[1]
    result, _ = planned(tmp_path, rows, **flags, keep=True, work=0.5)
    shares = [result.after.measures[0].value, *(offer.figure.value for offer in result.offers)]
    assert len(shares) == 4 and shares == sorted(shares, reverse=True) and shares[-1] < 0.7 * shares[0]
    offer = result.offers[1]
    assert f"  {offer.figure} with {offer.changes} (--max-changes {offer.max_changes})" in result.summary
    taken, _ = planned(tmp_path, rows, **flags, keep=True, max_changes=offer.max_changes, work=0.5)
    assert sum(taken.counts.values()) + 2 * taken.counts.get("BCCH", 0) <= offer.max_changes
    assert taken.after.measures[0].value < 1.5 * offer.figure.value


def test_another_plan_may_be_the_one_to_keep(tmp_path):
    new = planned(tmp_path, row_of_sites("BCCH", "1", "5"), frequencies="1..9", keep={"A": 3, "B": 8})[1]
    assert values(new, "BCCH") == [[[3]], [[8]]]


@pytest.mark.parametrize(
    ("rows", "flags", "lines"),
    [
        (
            row_of_sites("BCCH,Locked", "4,yes", "4,yes"),
            {},
            ["locked: A and B", "A and B both have BCCH 4; as neighbours they must be 2 apart"],
        ),
        (
            row_of_sites("BCCH,Locked", "9,yes", "1,"),
            {"frequencies": "1..5"},
            ["locked: A", "A has BCCH 9, which is not among the channels"],
        ),
        (
            row_of_sites("TRX", "4", "1"),
            {"frequencies": "1..8"},
            ["A needs a BCCH and 3 TCHs from 1..8", "a cell's channels must be 3 apart (--co-cell)"],
        ),
        (
            row_of_sites("BCCH,Locked", "2,yes", "2,"),
            {"frequencies": "1..3", "keep": True},
            [
                "A is locked on BCCH 2",
                "B needs a BCCH from 1 2 3",
                "A is a neighbour of B",
                "neighbours must be 2 apart between BCCHs, and 1 otherwise (--handover)",
            ],
        ),
        (
            gsm.hexagons(1, trxs=[1]),
            {"bcch": "1..4", "tch": "10..40"},
            [
                "S0G0, S0G1 and S0G2 each need a BCCH from 1..4",
                "S0G0, S0G1 and S0G2 share a site, so their channels must be 2 apart (--co-site)",
            ],
        ),
        (
            row_of_sites("BCCH", "4", "4"),
            {"frequencies": "1..9", "keep": True, "max_changes": 2},
            ["the plan with the fewest changes has 3, where a BCCH counts as 3 (--bcch-weight)", "--max-changes is 2"],
        ),
    ],
)
def test_a_sheet_without_a_plan_gets_the_conflict_in_the_planners_words(rows, flags, lines, tmp_path):
    result, _ = planned(tmp_path, rows, **flags, work=5)
    assert (result.verdict, list(result.conflict)) == ("infeasible", lines)
    assert not (tmp_path / "changes.csv").exists()


def test_the_printed_share_is_that_of_a_simulation_of_the_tests_own(tmp_path):
    rows = gsm.hexagons(5, seed=3, trxs=[3] * 40 + [2] * 35)
    result, new = planned(tmp_path, rows, frequencies="1..49", resolution=20, work=1)
    for ratio in (9, 12):
        assert 1 / 1.5 < result.after.figures[f"area_below_{ratio}_db"] / gsm.simulated_share(new, ratio) < 1.5
    assert gsm.simulated_share(new) < 0.005


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"max_changes": 3}, "--max-changes goes with --keep"),
        ({"hoping": True}, "Did you mean 'hopping'"),
        ({"hopping": "yes"}, "hopping must be True or False"),
        ({"frequencies": "1..9", "bcch": "20..30"}, "none of the channels of --bcch"),
        ({"frequencies": "1..9", "lists": "one"}, "shared hopping lists need .* Give --bcch and --tch"),
        ({"objective": "service"}, "cannot leave demand unserved"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(flags, message, tmp_path):
    with pytest.raises(solvers.InputError, match=message):
        planned(tmp_path, row_of_sites("TRX", "2", "2"), **flags)
