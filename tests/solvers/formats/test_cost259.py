import pytest

import solvers
from solvers.formats.outputs import write_plan
from tests.support.files import SCENARIO_TEXT

PUBLISHED = {
    ("siemens1", "MaOrRi02"): 2.200118,
    ("siemens1", "siemens_2"): 2.301047,
    ("siemens1", "TUHH"): 2.784258,
    ("siemens3", "Glamorgan"): 5.185813,
    ("siemens3", "siemens_2"): 5.258882,
    ("siemens4", "MaOrRi02"): 77.246468,
    ("siemens4", "Glamorgan"): 81.876118,
}


def read(tmp_path, old="", new=""):
    assert old in SCENARIO_TEXT
    (tmp_path / "net").write_text(SCENARIO_TEXT.replace(old, new, 1))
    return solvers.read(tmp_path / "net")


def test_published_plans_have_their_published_costs(data):
    scores = {}
    for folder in (data / "cost259" / "plans").iterdir():
        network = solvers.read(data / "cost259" / f"{folder.name}.scen")
        scores |= {(folder.name, plan.stem): solvers.check(network, plan) for plan in folder.iterdir()}
    assert len(scores) == 17
    assert {key: round(scores[key].objective, 6) for key in PUBLISHED} == PUBLISHED
    blocked = scores["siemens3", "MaOrRi02"]
    assert (blocked.objective, sum("blocked" in v.message for v in blocked.violations)) == (None, 110)


@pytest.mark.parametrize("method", ["auto", "gts"])
def test_tiny_is_solved_to_its_optimum(data, method):
    assert solvers.solve(
        solvers.read(data / "cost259" / "Tiny.scen"), method, work=0.3
    ).score.objective == pytest.approx(0.02)


def test_handover_goes_by_role_and_insignificant_damage_is_dropped(tmp_path):
    network = read(tmp_path)
    assert solvers.check(network, {"a": [1, 5], "b": [9], "c": [4]}).objective == 0.25  # TCH to BCCH may be 1 apart
    assert not solvers.check(network, {"a": [5, 1], "b": [9], "c": [4]}).feasible
    assert solvers.check(network, {"a": [1, 9], "b": [4], "c": [4]}).objective == 0


@pytest.mark.parametrize(("damage", "counted"), [(0.0099, 0), (0.01, 0.01)])
def test_damage_counts_from_the_least_significant_interference_on(tmp_path, damage, counted):
    network = read(tmp_path, "DA 0.001", f"DA {damage}")
    assert solvers.check(network, {"a": [1, 9], "b": [4], "c": [4]}).objective == counted


def test_a_plan_with_missing_or_surplus_carriers_never_passes(tmp_path):
    network = read(tmp_path)
    write_plan(tmp_path / "p.ass", network, {"a": [1, 5], "b": [9], "c": [4]})
    text = (tmp_path / "p.ass").read_text()
    assert solvers.check(network, tmp_path / "p.ass").objective == 0.25
    for short in (" (5, +)", ""), ("(5, +)", "(-, +)"):
        (tmp_path / "p.ass").write_text(text.replace(*short))
        assert not solvers.check(network, tmp_path / "p.ass").feasible
    (tmp_path / "p.ass").write_text(text.replace("(9, +)", "(9, +) (3, +)"))
    with pytest.raises(solvers.InputError, match="line 11: cell b has 2 carriers, but needs 1"):
        solvers.check(network, tmp_path / "p.ass")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("X; 1; 2;", "X; 1; 4;", "line 10: cell a needs 4 carriers, but only 3 fit"),
        ("b c {", "b z {", "line 16: the relation names cell z"),
        ("DA 0.5", "DA -0.5", "line 15: the damage is negative"),
        ("DA 0.5", "DT 0.5", "line 15: 'DT' in a relation is not supported"),
        ("LBC 2;", "CCS 4;", "line 12: 'CCS' in a cell is not supported"),
        ("ABSOLUTE", "TRAFFIC", "line 7: DEMAND_MODEL TRAFFIC is not supported"),
        ("0.001; }\n}", "0.0", "line 16: .* cut off"),
        ("SCENARIO;", "ASSIGNMENT;", "line 1: expected a file of TYPE SCENARIO"),
    ],
)
def test_a_broken_scenario_is_named_with_line_and_cause(tmp_path, old, new, message):
    with pytest.raises(solvers.InputError, match=message):
        read(tmp_path, old, new)
