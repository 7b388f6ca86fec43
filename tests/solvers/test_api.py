"""The library's verbs, with data frames, built-in names and wrong arguments."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import solvers
from pipeline.cli import main
from tests.solvers.formats.saving import NETWORKS
from tests.support.files import RULE_TABLES
from tests.support.program import ROOT
from tests.support.reading import hearing, relations_of, written

EXAMPLE = ROOT / "examples" / "lakeside.xlsx"
LINKS = pd.DataFrame({"id": ["a", "b", "c"], "frequencies": "1..9"})
GAPS = pd.DataFrame({"first": ["a", "b"], "second": ["b", "c"], "gap": [3, 2]})
TOWN = pd.DataFrame(
    {
        "Cell": ["A", "B", "C"],
        "Latitude": [51.0, 51.01, 51.02],
        "Longitude": 4.0,
        "BCCH": [1, 5, 9],
        "TCH1": [7, None, 3],
    }
)


def frames(tables, **options):
    return {name: pd.read_csv(io.StringIO(text), **options) for name, text in tables.items()}


def links(**tables):
    return solvers.read({"links": LINKS, "constraints": GAPS} | tables)


@pytest.mark.filterwarnings("ignore::solvers.InputWarning")
@pytest.mark.parametrize("options", [{}, {"dtype": str}, {"dtype_backend": "pyarrow"}, {"index_col": 0}], ids=str)
@pytest.mark.parametrize("tables", [*NETWORKS.values(), RULE_TABLES], ids=[*NETWORKS, "rules"])
def test_frames_give_the_instance_that_their_files_give(tmp_path, tables, options):
    given = frames(tables, **options)
    saved = {name: frame.to_csv(index=frame.index.name is not None) for name, frame in frames(tables).items()}
    files = written(tmp_path, tables if "dtype" in options else saved)
    assert solvers.read(given).fingerprint() == solvers.read(files).fingerprint()


def test_text_keeps_its_zeros_and_whole_floats_lose_theirs():
    ids = pd.DataFrame({"id": ["007", 8.0, np.int64(2**60 + 1)], "frequencies": "1, 2"})
    pairs = pd.DataFrame({"first": ["007"], "second": [8], "gap": np.float32([0.1]), "weight": [np.nan]})
    network = links(links=ids, constraints=pairs)
    assert network.ids == ("007", "8", str(2**60 + 1))
    assert network.scale.distance(network.pairs.distance[0]) == 0.1
    assert not solvers.check(network, dict.fromkeys(network.ids, 1)).feasible


def test_a_cell_may_hold_a_list_of_frequencies():
    network = links(links=LINKS.assign(frequencies=[[7, 128], range(1, 4), np.array([2.0])]))
    assert [network.domain(link).tolist() for link in range(3)] == [[7, 128], [1, 2, 3], [2]]


@pytest.mark.parametrize("ids", [["a", "b", "c"], [10, 20, 30]])
def test_an_index_gives_ids_and_the_rows_of_a_matrix(ids):
    cells = pd.DataFrame({"demand": 1, "frequencies": "1..9"}, pd.Index(ids, name="id"))
    matrix = pd.DataFrame([[0, 0, 0.5], [0, 0, 0], [0, 0, 0]], ids[::-1], ids[1:] + ids[:1])
    network = solvers.read({"cells.csv": cells, "co_channel": matrix})
    assert relations_of(network) == {f"{ids[2]}{ids[0]}": (None, False, 0.5, 0)}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"constraints": GAPS.assign(gap=[3, np.nan])}, "table constraints, row 1, column gap: the number is missing"),
        ({"constraints": GAPS.assign(second=["x", "c"]).set_axis([70, 5])}, "row 70, column second: unknown link 'x'"),
        ({"constraints": pd.concat([GAPS, GAPS]).assign(weight=1)}, "row 2: the same rule is in row 0:"),
        ({"links": LINKS.assign(id=["a", None, "c"])}, "table links, row 1, column id: the id is missing"),
        ({"links": LINKS[["id"]]}, "table links, header: no header with .* Missing: frequencies"),
        ({"links": LINKS[:0]}, "table links, header: the table has no rows"),
        ({"setings": GAPS}, "table setings: unknown table. Did you mean settings?"),
        ({"links": LINKS.to_dict()}, "table links: expected a pandas DataFrame, not dict"),
        ({"links": pd.concat({"one": LINKS}, axis=1)}, "table links: its columns have several levels"),
    ],
)
def test_a_refusal_names_the_table_the_row_and_the_cause(tables, message):
    with pytest.raises(solvers.InputError, match=message):
        links(**tables)


def test_what_is_left_unread_of_frames_is_named():
    with hearing() as said:
        links(links=LINKS.assign(Owner="Ann"), budget=pd.DataFrame({"euros": [1]}))
    assert [text.partition(" not read")[0] for text in said] == [
        "table budget: this table is",
        "table links, header: the column 'Owner' is",
    ]


def test_a_solutions_frame_is_checked_and_kept():
    network = solvers.read(frames(RULE_TABLES))
    solution = solvers.solve(network, "greedy")
    frame = solution.to_frame()
    assert frame.to_dict("list") == {
        "id": list("abcd"),
        "frequency": [solution.plan[name][0] for name in "abcd"],
        "polarisation": [solution.polarisation[name] for name in "abcd"],
    }
    assert solvers.check(network, frame) == solvers.check(network, solution)

    old = pd.DataFrame({"id": list("abcz"), "frequency": [1, 4, 5, 9]})
    kept = solvers.solve(links(), keep=old, work=np.float64(0.05), seed=np.int64(1)).kept
    assert ([change.id for change in kept.changes] in (["b"], ["c"]), kept.removed) == (True, ["z"])
    with pytest.raises(solvers.InputError, match="table plan, row 3, column id: the instance has no 'z'"):
        solvers.check(links(), old)


def test_a_built_in_name_is_read_unless_a_file_has_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(solvers.read("philadelphia/P1").carriers) == 481
    first, second = (solvers.read("fappg-01_0016", seed=seed).fingerprint() for seed in (0, 1))
    assert solvers.read("fappg/01_0016").fingerprint() == first != second
    with pytest.raises(solvers.InputError, match="Did you mean 'P1'"):
        solvers.read("philadelphia/p1")
    with pytest.raises(solvers.InputError, match="names its own frequencies"):
        solvers.read("philadelphia/P1", frequencies=40)
    solvers.write(links(), "philadelphia/P1")
    assert solvers.read("philadelphia/P1").ids == ("a", "b", "c")


@pytest.mark.parametrize("name", ["net", "net.xlsx"])
def test_what_is_written_is_read_back_and_never_overwritten(tmp_path, name):
    solvers.write(links(), tmp_path / name)
    with pytest.raises(solvers.InputError, match="nothing is ever overwritten"):
        solvers.write(solvers.read("philadelphia/P1"), tmp_path / name)
    assert solvers.read(tmp_path / name).fingerprint() == links().fingerprint()


@pytest.mark.filterwarnings("ignore::solvers.InputWarning")
def test_derive_gives_what_the_command_writes(tmp_path):
    flags = ["--frequencies", "1..24", "--resolution", "8", "--environment", "rural", "--handover", *"3211"]
    assert main(["derive", str(EXAMPLE), str(tmp_path / "command"), *flags]) == 0
    keywords = {
        "frequencies": np.arange(1.0, 25),
        "resolution": np.int64(8),
        "environment": "rural",
        "handover": [3, 2, 1, 1],
    }
    network = solvers.derive(pd.read_excel(EXAMPLE, sheet_name=None, header=2), tmp_path / "library", **keywords)
    assert network.fingerprint() == solvers.derive(EXAMPLE, **keywords).fingerprint()
    command, library = ({f.name: f.read_text() for f in (tmp_path / own).iterdir()} for own in ("command", "library"))
    assert library == command and "current.csv" in library
    with pytest.raises(solvers.InputError, match="nothing is ever overwritten"):
        solvers.derive(EXAMPLE, tmp_path / "library")


@pytest.mark.filterwarnings("ignore::solvers.InputWarning")
def test_a_planners_frame_is_derived_with_its_neighbours_and_is_todays_plan():
    network = solvers.derive(TOWN, neighbours=pd.DataFrame({"cell": ["A"], "neighbour": ["C"]}), resolution=4)
    assert network.demand.tolist() == [2, 1, 2]
    assert [pair for pair, own in relations_of(network).items() if own[1]] == ["AC"]
    assert solvers.check(network, TOWN) == solvers.check(network, {"A": [1, 7], "B": [5], "C": [9, 3]})
    with pytest.raises(solvers.InputError, match="table cells, row 1: '510' is no latitude"):
        solvers.derive(TOWN.assign(Latitude=[51, 510, 51]))
    with pytest.raises(solvers.InputError, match=r"`solvers\.derive\(sheet\)`"):
        solvers.read({"cells": TOWN})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solvers.read(LINKS), "name of its table"),
        (lambda: solvers.read(None), "not NoneType"),
        (lambda: solvers.read(""), "is no path"),
        (lambda: solvers.read({}), "must be named links or cells"),
        (lambda: solvers.read({1: LINKS}), "name must be text"),
        (lambda: solvers.read({"links": LINKS}, frequencies=2.5), "2.5 is no band"),
        (lambda: solvers.read(EXAMPLE, encoding=1251), "unknown encoding"),
        (lambda: solvers.read("fappg/01_0016", seed="1"), "seed must be"),
        (lambda: solvers.write(LINKS, "net"), "expected an instance"),
        (lambda: solvers.write(links(), 3), "expected a path"),
        (lambda: solvers.check(links(), [1, 2, 3]), "a plan must be"),
        (lambda: solvers.check(links(), {"a": [[[1], 2]]}), "not a number"),
        (lambda: solvers.check(links(), {}, objective=["span"]), "objective must be text"),
        (lambda: solvers.solve("philadelphia/P1"), "expected an instance"),
        (lambda: solvers.solve(links(), ["auto"]), "method must be text"),
        (lambda: solvers.solve(links(), seconds="5"), "seconds must be a number"),
        (lambda: solvers.solve(links(), parameters=[1]), "parameters must be a mapping"),
        (lambda: solvers.solve(links(), keep=3), "a plan must be"),
        (lambda: solvers.solve(links(), keep={}, max_changes="2"), "max_changes must be a whole number"),
        (lambda: solvers.derive([TOWN]), "path or a DataFrame"),
        (lambda: solvers.derive({}), "no table"),
        (lambda: solvers.derive(TOWN, enviroment="rural"), "Did you mean 'environment'"),
        (lambda: solvers.derive(TOWN, height="30"), "height must be a number"),
        (lambda: solvers.derive(TOWN, co_cell=2.5), "must be a whole number"),
        (lambda: solvers.derive(TOWN, handover=2), "must be 4 whole numbers"),
        (lambda: solvers.derive(TOWN, coordinates_checked="no"), "True or False"),
        (lambda: solvers.Deployment(40), "a domain's name or numbers"),
        (lambda: solvers.Deployment.load(None), "expected a path"),
        (lambda: solvers.Deployment.from_plan("net", {}), "expected an instance"),
        (lambda: solvers.Deployment().accept("L7"), "expected the step"),
        (lambda: solvers.Deployment().remove_link(["L7"]), "unknown link"),
        (lambda: solvers.Deployment().add_link("L7", "a", "b", gaps=3), "a gap needs"),
        (lambda: solvers.Deployment().add_link("L7", ["a"], "b"), "unknown site"),
    ],
)
def test_an_argument_of_the_wrong_type_is_an_input_error(call, message):
    with pytest.raises(solvers.InputError, match=message):
        call()


def test_the_librarys_names_load_no_heavy_package():
    names = ", ".join(name for name in solvers.__all__ if name != "Evaluator")  # that is Numba's
    code = f"import sys; from solvers import {names}; read('philadelphia/P1'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT, check=True).stdout
    assert not {"matplotlib", "pandas", "scipy", "pyproj", "openpyxl", "numba"} & set(loaded.split())
