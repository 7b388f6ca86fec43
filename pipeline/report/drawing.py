"""Plots as pictures. Nothing is computed here."""

import io
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, LogLocator, MaxNLocator

from pipeline.report.table import shown

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#999999")
"""Okabe and Ito's palette, which the colour-blind can tell apart."""
MORE_COLOURS = ("#5d3a9b", "#b8a900", "#8c510a", "#e7298a", "#66a61e", "#003f5c", "#a50f15", "#17becf")
"""For plots of up to 16 methods, where the dashes help."""
DASHES = ("-", "--", "-.", ":")
STYLE: Any = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False, "font.size": 9}
STYLE["pdf.fonttype"] = 42  # publishers refuse the default, Type 3


@dataclass
class Line:
    label: str
    x: np.ndarray
    y: np.ndarray
    band: tuple[np.ndarray, np.ndarray] | None = None

    @classmethod
    def among(cls, label: str, x: np.ndarray, curves: Any, middle: Callable[..., np.ndarray]) -> "Line":
        """The `middle` of several seeds' curves, in the band of their range."""
        return cls(label, x, middle(curves, axis=0), (np.min(curves, axis=0), np.max(curves, axis=0)))


@dataclass
class Panel:
    title: str
    x_label: str
    y_label: str
    lines: list[Line] = field(default_factory=list)
    heat: pd.DataFrame | None = None
    log_x: bool = False
    log_y: bool = False
    steps: bool = False
    y_range: tuple[float, float] | None = None


@dataclass
class Plot:
    key: str
    title: str
    caption: str
    panels: list[Panel]
    variants: Sequence[str] = ()
    """All of the study's, drawn here or not, so that each has the same colour in every plot."""


def saved(figure: Figure, dpi: int) -> dict[str, bytes]:
    """By suffix. The PDF keeps the layout of the PNG, and has no date, so that equal plots are equal files."""
    figure.savefig(png := io.BytesIO(), format="png", dpi=dpi)
    figure.set_layout_engine("none")
    figure.savefig(pdf := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
    return {"png": png.getvalue(), "pdf": pdf.getvalue()}


def drawn(plot: Plot) -> dict[str, bytes]:
    count = len(plot.panels)
    across = count if count <= 4 else -(-count // 2)
    down = -(-count // across)
    labels = list(dict.fromkeys(line.label for panel in plot.panels for line in panel.lines))
    order = list(plot.variants) if set(labels) <= set(plot.variants) else labels
    with matplotlib.rc_context(STYLE):
        figure = Figure(
            figsize=(min(12, 2.5 + 4 * across), 1.0 + 2.9 * down + 1.2 * (len(labels) > len(COLOURS))),
            layout="constrained",
        )
        handles: dict[str, Any] = {}
        for k, panel in enumerate(plot.panels):
            axes = figure.add_subplot(
                down, across, k + 1, title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label
            )
            handles |= _lines(axes, panel, order) if panel.heat is None else _heat(axes, panel.heat)
        figure.suptitle(textwrap.fill(plot.title, int(figure.get_figwidth() * 9.5)), fontweight="bold")
        if handles:
            per_row = max(1, int(figure.get_figwidth() * 11 // (6 + max(map(len, handles)))))
            figure.legend(handles.values(), handles.keys(), loc="outside lower center", ncols=per_row, frameon=False)
        return saved(figure, 110)


def _lines(axes: Axes, panel: Panel, labels: list[str]) -> dict[str, Any]:
    handles = {}
    for line in panel.lines:
        k = labels.index(line.label)
        colour, style = (COLOURS + MORE_COLOURS)[k], "steps-post" if panel.steps else "default"
        (handles[line.label],) = axes.plot(
            line.x, line.y, color=colour, linestyle=DASHES[(k + k // len(COLOURS)) % len(DASHES)], drawstyle=style
        )
        if line.band:
            axes.fill_between(line.x, *line.band, color=colour, alpha=0.18, linewidth=0)
    if panel.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        if panel.lines[0].x[-1] < 30 * panel.lines[0].x[0]:
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
        values = np.concatenate([line.y for line in panel.lines])
        values = values[np.isfinite(values)]
        if panel.log_y:
            axes.set_yscale("log")
            axes.yaxis.set(major_formatter="{x:g}", minor_formatter=LogFormatter(minor_thresholds=(2, 0.4)))
        elif len(values) and values.max() > 3 * values.min() > 0:
            worst_end = max(np.nanmin(line.y) for line in panel.lines if np.isfinite(line.y).any())
            axes.set_ylim(0.9 * values.min(), max(3 * values.min(), 1.1 * worst_end))
    elif not panel.steps:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if panel.y_range:
        axes.set_ylim(*panel.y_range)
    axes.grid(alpha=0.25)
    return handles


def _heat(axes: Axes, heat: Any) -> dict[str, Any]:
    values = heat.to_numpy(float)
    axes.imshow(values, cmap="Blues", aspect="auto", origin="lower")
    axes.set_xticks(range(heat.shape[1]), [shown(value) for value in heat.columns])
    axes.set_yticks(range(heat.shape[0]), [shown(value) for value in heat.index])
    dark = np.nanmin(values) + 0.6 * (np.nanmax(values) - np.nanmin(values))
    for (row, column), value in np.ndenumerate(values):
        axes.text(column, row, shown(value), ha="center", va="center", color="white" if value > dark else "black")
    return {}
