"""Paths on the command line need no inner quotes."""

import shutil

import pytest

from pipeline.grids.config import CONF, compose_request, compose_requests
from solvers import InputError
from tests.support.program import ROOT

CASE = ROOT / "tests" / "fixtures" / "cases" / "instance-path"


def study(*overrides):
    return compose_request(["+grid=cumulative", *overrides]).config.studies["cumulative"]


def test_a_folder_with_an_umlaut_is_swept(launch, tmp_path):
    shutil.copytree(CASE, tmp_path, dirs_exist_ok=True)
    assert "\n1 to compute" in launch("+grid=mine", "--config-dir", "my", "dry_run=true", "instances=Süd")


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        *(
            (path, [path])
            for path in ("~/a=b#1", "my nets/Süd (old, copy)", "net(1)", "[ab]*/x[12]", "O'Neil's", "1e3")
        ),
        ("Süd,2024,true", ["Süd", "2024", "true"]),
        ("[Süd, 'a,]b', net [2]]", ["Süd", "a,]b", "net [2]"]),
        ("O'Neil,d'Arc", ["O'Neil", "d'Arc"]),
        (r"a\,b,Süd", ["a,b", "Süd"]),
        ("${oc.env:FREQLAB_UNSET,here}/Süd", ["here/Süd"]),
        ("[]", []),
    ],
)
def test_instances_are_taken_as_written(given, meant):
    assert study(f"instances={given}").instances == meant


@pytest.mark.parametrize("key", ["studies.cumulative.instances", "budget.link_instances"])
def test_so_are_those_of_one_study_and_of_a_budget(key):
    assert study(f"{key}=Süd (2)").instances == ["Süd (2)"]
    assert study(f"{key}=Süd,01").instances == ["Süd", "01"]


@pytest.mark.parametrize("name", ["a,b", "[old]", "range(3)"])
def test_a_path_that_exists_is_no_list(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).mkdir()
    assert study(f"instances={name}").instances == [name]


def test_a_multirun_has_a_job_for_each_path_or_list():
    requests = compose_requests(["+grid=cumulative", "instances=Süd,[Köln,a b]"], multirun=True)
    assert [each.config.studies["cumulative"].instances for each in requests] == [["Süd"], ["Köln", "a b"]]


def test_a_parameter_or_an_axis_may_be_a_path_and_a_mistyped_list_is_still_refused():
    found = study("methods.lns.file=~/Süd (2)/a.csv", "+studies.cumulative.axes.start=Süd,1")
    assert (found.methods[0]["file"], found.axes["start"]) == ("~/Süd (2)/a.csv", ["Süd", 1])
    for mistyped in ("[1,2", "rnage(1,3)"):
        with pytest.raises(InputError, match="cannot apply"):
            study(f"methods.lns.size={mistyped}")


def test_own_grids_and_budgets_may_have_such_names(tmp_path):
    for group, source in (("grid", CASE / "my/grid/mine.yaml"), ("budget", CONF / "budget/full.yaml")):
        (tmp_path / group).mkdir()
        shutil.copy(source, tmp_path / group / "Süd.yaml")
    request = compose_request(["+grid=Süd", "budget=Süd"], tmp_path)
    assert (request.grid, request.config.budget.name) == ("Süd", "full")
