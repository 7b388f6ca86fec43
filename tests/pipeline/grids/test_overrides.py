"""What a user of Hydra types."""

import time
from pathlib import Path

import pytest
import yaml

from pipeline.grids.config import compose_request, compose_requests
from solvers import InputWarning
from tests.support.files import write_grid


def config(*overrides, grid="cumulative"):
    return compose_request([f"+grid={grid}", *overrides]).config


@pytest.mark.parametrize("prefix", ["", "studies.cumulative."])
@pytest.mark.parametrize(
    ("key", "given", "meant"),
    [
        ("seeds", "range(3,6)", [3, 4, 5]),
        ("seeds", "3,7", [3, 7]),
        ("seeds", "3", 3),
        ("methods", "greedy", ["greedy"]),
        ("methods", "greedy,lns", ["greedy", "lns"]),
        ("methods", "sa-plus", [{"method": "sa", "name": "sa-plus"}]),
        ("instances", "fappg/01_0016", ["fappg/01_0016"]),
        ("instances", "'a,b'", ["a,b"]),
        ("work", "${budget.cell_work}", 0.6),
    ],
)
def test_a_value_takes_the_form_that_its_key_needs(prefix, key, given, meant):
    assert getattr(config(f"{prefix}{key}={given}").studies["cumulative"], key) == meant


def test_a_key_for_one_study_wins_over_one_for_all():
    studies = config("studies.availability.seeds=5", "seeds=2", grid="paper").studies
    assert [studies[key].seeds for key in ("dynamic", "availability", "availability_max", "traffic")] == [2, 5, 5, 2]


def test_a_method_of_the_grid_keeps_its_parameters_or_is_warned_of():
    with pytest.warns(InputWarning, match="none of these: dynamic, .*availability"):
        studies = config("methods=sa", grid="paper").studies
    assert list(studies) == ["cumulative"] and studies["cumulative"].methods[0]["cool_restarts"] is False
    with pytest.warns(InputWarning, match="'sa' has its defaults here, while the grid sets its cool_restarts"):
        assert config("studies.cumulative.methods=[sa]").studies["cumulative"].methods == ["sa"]


@pytest.mark.parametrize("prefix", ["", "+", "studies.cumulative."])
def test_one_methods_parameter_is_set_by_its_name(prefix):
    studies = config(f"{prefix}methods.lns.size=8", f"{prefix}methods.sa-plus.one_unit=true", "data=there").studies
    for lns, sa, _, plus in (studies[key].methods for key in ("cumulative", "cumulative_public")):
        assert (lns, sa["one_unit"], plus["one_unit"]) == ({"method": "lns", "size": 8}, False, True)


def test_paths_are_interpolated_and_otherwise_left_alone(monkeypatch):
    monkeypatch.setenv("PLACE", "/a, (b)")
    found = config("out=${oc.env:PLACE}/é=${budget.name}", "data=${out}/d")
    assert (found.out, found.data) == ("/a, (b)/é=quick", "/a, (b)/é=quick/d")


def test_hydras_folder_is_the_results_folder_unless_out_is_named():
    request = compose_request(["+grid=smoke", "hydra.run.dir=runs/${now:%Y}", "hydra.job.chdir=False"])
    assert Path(request.config.out, ".hydra") == request.hydra_folder
    assert request.config.out in (f"runs/{time.localtime(time.time() - ago).tm_year}" for ago in (0, 3600))
    request = compose_request(["+grid=smoke", "hydra.run.dir=runs", "out=mine", "hydra.output_subdir=null"])
    assert (request.config.out, request.hydra_folder) == ("mine", None)


def test_a_multirun_is_the_product_and_a_range_of_seeds_stays_in_one_job():
    requests = compose_requests(["+grid=cumulative,traffic", "work=1,2", "seeds=range(3,5)", "hydra.mode=MULTIRUN"])
    studies = [(request.grid, request.config.studies[request.grid]) for request in requests]
    assert [(grid, study.work, study.seeds) for grid, study in studies] == [
        (grid, work, [3, 4]) for grid in ("cumulative", "traffic") for work in (1, 2)
    ]


def test_the_config_is_shown_as_it_would_run_and_nothing_is_written(launch, tmp_path):
    command = ["+grid=cumulative", "out=there", "methods.lns.size=8"]
    job = yaml.safe_load(launch(*command, "--cfg", "job"))
    assert (job["out"], job["studies"]["cumulative"]["work"], "hydra" in job) == ("there", "${budget.link_work}", False)
    study = yaml.safe_load(launch(*command, "-c", "job", "--resolve", "-p", "studies.cumulative"))
    assert (study["work"], study["methods"][0]["size"]) == (0.5, 8)
    assert yaml.safe_load(launch(*command, "--cfg", "hydra", "--resolve"))["hydra"]["run"]["dir"] == "there"
    assert yaml.safe_load(launch("--cfg", "job"))["budget"]["name"] == "quick"
    everything, tree = launch("--info", *command), launch(*command, "--info", "defaults-tree")
    assert all(text in everything for text in ("Config search path", "grid/cumulative", "size: 8"))
    assert tree.count("grid: cumulative") == 1 and "size: 8" not in tree
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("work=1,2", "add -m"),
        ("-m ray.num_cpus=1,2", "ray cannot differ between jobs"),
        ("-m out=a,b", "out takes one value"),
        ("-m work=range(1,9999)", "9,998 jobs"),
        ("hydra/launcher=submitit_slurm", "set ray.address"),
        ("hydra.job.chdir=true", "would have no effect"),
        ("--config-name mine", "--config-dir DIR"),
        ("--resolve", "need --cfg job"),
        ("--cfg job -p nothing", "no package 'nothing'"),
        ("lns.size=8", "methods.METHOD.PARAMETER=VALUE"),
        ("methods.lns=8", "name a parameter too"),
        ("methods.lsn.size=8", "Did you mean 'lns'"),
        ("methods.lns.sise=8", "Did you mean 'size'"),
        ("studies.cumulativ.methods.lns.size=8", "Did you mean 'cumulative'"),
        ("methods.deploy.online=avail", "set studies.dynamic.axes.online instead"),
        ("out=${oc.env:FREQLAB_UNSET}/a", "Environment variable 'FREQLAB_UNSET' not found"),
        ("ray.min_nodes=2", "need ray.address"),
        ("ray.min_cpus=4 ray.max_cpus=2", "cannot be above"),
    ],
)
def test_what_cannot_work_gets_a_hint(launch, tmp_path, arguments, message):
    printed = launch("+grid=smoke", *arguments.split(), status=2)
    assert message in printed and printed.count("\n") == 1 and not list(tmp_path.iterdir())


def test_what_is_set_but_unused_is_named(launch, tmp_path, monkeypatch):
    write_grid(tmp_path, "own", "studies: {a: {instances: P1, methods: greedy, work: 1}}\nhydra: {run: {dir: x}}")
    command = ["+grid=own", "-cd", tmp_path, "dry_run=true"]
    monkeypatch.setenv("RAY_ADDRESS", "127.0.0.1:1")
    printed = launch(*command)
    assert "own.yaml, line 3: the section 'hydra' has no effect" in printed and "add ray.address=auto" in printed
    printed = launch(*command, "ray.address=auto", "ray.num_cpus=2")
    assert "RAY_ADDRESS" not in printed and "ray.num_cpus is not used" in printed
