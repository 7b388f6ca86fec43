import pytest

from tests.support import gsm
from tests.support.planning import planned, row_of_sites

ONE_BCCH = {"frequencies": [1], "handover": (0, 0, 0, 0)}


def star(count):
    return [("A", chr(66 + k)) for k in range(count)]


@pytest.mark.parametrize(
    ("today", "flags", "allowed"),
    [
        (["29", "29", ""], {}, range(24, 32)),
        (["71", "71", ""], {}, range(70, 78)),
        (["23", "23", ""], {}, range(20, 24)),
        (["25", "25", ""], {"bsic_notation": "octal"}, range(20, 28)),
        (["", "", ""], {}, range(8)),
        (["", "", ""], {"ncc": 5, "bsic_notation": "octal"}, range(50, 58)),
    ],
)
def test_the_ncc_stays_however_the_sheet_may_mean_it(today, flags, allowed, tmp_path):
    rows = row_of_sites("TRX,BSIC", *(f"1,{own}" for own in (today * 3)[: len(allowed)]))
    new = planned(tmp_path, rows, star(len(allowed) - 1), **ONE_BCCH, **flags)[1]
    assert sorted(int(row["BSIC"]) for row in new) == list(allowed)


def test_two_digits_keep_their_zero_and_all_three_columns_agree(tmp_path):
    rows = row_of_sites("BCCH,BSIC,NCC,BCC", "1,03,0,3", "1,03,0,3", "1,12,1,2", "1,,,")
    new = planned(tmp_path, rows, star(3), **ONE_BCCH, keep=True)[1]
    assert [row["BSIC"] for row in new] == [row["NCC"] + row["BCC"] for row in new]
    assert [row["NCC"] for row in new] == list("0011") and len({row["BSIC"] for row in new}) == 4


def test_a_sheet_without_bsics_gets_none_unless_it_is_given_an_ncc(tmp_path):
    result, new = planned(tmp_path, row_of_sites("TRX", "1", "1"), frequencies=9)
    assert "BSIC" not in new[0] and "--ncc adds one" in result.summary
    assert {
        int(row["BSIC"]) // 8 for row in planned(tmp_path, row_of_sites("TRX", "1", "1"), frequencies=9, ncc=6)[1]
    } == {6}


def test_a_pair_repeats_as_far_away_as_it_can(tmp_path):
    result, _ = planned(tmp_path, row_of_sites("TRX,NCC", *["1,4"] * 20, km=1), **ONE_BCCH)
    assert result.after.figures["bsic_repeat_km"] >= 7


@pytest.mark.parametrize("keep", [False, True])
def test_bcchs_give_way_where_the_bsics_run_out(keep, tmp_path):
    rows = row_of_sites("TRX,BCCH,NCC,BCC", *["1,1,4,0"] * 16)
    result, new = planned(tmp_path, rows, star(15), frequencies="1..2", handover=(0, 0, 0, 0), least_share=1, keep=keep)
    assert len(set(map(gsm.identity, new))) == 16, result.summary


def test_a_clash_of_bsics_is_mended_by_one_bsic_and_not_by_a_bcch(tmp_path):
    rows = row_of_sites("BCCH,BSIC,Locked", "1,9,yes", "5,9,", "1,9,")
    result, new = planned(tmp_path, rows, [("B", "A"), ("B", "C")], keep=True)
    assert result.counts == {"BSIC": 1} and [row["BSIC"] == "9" for row in new] == [True, True, False]


def test_a_cell_with_a_new_bcch_drops_a_bsic_that_would_repeat_next_door(tmp_path):
    rows = row_of_sites("BCCH,BSIC", "1,9", "20,9", "5,10")
    result, new = planned(tmp_path, rows, [("B", "C")], frequencies=[1, 5], keep=True)
    assert result.counts == {"BCCH": 1, "BSIC": 1} and new[0]["BSIC"] == "9"
