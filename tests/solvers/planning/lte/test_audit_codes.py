"""`audit` on sheets of LTE and NR, and how those are read."""

import numpy as np
import pytest

import solvers
from tests.support import gsm, lte
from tests.support.planning import audited, messages, row_of_sites


@pytest.mark.parametrize("seed", range(4))
def test_random_codes_break_what_the_tests_own_checker_finds(tmp_path, seed):
    rng, rows = np.random.default_rng(seed), lte.grid(4, earfcns=(100, 6300))
    for row in rows:
        row |= {"PCI": rng.integers(40), "RSI": rng.integers(-60, 60) % 838, "Roots": rng.integers(1, 14)}
    listed = lte.handovers(rows, 4)
    audit = audited(tmp_path, rows, neighbours=gsm.save(tmp_path / "listed.csv", listed))
    found = [(kind, *sorted(own.ids)) for kind, some in audit.broken.items() for own in some]
    assert sorted(found) == sorted(lte.broken_rules(rows, listed)) and len(audit.broken) == 4
    total = sum(own["Handovers"] for own in listed)
    expected = [lte.clashing(rows, listed, 3) / total, lte.clashing(rows, listed, 30) / total, lte.split_sites(rows)]
    assert list(audit.figures.values()) == pytest.approx([*expected, *lte.nearest_repeats(rows)])


def test_each_fault_is_told_by_the_cells_names(tmp_path):
    rows = row_of_sites("PCI,RSI", "5,832", "5,3", "9,100", "9,120", ",200")
    assert messages(audited(tmp_path, rows, ["AB", "BC", "BD"], pcis="0..8")) == {
        "collision": ["A and B are neighbours, and both have PCI 5"],
        "confusion": ["C and D both have PCI 9, and are neighbours of B"],
        "code that is not allowed": [f"{own} has PCI 9, which it may not have" for own in "CD"],
        "blank": ["E has no PCI"],
        "overlap of roots": ["A and B are neighbours, and have the roots 832 to 3 and 3 to 12"],
    }


def test_rules_hold_within_a_carrier_but_a_cell_of_another_can_be_confused(tmp_path):
    rows = row_of_sites("EARFCN,PCI", "100,7", "200,7", "200,7")
    assert audited(tmp_path, rows, ["AB"]).feasible
    assert audited(tmp_path, rows, ["AB", "BC"]).broken.keys() == {"collision"}
    assert list(audited(tmp_path, rows, ["AB", "AC"]).broken) == ["confusion"]


def test_without_a_list_cells_whose_areas_touch_are_neighbours(tmp_path):
    broken = audited(tmp_path, row_of_sites("PCI", "1", "1", "2", "3", "2", "1")).broken
    assert {kind: [own.ids for own in some] for kind, some in broken.items()} == {
        "collision": [("A", "B")],
        "confusion": [("C", "E")],
    }


@pytest.mark.parametrize(
    ("title", "value", "length"),
    [
        *(("zeroCorrelationZoneConfig", *own) for own in ((0, 64), (1, 1), (8, 4), (12, 10), (13, 13), (15, 32))),
        ("Ncs", 119, 10),
        ("Ncs", 11, 8),
        ("Root count", 7, 7),
    ],
)
def test_a_block_has_the_length_of_its_setting(tmp_path, title, value, length):
    def overlaps(other):
        return not audited(tmp_path, row_of_sites(f"PCI,RSI,{title}", f"1,0,{value}", f"2,{other},"), ["AB"]).feasible

    assert overlaps(length - 1) and not overlaps(length)


def test_short_roots_wrap_round_after_137(tmp_path):
    rows = row_of_sites("PCI,RSI", "1,135", "2,0")
    assert audited(tmp_path, rows, ["AB"]).feasible
    for flags in ({"roots": "0..137"}, {"root_format": "short"}):
        assert list(audited(tmp_path, rows, ["AB"], **flags).broken) == ["overlap of roots"]


