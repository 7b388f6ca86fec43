import runpy
import shutil
from dataclasses import replace

import pandas as pd
import pytest

import solvers
from solvers.model.arrays import ints
from solvers.model.links.network import HARD, Rule
from solvers.running import run
from tests.support.files import write_grid
from tests.support.instances import plain_links
from tests.support.program import ROOT, freqlab

NASTY = "=a<b>_c%|d"
GRID = f"""
studies:
  own:
    instances: [fappg/01_0016, fappg/03_0066]
    methods:
      - {{_target_: restarts.restarts, name: '{NASTY}'}}
      - {{_target_: liar.liar}}
      - sa
    work: 0.05
"""
LIAR = """
import dataclasses, restarts
def liar(network, search):
    return dataclasses.replace(restarts.restarts(network, search), cost=-1)
"""


def test_a_users_methods_are_checked_reported_and_rerun_when_edited(tmp_path, launch):
    shutil.copy(ROOT / "examples" / "restarts.py", tmp_path)
    (tmp_path / "liar.py").write_text(LIAR)
    write_grid(tmp_path, "own", GRID)
    command = ("+grid=own", "--config-dir", tmp_path, f"out={tmp_path / 'out'}", "mlflow.enabled=false")

    assert freqlab(*command).returncode == 1
    runs = pd.read_parquet(tmp_path / "out" / "own" / "runs.parquet")
    assert runs.groupby("method").status.agg(set).to_dict() == {NASTY: {"ok"}, "liar": {"failed"}, "sa": {"ok"}}
    assert runs.error.dropna().str.contains("Traceback.*the checker finds", regex=True, flags=16).all()
    page = (tmp_path / "out" / "own" / "report.html").read_text()
    assert "=a&lt;b&gt;_c%|d" in page and "<b>_c" not in page
    assert page.index("failed<") < page.index("own: ranking") < page.index("own: paired tests")

    assert "2 to compute" in launch(*command, "dry_run=true")  # the failed ones
    with (tmp_path / "restarts.py").open("a") as file:
        file.write("EDITED = True\n")
    edited = freqlab(*command, "dry_run=true").stdout
    assert "4 to compute" in edited

    sorted((tmp_path / "out" / "store" / "parts").iterdir())[0].unlink()
    launch("report", tmp_path / "out")
    page = (tmp_path / "out" / "own" / "report.html").read_text()
    assert "This report is partial" in page or "The store is empty" in page


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def f(:\n", "broken.py, line 1"),
        ("\n1 / 0\n", "broken.py, line 2: ZeroDivisionError"),
        ("def ff(a, b): pass", "Did you mean 'ff'"),
    ],
)
def test_a_broken_method_file_is_explained(tmp_path, source, message):
    (tmp_path / "broken.py").write_text(source)
    write_grid(tmp_path, "own", "studies: {a: {instances: [fappg/01_0016], methods: [{_target_: broken.f}], work: 1}}")
    result = freqlab("+grid=own", "--config-dir", tmp_path, "dry_run=true")
    assert (result.returncode, message in result.stderr) == (2, True)


@pytest.mark.parametrize("seed", range(5))
def test_the_example_keeps_a_hard_gap_even_at_a_price(seed):
    """Two duplex pairs, 10 apart. Keeping a and c apart costs 5 for b and d, which would like to be equal."""
    pairs = [
        (0, 1, Rule.EXACTLY, 10, HARD),
        (2, 3, Rule.EXACTLY, 10, HARD),
        (0, 2, Rule.AT_LEAST, 1, HARD),
        (1, 3, Rule.EXACTLY, 0, 5),
    ]
    network = replace(
        plain_links(5, [], pairs), domains=(ints([0, 1]), ints([10, 11])), domain_of=ints([0, 1, 0, 1, 0])
    )
    restarts = runpy.run_path(ROOT / "examples" / "restarts.py")["restarts"]
    assert run(network, restarts, solvers.Search(seed, work=0.01)).score.objective == 5
