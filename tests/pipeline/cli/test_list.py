import re
import shutil
import tomllib

import yaml

from pipeline.grids.config import CONF
from solvers.methods import METHODS
from tests.support.program import ROOT


def test_it_lists_every_method_with_its_parameters_and_every_grid(launch):
    printed = launch("list")
    names = [method.name for methods in METHODS.values() for method in methods]
    names += [file.stem for file in (CONF / "grid").iterdir()]
    assert set(names) <= set(re.findall(r"^  (\S+)", printed, re.M))
    assert "size=30" in printed and "01_0016" in printed and "freqlab fetch geom" in printed
    assert "Did you mean 'grids'" in launch("list", "grid", status=2)


def test_a_name_that_works_in_a_grid_works_in_solve(launch, data, tmp_path):
    for name, title in (
        ("bandwidth/GEOM20", "GEOM20_1"),
        ("fixed-spectrum/45-17_9", "45-17_9"),
        ("calma/scen06", "scen06"),
    ):
        assert f"{title}: feasible" in launch("solve", name, "--data", data, "--method", "smallest-last")
    shutil.copy(ROOT / "examples" / "tabu.py", tmp_path / "mine.py")
    words = "solve", "cost259/Tiny", "--data", data, "--method", "mine.tabu", "--work", 0.05
    assert "Tiny: feasible" in launch(*words, "--param", "tenure=2")
    assert "Did you mean 'tenure'" in launch(*words, "--param", "tenur=2", status=2)


def test_the_version_is_the_same_everywhere(launch):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert launch("--version") == f"freqlab {version}\n"
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == version
