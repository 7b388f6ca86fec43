"""The forest plot: each published effect against ours, with a panel for each paper."""

import io
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from pipeline.report.drawing import COLOURS, STYLE
from pipeline.report.verdicts import OWN_TABLE, PAPERS, PLACES, Verdicts, places_of

MARKERS = {"supported": "o", "contradicted": "X", "inconclusive": "o", "untested": "s"}
DECIDED = ("supported", "contradicted")
COLOUR_OF = dict(zip(PLACES, COLOURS, strict=False)) | {OWN_TABLE: "#888888"}
HEADING = 0.85
"""The height of a claim's heading, in rows."""


def forest_png(found: Sequence[Verdicts], budget: str) -> bytes:
    papers = {study: own for study in PAPERS if (own := [one for one in found if one.study == study])}
    heights = {study: 1 + sum(HEADING + len(one.claim.tests) for one in own) for study, own in papers.items()}
    sides = [list(papers)[:2], list(papers)[2:]] if len(papers) > 2 else [list(papers)]
    places = places_of(found)
    tallest = max(sum(heights[study] for study in side) for side in sides)
    with matplotlib.rc_context(STYLE):
        size = 1.5 + 5.6 * len(sides), 2 + (0.17 + 0.045 * len(places)) * tallest
        figure = Figure(figsize=size, layout="constrained")
        for side, half in zip(sides, figure.subfigures(1, len(sides), squeeze=False)[0], strict=True):
            panels = half.subplots(len(side), squeeze=False, height_ratios=[heights[study] for study in side])
            for study, (axes,) in zip(side, panels, strict=True):
                _panel(axes, papers[study])
                axes.set_title(PAPERS[study].PAPER, loc="left", fontweight="bold")
            panels[-1, 0].set_xlabel("effect with its 95% interval; to the right is in the claim's favour")
        keys = [Line2D([], [], color="black", marker="|", ms=11, mew=2, linestyle="", label="published")]
        keys += [Line2D([], [], color=COLOUR_OF[place], lw=3, label=PLACES[place]) for place in places]
        keys += [Line2D([], [], **_marker(word, "black"), linestyle="", label=word) for word in MARKERS]
        figure.legend(handles=keys, loc="outside lower center", ncols=1 + 2 * len(sides), frameon=False)
        figure.suptitle(f"The published effects against ours, at budget {budget} (provisional)", fontweight="bold")
        figure.savefig(buffer := io.BytesIO(), format="png", dpi=110)
    return buffer.getvalue()


def _marker(verdict: str, colour: str) -> dict:
    return {"marker": MARKERS[verdict], "color": colour, "mfc": colour if verdict in DECIDED else "white", "ms": 5}


def _panel(axes: Axes, found: Sequence[Verdicts]) -> None:
    y, rows = 0.0, {}
    for one in found:
        claim = one.claim
        heading = f"{f'… {claim.reading}' if claim.reading else claim.text}  ({claim.measure})"
        box = {"facecolor": "#eef1f5", "edgecolor": "none", "pad": 1.5}
        axes.text(
            0.005, y, heading, transform=axes.get_yaxis_transform(), va="center", size=8, bbox=box, in_layout=False
        )
        y += HEADING
        for k, test in enumerate(claim.tests):
            if claim.margin:
                axes.fill_betweenx([y - 0.45, y + 0.45], -claim.margin, claim.margin, color="#e3f1ea", linewidth=0)
            axes.plot([test.published] * 2, [y - 0.42, y + 0.42], color="black", lw=2)
            shifts = 0.21 * (np.arange(len(one.on)) - (len(one.on) - 1) / 2)
            for shift, (place, judged) in zip(shifts, one.on.items(), strict=True):
                c = judged.comparisons[k]
                axes.plot([c.low, c.high], [y + shift] * 2, color=COLOUR_OF[place], lw=1.3)
                axes.plot(c.effect, y + shift, **_marker(judged.verdicts[k], COLOUR_OF[place]))
            rows[y] = test.name
            y += 1
    axes.axvline(0, color="#555555", lw=0.8, zorder=0)
    axes.set_yticks(list(rows), list(rows.values()), size=8)
    axes.set_ylim(y - 0.4, -0.6)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.grid(axis="x", alpha=0.25)
