"""The critical-difference diagram of Demšar (2006): mean ranks, and bars over those that Nemenyi's test cannot part."""

import textwrap
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from pipeline.report.drawing import COLOURS, STYLE, saved
from pipeline.report.ranking import ranks_by_instance
from pipeline.report.statistics import LEVEL

MOST_VARIANTS = 20


@dataclass(frozen=True)
class Diagram:
    key: str
    title: str
    ranks: pd.Series
    """Rising."""
    instances: int

    @cached_property
    def difference(self) -> float:
        count = len(self.ranks)
        quantile = stats.studentized_range.isf(LEVEL, count, np.inf) / np.sqrt(2)
        return float(quantile * np.sqrt(count * (count + 1) / (6 * self.instances)))

    @property
    def bars(self) -> list[tuple[int, int]]:
        """The first and the last of each longest run of variants that are within the difference."""
        lasts = np.searchsorted(self.ranks, self.ranks + self.difference, side="right") - 1
        return [(k, int(last)) for k, last in enumerate(lasts) if last > k and (k == 0 or last > lasts[k - 1])]

    @property
    def caption(self) -> str:
        return (
            f"Mean ranks over {self.instances} instances; 1 is best. A bar joins variants that Nemenyi's test cannot "
            f"tell apart at the level {LEVEL:g}, which takes a difference of {self.difference:.2f}. It sees only "
            "ranks, and need not agree with the paired tests."
        )


def critical_difference(key: str, runs: pd.DataFrame) -> Diagram | None:
    if not 2 <= runs.variant.nunique() <= MOST_VARIANTS or len(rank := ranks_by_instance(runs)) < 2:
        return None
    ranks = rank.mean().sort_values(kind="stable")
    return Diagram(f"{key}-critical-difference", f"{key}: critical difference", ranks, len(rank))


def drawn_diagram(diagram: Diagram) -> dict[str, bytes]:
    """Heights are in lines of text, down from the axis."""
    ranks, count, bars = diagram.ranks, len(diagram.ranks), diagram.bars
    first, half = 0.9 + 0.45 * len(bars), -(-count // 2)
    with matplotlib.rc_context(STYLE):
        width = 5.2 + 0.13 * min(40, max(len(str(name)) for name in ranks.index))
        figure = Figure(figsize=(width, 1.15 + 0.22 * (first + half)), layout="constrained")
        axes = figure.add_subplot(xlim=(1, count), ylim=(first + half - 0.5, 0), yticks=[], xticks=range(1, count + 1))
        axes.xaxis.tick_top()
        axes.spines[:].set_visible(False)
        axes.spines["top"].set_visible(True)
        for k, (name, rank) in enumerate(ranks.items()):
            is_left = k < half
            y, end = first + (k if is_left else count - 1 - k), 1 if is_left else count
            axes.plot([rank, rank, end], [0, y, y], color="#555555", lw=0.8, clip_on=False)
            place: Any = {"xytext": (-4 if is_left else 4, 0), "ha": "right" if is_left else "left", "va": "center"}
            axes.annotate(f"{name} ({rank:.2f})", (end, y), textcoords="offset points", **place)
        for k, (low, high) in enumerate(bars):
            axes.plot(ranks.iloc[[low, high]], [0.5 + 0.45 * k] * 2, color=COLOURS[0], lw=3.5, clip_on=False)
        axes.set_title(f"mean rank over {diagram.instances} instances; CD = {diagram.difference:.2f}", size=9)
        figure.suptitle(textwrap.fill(diagram.title, int(width * 9.5)), fontweight="bold")
        return saved(figure, 110)
