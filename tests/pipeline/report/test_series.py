"""What the plots of progress draw."""

import pandas as pd

from pipeline.records.store import Store
from pipeline.report import drawing
from pipeline.report.series import plots


def plotted(folder, runs):
    """`runs` are a variant's model and the costs that it recorded. The checker gave each 10."""
    common = {"status": "ok", "finished_at": 0.0, "feasible": True, "objective": 10.0}
    with (store := Store(folder)).writing():
        for name, (_, costs) in runs.items():
            trace = [{"work": work, "objective": cost} for work, cost in enumerate(costs, 1)]
            store.append([{"run_id": name, "trace": trace, **common}])
    common |= {"part": "own", "case": "net", "instance": "net", "work_spent": 5.0, "objective_name": None, "span": None}
    rows = [dict(common, run_id=name, variant=name, method=name, model=model) for name, (model, _) in runs.items()]
    return list(plots("own", pd.DataFrame(rows), [], store))


def test_convergence_leaves_out_costs_that_are_not_the_checkers_and_keeps_the_colours(tmp_path, monkeypatch):
    (plot,) = plotted(tmp_path, {"a": ("2bh", [4, 2]), "b": ("dynamic", [4, 2]), "c": ("dynamic", [20, 10])})
    assert {line.label: set(pd.Series(line.y).dropna()) for line in plot.panels[0].lines} == {"b": set(), "c": {20, 10}}
    colours = []
    monkeypatch.setattr("matplotlib.axes.Axes.fill_between", lambda *_, color, **__: colours.append(color))
    drawing.png(plot)
    assert colours == list(drawing.COLOURS[1:3])


def test_quality_counts_a_simplified_model_only_from_its_end(tmp_path):
    (plot,) = plotted(tmp_path, dict.fromkeys("abcdefghi", ("2bh", [4, 2])))
    assert {tuple(line.y[-2:]) for line in plot.panels[-1].lines} == {(0, 1)}
