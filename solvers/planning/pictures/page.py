"""One plan as a single page that works offline. The page itself is in `web/`, and only shows what is given here."""

import base64
import hashlib
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from solvers.model.scale import ARFCNS, LOWEST_ARFCN
from solvers.model.solution import Change
from solvers.planning.pictures.scene import COLOURS, MOST_LINES, RAMP, Clash, Scene, View

WEB = Path(__file__).with_name("web")
SCRIPTS = ("plan.js", "map.js", "panels.js", "main.js")
MOST_CLASHES = 300_000
SPAN = 1_000_000
"""Places are whole numbers up to about this, which keeps the page small."""


def page_of(scene: Scene) -> str:
    script = "\n".join((WEB / name).read_text("utf-8") for name in SCRIPTS)
    template = jinja2.Environment(autoescape=True).from_string((WEB / "page.html").read_text("utf-8"))
    template.environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return template.render(
        scene=scene,
        noun=scene.layout.noun,
        colours=COLOURS,
        ramp=RAMP,
        data=_data(scene),
        style=(WEB / "page.css").read_text("utf-8"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _data(scene: Scene) -> dict[str, Any]:
    shapes, layout = scene.shapes, scene.layout
    low, number = shapes.ends.min(axis=(0, 1)), {name: k for k, name in enumerate(layout.ids)}
    unit = (float((shapes.ends - low).max()) or 10.0) / SPAN
    changes, of_cells = scene.kept.changes if scene.kept else (), layout.noun == "cell"
    turned = scene.kept.turned if scene.kept else {}
    return {
        "noun": layout.noun,
        "ids": layout.ids,
        "sites": layout.sites,
        "ends": np.round((shapes.ends - low) / unit).astype(np.int64).tolist(),
        "radii": np.round(shapes.radii / unit).astype(np.int64).tolist(),
        **{name: getattr(shapes, name).round(2).tolist() for name in ("sizes", "bearings", "widths", "lanes")},
        "step": scene.instance.scale.distance(1) if of_cells else None,
        "wrap": (LOWEST_ARFCN, ARFCNS) if scene.instance.scale.wraps else None,
        "colours": COLOURS,
        "ramp": RAMP,
        "now": _view(scene.now, of_cells),
        "before": scene.before and _view(scene.before, of_cells),
        "changes": [(number[change.id], *_old_and_new(change, turned)) for change in changes],
    }


def _old_and_new(change: Change, turned: Mapping[str, tuple[str, str]]) -> tuple[Any, Any]:
    if change.id not in turned:
        return change.old, change.new
    return f"{change.old} {turned[change.id][0]}", f"{change.new} {turned[change.id][1]}"


def _view(view: View, of_cells: bool) -> dict[str, Any]:
    hard, soft = view.pairs()
    cut = f"Only the worst {MOST_CLASHES:,} of {len(view.clashes):,} violations are listed."
    return {
        "summary": view.summary,
        "feasible": view.score.feasible,
        "note": " ".join(filter(None, (view.note, cut * (len(view.clashes) > MOST_CLASHES)))),
        "channels": view.channels,
        "polarisation": view.polarisation if any(view.polarisation) else [],
        "damage": [_short(value) for value in view.damage.tolist()],
        "broken": view.broken.tolist(),
        "clashes": [_clash(clash, of_cells) for clash in view.clashes[:MOST_CLASHES]],
        "lines": [(*pair, None) for pair in islice(hard, MOST_LINES)]
        + [(*pair, _short(cost)) for pair, cost in islice(soft.items(), MOST_LINES)],
    }


def _clash(clash: Clash, of_cells: bool) -> tuple[Any, ...]:
    """The message is left out where it would only say that one cell disturbs another."""
    is_plain = of_cells and clash.cost is not None
    return clash.victims, clash.causes, clash.cost and _short(clash.cost), "" if is_plain else clash.message


def _short(value: float) -> float:
    return int(value) if value == int(value) else float(f"{value:.7g}")
