"""Which studies and instances the papers' grids have."""

import pytest

from pipeline.grids.config import CONF, compose_request
from pipeline.grids.grid import expand
from tests.support.files import write_grid


def studies(*overrides, folder=None):
    return compose_request(overrides, folder).config.studies


def test_the_preview_runs_the_fitted_set_and_standard_both():
    assert studies("+grid=paper")["cumulative"].instances == ["fitted/fappg/*"]
    assert studies("+grid=paper", "budget=standard")["availability_sum"].instances == [
        "fitted/scenarios/*",
        "scenarios/*",
    ]


def test_a_budget_from_before_the_fitted_set_keeps_the_released_one(tmp_path):
    lines = (CONF / "budget" / "quick.yaml").read_text().splitlines()
    (tmp_path / "budget").mkdir()
    (tmp_path / "budget" / "mine.yaml").write_text("\n".join(line for line in lines if "_instances" not in line))
    own = studies("+grid=paper", "budget=mine", folder=tmp_path)
    assert [own[key].instances for key in ("dynamic", "cumulative", "traffic")] == [
        ["scenarios/*"],
        ["fappg/*"],
        ["traffic/*"],
    ]


def test_public_networks_join_only_with_data_and_follow_their_study():
    assert list(studies("+grid=cumulative")) == ["cumulative"]
    changes = ("studies.cumulative.methods=[ts]", "studies.cumulative.work=7")
    with pytest.warns(match="'ts' has its defaults here"):
        both = studies("+grid=cumulative", "data=somewhere", *changes)
    public = both["cumulative_public"]
    assert (public.methods, public.work, public.axes) == (["ts"], 7, {"model": "cumulative"})
    assert both["cumulative"].axes == {"model": ["cumulative", "binary"]}


@pytest.mark.parametrize(
    ("override", "works"),
    [("budget.cell_work=7", [7, 0.3, 0.3]), ("budget=standard", [32, 32, 32]), ("budget=full", [100, None, None])],
)
def test_public_cells_get_the_synthetic_instances_work_unless_the_budget_has_more(override, works):
    found = studies("+grid=traffic", "data=somewhere", override)
    assert [found[f"traffic{part}_public"].work for part in ("", "_models", "_parameters")] == works


def test_a_study_goes_with_the_one_that_it_is_like_and_says_so(capsys):
    assert not [key for key in studies("+grid=paper", "~studies.availability") if key.startswith("availability")]
    assert "skipping studies.availability_sum: it is like 'availability'" in capsys.readouterr().err


def test_like_merges_axes_and_replaces_lists(tmp_path):
    first = "a: {instances: [x], methods: [m, n], axes: {p: [1, 2], q: 3}, seeds: 4}"
    write_grid(tmp_path, "own", f"studies:\n  {first}\n  b: {{like: a, methods: [o], axes: {{p: 5}}}}\n")
    second = studies("+grid=own", folder=tmp_path)["b"]
    assert (second.instances, second.methods, second.axes, second.seeds) == (["x"], ["o"], {"p": 5, "q": 3}, 4)


def test_twins_of_equal_content_share_their_runs_and_keep_their_own_sets(tmp_path):
    study = "{instances: [fitted/traffic/B_63_1, traffic/B_63_1], methods: [ts], work: 1}"
    write_grid(tmp_path, "own", f"studies:\n  twins: {study}\n")
    grid = expand(compose_request(["+grid=own"], tmp_path))
    assert (len(grid.runs), [row["origin"] for row in grid.rows]) == (1, ["fitted look-alike", "look-alike"])
