"""A claim's forest plot: the published effects against ours, on all instances and on each group of them."""

import textwrap

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from pipeline.report.drawing import COLOURS, STYLE, saved
from pipeline.report.judging import Judged
from pipeline.report.selecting import set_title

OURS, PUBLISHED = COLOURS[:2]
MOST_ACROSS = 3


def drawn_forest(judged: Judged, title: str) -> dict[str, bytes]:
    count, rows = len(judged.findings), 1 + max(len(finding.by_group) for finding in judged.findings)
    across, down, margin = min(count, MOST_ACROSS), -(-count // MOST_ACROSS), judged.claim.margin
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(max(8, 3.5 * across), 1.1 + down * (0.8 + 0.2 * rows)), layout="constrained")
        panels = figure.subplots(down, across, sharex=True, squeeze=False).ravel()
        for axes, finding in zip(panels, judged.findings, strict=False):
            parts = {"all": (finding.ours, finding.published)} | finding.by_group
            for y, (ours, theirs) in enumerate(parts.values()):
                axes.plot([ours.low, ours.high], [y, y], color=OURS, lw=1.2 if y else 2.5)
                axes.plot(ours.effect, y, "o", color=OURS, ms=4 if y else 7)
                if theirs:
                    axes.plot(theirs.effect, y, "|", color=PUBLISHED, ms=11, mew=2)
            if margin:
                axes.axvspan(-margin, margin, color="#e3f1ea", zorder=0)
            axes.axvline(0, color="#555555", lw=0.8, zorder=1)
            axes.set_yticks(range(len(parts)), [f"{name} ({own.instances})" for name, (own, _) in parts.items()])
            axes.set_ylim(len(parts) - 0.4, -0.6)
            axes.set_title(textwrap.fill(finding.says, 44 if across > 1 else 90), size=9)
            axes.xaxis.set(major_locator=MaxNLocator("auto"), major_formatter=PercentFormatter(1))
            axes.tick_params(labelbottom=True)
            axes.grid(axis="x", alpha=0.25)
        for axes in panels[count:]:
            axes.remove()
        keys = [
            Line2D([], [], color=OURS, marker="o", label=f"ours on {set_title(judged.on)}, with its 95% interval"),
            Line2D([], [], color=PUBLISHED, marker="|", ms=11, mew=2, linestyle="", label="published"),
        ]
        meaning = "the green band counts as little" if margin else "to the right is in the claim's favour"
        figure.legend(handles=keys, title=f"Effect; {meaning}", loc="outside lower center", ncols=2, frameon=False)
        figure.suptitle(textwrap.fill(title, int(figure.get_figwidth() * 11)), fontweight="bold")
        return saved(figure, 100)
