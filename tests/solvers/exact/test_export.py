import pytest
from ortools.linear_solver.python import model_builder

from pipeline.cli import main
from tests.support.files import write_calma


@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_the_programme_is_written_for_other_solvers(tmp_path, kind):
    file = tmp_path / f"model.{kind}"
    assert main(["export", str(write_calma(tmp_path)), str(file)]) == 0
    if kind == "lp":
        assert "Minimize" in file.read_text() and "x_0_110" in file.read_text()
        return
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(file))
    solver.solve(model)
    assert solver.objective_value == pytest.approx(10)
