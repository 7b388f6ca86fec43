"""The grid `survey`, and a method of the user's that joins it."""

import pytest

from pipeline.grids.config import compose_request
from pipeline.grids.grid import expand
from solvers import InputError
from solvers.methods import METHODS
from tests.support.program import ROOT

SMALL = [
    "+grid=survey",
    "studies.survey_philadelphia.instances=[philadelphia/P5,philadelphia/P6]",
    "studies.survey_fappg.instances=[fappg/01_0016,fappg/02_0018]",
    "studies.survey_traffic.instances=traffic/B_63_1",
]


def methods_by_study(*overrides):
    found = {}
    for row in expand(compose_request([*SMALL, *overrides], ROOT / "examples")).rows:
        found.setdefault(row["study"], set()).add(row["method"])
    return found


def test_without_data_every_heuristic_runs_on_the_built_in_networks():
    found = methods_by_study()
    assert list(found) == ["survey_philadelphia", "survey_fappg", "survey_traffic"]
    heuristics = {own.name for family in ("links", "cells") for own in METHODS[family] if ".papers." in own.target}
    assert set.union(*found.values()) == heuristics | {"auto"}


def test_with_data_it_runs_on_the_benchmarks_that_are_there(tmp_path):
    (tmp_path / "geom").mkdir()
    (tmp_path / "geom" / "GEOM20.col").write_text("p band 2 1\ne 1 2 3\n")
    assert list(methods_by_study(f"data={tmp_path}")) == ["survey_philadelphia", "survey_geom", "survey_bandwidth"]


@pytest.mark.parametrize(
    ("override", "studies"),
    [
        ("restarts.restarts", {"philadelphia", "fappg", "traffic"}),
        ("{_target_: restarts.restarts, _only_: links}", {"fappg"}),
        ("{_target_: restarts.restarts, _only_: [cells, interference]}", {"traffic"}),
        ("{_target_: restarts.restarts, _only_: [cells, interference-only]}", {"traffic"}),
    ],
)
def test_one_override_adds_a_method_to_the_studies_that_it_suits(override, studies):
    before, after = methods_by_study(), methods_by_study(f"add_methods={override}")
    added = {study.removeprefix("survey_"): own - before[study] for study, own in after.items() if own != before[study]}
    assert added == {study: {"restarts"} for study in studies}
    assert all(before[study] <= own for study, own in after.items())


def test_a_misspelt_family_is_refused():
    with pytest.raises(InputError, match="Did you mean 'links'"):
        methods_by_study("add_methods={_target_: restarts.restarts, _only_: link}")
