import json

import pytest

from pipeline.cli import main
from tests.support.files import ROADEF_TEXT, SCENARIO_TEXT, write_calma, write_grid
from tests.support.program import ROOT, freqlab


def test_solve_writes_a_plan_that_check_passes(tmp_path):
    network, plan = write_calma(tmp_path / "réseau (1), x=y"), tmp_path / "plan.csv"
    solved = freqlab("solve", network, "--seconds", 0.2, "--plan", plan, "--json")
    checked = freqlab("check", network, plan, "--json")
    for result in (solved, checked):
        answer = json.loads(result.stdout)
        assert (result.returncode, answer["feasible"], answer["objective"], answer["interference"]) == (0, True, 10, 10)
    assert plan.read_text().splitlines()[::3] == ["id,frequency", "4,10"]


def test_check_exits_with_one_on_an_infeasible_plan(tmp_path, capsys):
    (tmp_path / "plan.csv").write_text("id,frequency\n1,120\n2,20\n4,10\n")
    assert main(["check", str(write_calma(tmp_path)), str(tmp_path / "plan.csv")]) == 1
    assert "link 7 has no frequency" in capsys.readouterr().out


def test_the_level_and_the_polarisations_are_in_the_verdict_and_in_a_change(tmp_path, capsys):
    (network := tmp_path / "three.in").write_text(ROADEF_TEXT)
    assert main(["solve", str(network), "--json", "--plan", str(tmp_path / "plan.out")]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["level"], answer["level_proved"], answer["polarisation"]) == (
        5,
        True,
        {"1": "H", "2": "V", "3": "H"},
    )
    (old := tmp_path / "old.csv").write_text("id,frequency,polarisation\n1,10,H\n2,50,V\n3,30,V\n")
    assert main(["solve", str(network), "--keep", str(old), "--work", "0.1", "--workers", "1"]) == 0
    printed = capsys.readouterr().out
    assert "level 5, 1 violation at level 4 and 7 below (best found; the level is not proved least)" in printed
    assert "changes: 1, proved least\n  3: 30 V -> 30 H\n" in printed
    assert main(["check", str(network), str(tmp_path / "plan.out")]) == 0


def test_an_input_is_never_overwritten(tmp_path, capsys):
    assert main(["solve", str(write_calma(tmp_path)), "--plan", str(tmp_path / "var.txt")]) == 2
    assert "never overwritten" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("+gird=paper", "Did you mean 'grid'"),
        ("+grid=papr", "Did you mean 'paper'"),
        ("+grid=smoke budget=ful", "Did you mean 'full'"),
        ("+grid=smoke +studies.cumulative.seedz=3", "Did you mean 'studies.cumulative.seeds'"),
        ("+grid=smoke studies.cumulative.methods=[lsn]", "unknown method"),
        ("+grid=smoke +studies.cumulative.axes.size=[1]", "size must be at least 2"),
        ("+grid=smoke +studies.cumulative.axes.sise=[4]", "Did you mean 'size'"),
        ("+grid=smoke studies.cumulative.work=-1", "work must be a number above 0"),
        ("+grid=smoke studies.cumulative.instances=[nowhere]", "nowhere: no such file"),
        ("+grid=smoke ray.num_cpus=two", "ray.num_cpus"),
        ("+grid=smoke studies.cumulative.seeds=1000000000000", "limits.runs"),
        ("+grid=calma", "freqlab fetch calma"),
        ("slove x", "Did you mean 'solve'"),
        ("solve nowhere", "nowhere: no such file"),
    ],
)
def test_bad_input_gets_one_plain_message_and_leaves_nothing(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(arguments.split()) == 2
    printed = capsys.readouterr().err
    assert message in printed
    assert printed.count("\n") == 1
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "body", "message"),
    [
        ("paper", "studies: {}", "built-in grid"),
        ("mine", "studies:\n  a: [\n", "mine.yaml, line 4"),
        ("mine", "studies:\n  a:\n    instance: [x]", "Did you mean 'studies.a.instances'"),
        ("mine", "studies:\n  a:\n    instances: [01]\n    methods: [sa]", "put it in quotes"),
    ],
)
def test_a_users_broken_grid_is_explained(name, body, message, tmp_path, capsys):
    write_grid(tmp_path, name, body)
    assert main([f"+grid={name}", "--config-dir", str(tmp_path), "dry_run=true"]) == 2
    assert message in capsys.readouterr().err


def test_a_plan_can_be_drawn(tmp_path):
    (tmp_path / "net").write_text(SCENARIO_TEXT)
    (tmp_path / "plan.csv").write_text("id,frequency\na,5\na,1\nb,9\nc,4\n")
    assert (
        main(["check", *(str(tmp_path / name) for name in ("net", "plan.csv")), "--picture", str(tmp_path / "p.svg")])
        == 1
    )
    assert "three: INFEASIBLE" in (tmp_path / "p.svg").read_text()


def test_solve_says_infeasible_only_with_a_proof(tmp_path, capsys):
    network = str(write_calma(tmp_path, ctr="1 2 C > 500\n"))
    assert main(["solve", network, "--method", "greedy"]) == 1
    assert "none found" in capsys.readouterr().out
    assert main(["solve", network]) == 1
    assert "proved infeasible" in capsys.readouterr().out


def test_a_planners_commands_load_only_the_packages_that_they_use(tmp_path):
    def loaded(*arguments):
        result = freqlab(*arguments, cwd=tmp_path, PYTHONPROFILEIMPORTTIME="1")
        assert result.returncode == 0, result.stderr[-1000:]
        heavy = "chardet filelock hydra jinja2 matplotlib mlflow numba openpyxl pandas pyarrow pyproj ray rich scipy"
        return {line.rpartition("| ")[2].strip() for line in result.stderr.splitlines()} & set(heavy.split())

    example = ROOT / "examples" / "lakeside.xlsx"
    assert loaded("derive", example, "net", "--frequencies=1..60", "--resolution=4") == {"openpyxl", "pyproj", "scipy"}
    solving = loaded("solve", "net", "--method=greedy", "--work=0.01", "--plan=plan.xlsx", "--picture=plan.html")
    assert solving <= {"jinja2", "numba", "openpyxl", "scipy"}
    assert loaded("check", "net", "plan.xlsx") == {"openpyxl"}
