"""A user's own files outlive a sweep, a report and a merge."""

import pytest

from tests.pipeline.sweeps import DRAWN, own_sweep, stored


def put(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("mine")
    return [folder / name for name in names]


@pytest.mark.parametrize(
    "name",
    [
        *("own", "own/plots", "own/plots/a.png", "own/tables/a.csv"),
        *("own/report.html", "own/runs.parquet", "own/overrides.txt"),
        *("store/parts/a.parquet", "store/grids/own.parquet"),
    ],
)
def test_a_sweep_refuses_a_folder_where_a_users_file_is_in_its_way(launch, tmp_path, name):
    (mine,) = put(out := tmp_path / "out", name)
    assert "choose another results folder" in launch(*own_sweep(tmp_path, DRAWN), status=2)
    assert [file for file in out.rglob("*") if file.is_file()] == [mine] and mine.read_text() == "mine"


def test_so_do_a_report_and_a_merge(launch, tmp_path):
    launch(*own_sweep(tmp_path, DRAWN))
    mine = put(tmp_path, "empty/plots/a.png", "own/tables/a.csv")
    assert "empty/plots/a.png" in launch("report", ".", status=2)
    assert "own/tables/a.csv" in launch("merge", ".", "out", status=2) and not stored(tmp_path)
    assert [file.read_text() for file in mine] == ["mine"] * 2


@pytest.mark.parametrize("has_list", [True, False], ids=["now", "of an earlier release"])
def test_files_that_were_added_stay_and_stale_ones_go(launch, tmp_path, has_list):
    command, folder = own_sweep(tmp_path, "[{_target_: methods.drawn}, greedy]"), tmp_path / "out" / "own"
    launch(*command, "instances=fappg/0[12]_*")
    launch(*command, "methods=drawn")
    launch(*command, "instances=fappg/0[12]_*")
    before = {*folder.glob("tables/*"), *folder.glob("plots/*")}
    mine = put(folder, "notes.txt", "plots/a.png", "tables/a.csv")
    mine += [file for earlier in folder.glob("launches/*") for file in put(earlier, "notes.txt", "plots/a.png")]
    for file in [] if has_list else list(folder.rglob(".freqlab-files")):
        file.unlink()
    launch(*command, "methods=drawn")
    launch("report", "out")
    assert [file.read_text() for file in mine] == ["mine"] * 7
    assert {file.suffix for file in before if not file.exists()} == {
        ".csv",
        ".md",
        ".tex",
        ".png",
        *[".pdf"] * has_list,
    }
