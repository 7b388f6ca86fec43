"""Which studies and instances the papers' grids have."""

import pytest

from pipeline.grids.config import CONF, compose_request
from pipeline.grids.grid import expand
from tests.support.files import write_grid


def studies(*overrides, folder=None):
    return compose_request(overrides, folder).config.studies


def test_the_campaign_has_fresh_draws_and_the_papers_numbers_of_generations_and_seeds():
    own = studies("+grid=paper", "budget=standard")
    assert all(min(study.generator_seed) > 100 for study in own.values())
    tables, models = own["traffic_parameters"], own["traffic_models"]
    assert (tables.seeds, tables.axes["generations"], tables.work) == (30, 100_000, None)
    assert (models.instances, len(models.generator_seed), models.work) == (["traffic/D"], 18, None)


def test_a_budget_need_not_name_draws(tmp_path):
    lines = (CONF / "budget" / "quick.yaml").read_text().splitlines()
    (tmp_path / "budget").mkdir()
    kept = (line for line in lines if "generator" not in line and "short" not in line)
    (tmp_path / "budget" / "mine.yaml").write_text("\n".join(kept))
    assert {study.generator_seed for study in studies("+grid=paper", "budget=mine", folder=tmp_path).values()} == {0}


def test_public_networks_join_only_with_data_and_follow_their_study():
    assert list(studies("+grid=cumulative")) == ["cumulative", "cumulative_short", "cumulative_bounds"]
    changes = ("studies.cumulative.methods=[ts]", "studies.cumulative.work=7")
    with pytest.warns(match="'ts' has its defaults here"):
        both = studies("+grid=cumulative", "data=somewhere", *changes)
    public = both["cumulative_public"]
    assert (public.methods, public.work, public.axes) == (["ts"], 7, {"model": "cumulative"})
    assert both["cumulative"].axes == {"model": ["cumulative", "binary"]}


@pytest.mark.parametrize(
    ("override", "works"),
    [("budget.cell_work=7", [7, None, None]), ("+budget.public_generation_work=9", [0.6, 9, 9])],
)
def test_public_cells_get_the_synthetic_instances_work_unless_the_budget_has_more(override, works):
    found = studies("+grid=traffic", "data=somewhere", override)
    assert [found[f"traffic{part}_public"].work for part in ("", "_models", "_parameters")] == works


def test_a_study_goes_with_the_one_that_it_is_like_and_says_so(capsys):
    assert not [key for key in studies("+grid=paper", "~studies.availability") if key.startswith("availability")]
    assert "skipping studies.availability_max: it is like 'availability'" in capsys.readouterr().err


def test_like_merges_axes_and_replaces_lists(tmp_path):
    first = "a: {instances: [x], methods: [m, n], axes: {p: [1, 2], q: 3}, seeds: 4}"
    write_grid(tmp_path, "own", f"studies:\n  {first}\n  b: {{like: a, methods: [o], axes: {{p: 5}}}}\n")
    second = studies("+grid=own", folder=tmp_path)["b"]
    assert (second.instances, second.methods, second.axes, second.seeds) == (["x"], ["o"], {"p": 5, "q": 3}, 4)


def test_several_draws_are_several_cases_and_the_instances_on_one_network_one_graph(tmp_path):
    instances = "[traffic/B_63_1, traffic/B_63_2_log, traffic/RGG_50_2, philadelphia/P1]"
    study = f"{{instances: {instances}, generator_seed: [4, 7], methods: [ts], work: 1}}"
    write_grid(tmp_path, "own", f"studies:\n  drawn: {study}\n")
    grid = expand(compose_request(["+grid=own"], tmp_path))
    assert len(grid.instances) == 7
    assert {row["case"]: row["graph"] for row in grid.rows if row.get("generator_seed") != 4} == {
        "B_63_1#7": "B_63#7",
        "B_63_2_log#7": "B_63#7",
        "RGG_50_2#7": "RGG_50_2#7",
        "P1": "P1",
    }


def test_an_axis_of_a_study_reaches_only_the_methods_of_its_parts_that_have_it():
    grid = expand(
        compose_request(["+grid=cumulative", "instances=fappg/01_0016", "+studies.cumulative.axes.size=8,16"])
    )
    assert [row["method"] for row in grid.rows if row["part"] == "cumulative_bounds"] == ["prove"]