@pytest.mark.parametrize(
    ("titles", "values", "carrier"),
    [
        ("PHYCELLID,DLEARFCN", "1,1300", "LTE 1300"),
        ("Physical Cell ID,earfcndl", "1,1300.0", "LTE 1300"),
        ("PCI,频点", "1,38400", "LTE 38400"),
        ("PCI,ARFCN", "1,632628", "NR 632628"),
        ("PCI,SSB ARFCN", "1,632628", "NR 632628"),
        ("PCI,Frequency (kHz)", "1,1842500", "LTE 1842500"),
        ("PCI,Band", "1,n78", "NR band n78"),
        ("PCI,Technology", "1,5G", "NR"),
        ("PCI,gNodeB Name", "1,", "NR"),
        ("PCI,RS Power", "700,15.2", "NR"),
    ],
)
def test_the_columns_tell_carrier_and_technology(tmp_path, titles, values, carrier):
    about = audited(tmp_path, row_of_sites(titles, values, values)).about
    assert about[1] == f"  {carrier}: 2 cells, with PCIs from 0..{1007 if 'NR' in carrier else 503}"


@pytest.mark.parametrize(
    ("rows", "flags", "cause"),
    [
        (("PCI,EARFCN", "1,1300", "604,1300"), {}, "line 3.*604 is past LTE's last PCI"),
        (("PCI", *map(str, range(12)), "604"), {}, "line 14.*If this is NR, give --technology NR"),
        (("PCI", "1", "1008"), {}, "line 3.*1008 is not a whole number up to 1,007"),
        (("PCI,EARFCN", "1,1300", "2,"), {}, "line 3.*which carrier is this cell on"),
        (("PCI,Technology", "1,LTE", "2,UMTS"), {}, "line 3.*neither LTE nor NR"),
        (("PCI,PHYCELLID", "1,1"), {}, "both give pci"),
        (("PCI,Root seq no", "1,1"), {}, "Did you mean 'root'"),
        (("PCI,RSI,Ncs", "1,1,13"), {}, "cyclic shifts, or their settings"),
        (("PCI,RSI,High Speed Flag", "1,1,HIGH_SPEED"), {}, "line 2.*how many roots does a high-speed cell take"),
        (("PCI,RSI,Cell Radius", "1,1,15000", "2,20,15", "3,40,30000"), {}, "^[^\n]*line 4.*do 10 roots reach"),
        (("PCI,RSI", *(f"{600 + k},{k}" for k in range(8))), {}, "short sequences, or long ones"),
        (("PCI,RSI", "1,200"), {"root_format": "short"}, "line 2.*past the last short root"),
        (("PCI,BCCH", "1,1"), {}, "of GSM, by 'BCCH', or of LTE or NR, by 'PCI'"),
        (("PCI", "1"), {"co_site": 3}, "to which --co-site does not apply"),
        (("BCCH", "1"), {"pcis": "0..9"}, "to which --pcis does not apply"),
        (("PCI", "1"), {"pcis": "0..1008"}, "--pcis must lie from 0 to 1007"),
        (("PCI", "1"), {"roots": "a..b"}, "--roots: 'a' is no whole number"),
        (("Owner", "us"), {}, "For LTE or NR, `freqlab plan` needs a column PCI or EARFCN"),
    ],
)
def test_what_is_wrong_or_open_is_refused(tmp_path, rows, flags, cause):
    with pytest.raises(solvers.InputError, match=cause):
        audited(tmp_path, row_of_sites(*rows), **flags)


def test_two_carriers_without_their_column_are_not_taken_for_one(tmp_path):
    rows = [{key: own for key, own in row.items() if key != "EARFCN"} for row in lte.grid(1, earfcns=(1, 2))]
    with pytest.raises(solvers.InputError, match=r"line 5.*are they on one carrier"):
        audited(tmp_path, rows)
