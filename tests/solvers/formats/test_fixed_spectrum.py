import json

import pytest

import solvers
from pipeline.cli import main
from pipeline.grids.catalogue import find
from solvers.formats.frequencies import channels_of
from tests.support.files import write_calma

TEXT = "   0   1  R  >  2  100000000\n   0   3  R  >  0  7\n\n   1   3  R  >  1\n"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "tiny.ctr").write_text(TEXT)
    return tmp_path / "tiny.ctr"


def test_a_separation_is_strict_and_a_price_is_one_unless_given(file):
    network = solvers.read(file, frequencies="0..5")
    assert (network.name, network.ids) == ("tiny_6", ("0", "1", "2", "3"))
    plans = [(0, 3, 0, 5), (0, 3, 0, 4), (0, 3, 0, 0), (0, 2, 0, 5), (0, 3, 6, 5)]
    assert [solvers.check(network, dict(enumerate(plan))).objective for plan in plans] == [0, 1, 7, None, None]


@pytest.mark.parametrize(
    ("band", "channels"),
    [
        (3, [1, 2, 3]),
        (" 3", [1, 2, 3]),
        ("3..3", [3]),
        ("9, 0..4 step 2;2", [0, 2, 4, 9]),
        ([7], [7]),
        (range(2), [0, 1]),
    ],
)
def test_a_band_is_a_count_or_a_list(band, channels):
    assert channels_of(band).tolist() == channels


@pytest.mark.parametrize(
    "band", ["", 0, -3, "9-1", "1.5 2", "5..1", "0..9 step 2", "1..9 step 0", "0 999999", "1..", "٣"]
)
def test_a_bad_band_is_refused(band):
    with pytest.raises(solvers.InputError, match="frequencies: "):
        channels_of(band)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("2 2 R > 1", "against itself"),
        ("2 3 R = 1", "expected 'vertex"),
        ("2 3 R >", "expected 'vertex"),
        ("2 3 R > 1 2 3", "expected 'vertex"),
        ("2 x R > 1", "a vertex must be a whole number"),
        ("2 3 R > -1", "the separation must be between"),
        ("2 3 R > 1 0.5", "the price must be a whole number"),
    ],
)
def test_a_bad_line_is_named(file, line, cause):
    file.write_text(TEXT + line)
    with pytest.raises(solvers.InputError, match=f"tiny.ctr, line 5: .*{cause}"):
        solvers.read(file, frequencies=5)


def test_the_commands_take_a_band_just_where_the_file_has_none(file, tmp_path, capsys):
    plan = str(tmp_path / "plan.csv")
    assert main(["solve", str(file), "--frequencies", "4", "--work", "0.1", "--plan", plan, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == 0
    assert main(["check", str(file), plan, "--frequencies", "1..4"]) == 0
    assert main(["check", str(file), plan, "--frequencies", "3"]) == 1
    assert main(["solve", str(file)]) == 2 and "--frequencies" in capsys.readouterr().err
    for other in (write_calma(tmp_path / "calma"), "philadelphia/P1"):
        assert main(["solve", str(other), "--frequencies", "4"]) == 2
        assert "names its own frequencies" in capsys.readouterr().err


def test_a_dimacs_graph_takes_a_band_too(tmp_path):
    (tmp_path / "g.col").write_text("p band 2 1\ne 1 2 3\n")
    verdicts = [solvers.solve(solvers.read(tmp_path / "g.col", frequencies=count), work=3).verdict for count in (3, 4)]
    assert verdicts == ["infeasible", "optimal"]


def test_the_catalogue_has_each_published_band_and_any_other(data):
    entries = find("fixed-spectrum/*", str(data))
    assert len(entries) == 25 and all(entry.best_known("interference") for entry in entries)
    known, other = (find(f"fixed-spectrum/Test95_{count}", str(data))[0] for count in (36, 40))
    assert (known.best_known(None), other.best_known(None), len(other.load().domain(0))) == (8, None, 40)


def test_bandwidth_colouring_has_one_colour_a_vertex(data):
    (entry,) = find("bandwidth/GEOM40b", str(data))
    assert len(entry.load().carriers) == 40
    assert (
        solvers.solve(entry.load(), objective="largest", work=0.5).score.objective == entry.best_known("largest") == 33
    )
