"""The plans in `plans/` have the costs that the manual gives them."""

import re

import pytest

from pipeline.cli import main
from tests.support.program import ROOT


@pytest.mark.parametrize("name", ["siemens1", "siemens3", "siemens4", "Swisscom"])
def test_a_plan_costs_what_the_manual_says(name, data, capsys):
    manual = (ROOT / "docs" / "benchmarks.md").read_text()
    [said] = re.findall(rf"\[([\d.]+)\]\(\.\./plans/{name}\.csv\)", manual)
    assert main(["check", str(data / "cost259" / f"{name}.scen"), str(ROOT / "plans" / f"{name}.csv")]) == 0
    [cost] = re.findall(r"feasible, interference ([\d.]+)", capsys.readouterr().out)
    assert float(cost) == pytest.approx(float(said), abs=5e-4)
    assert said in (ROOT / "README.md").read_text()
