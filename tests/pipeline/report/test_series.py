"""What the plots of progress draw."""

import pandas as pd

from pipeline.records.store import Store
from pipeline.report import drawing
from pipeline.report.critical import Diagram, drawn_diagram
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
    plot, _ = plotted(tmp_path, {"a": ("2bh", [4, 2]), "b": ("dynamic", [4, 2]), "c": ("dynamic", [20, 10])})
    assert {line.label: set(pd.Series(line.y).dropna()) for line in plot.panels[0].lines} == {"b": set(), "c": {20, 10}}
    colours = []
    monkeypatch.setattr("matplotlib.axes.Axes.fill_between", lambda *_, color, **__: colours.append(color))
    drawing.drawn(plot)
    assert colours == list(drawing.COLOURS[1:3])


def test_quality_counts_a_simplified_model_only_from_its_end(tmp_path):
    plot, _ = plotted(tmp_path, dict.fromkeys("abcdefghi", ("2bh", [4, 2])))
    assert {tuple(line.y[-2:]) for line in plot.panels[-1].lines} == {(0, 1)}


def test_time_to_target_is_when_a_run_first_came_near_the_best(tmp_path):
    *_, plot = plotted(tmp_path, {"a": ("dynamic", [20, 10.9, 10.05, 10]), "b": ("dynamic", [])})
    arrivals = [[round(line.x[line.y > 0][0]) for line in panel.lines] for panel in plot.panels]
    assert arrivals == [[2, 5], [3, 5]]


def test_the_critical_difference_is_demsars():
    """His Section 3.2.2 has 1.25 for four methods on 14 data sets."""
    diagram = Diagram("d", "D", pd.Series([1.0, 2.0, 3.2, 3.8], list("abcd")), 14)
    assert (round(diagram.difference, 2), diagram.bars) == (1.25, [(0, 1), (1, 2), (2, 3)])
    assert drawn_diagram(diagram)["pdf"].startswith(b"%PDF")
