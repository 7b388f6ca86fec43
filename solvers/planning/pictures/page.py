"""One plan as a single page that works offline. The page itself is in `web/`, and only shows what is given here."""

import base64
import hashlib
from itertools import islice
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from solvers.model.arrays import ints
from solvers.model.cells.network import CellNetwork
from solvers.model.instance import Instance
from solvers.model.scale import ARFCNS, LOWEST_ARFCN
from solvers.planning.pictures.placing import shapes_of
from solvers.planning.pictures.scene import COLOURS, MOST_LINES, RAMP, REMAINDERS, Clash, Scene, View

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
    layout, of_cells = scene.layout, scene.layout.noun == "cell"
    shapes = shapes_of(layout, scene.layers) if scene.layers else scene.shapes
    low, number = shapes.ends.min(axis=(0, 1)), {name: k for k, name in enumerate(layout.ids)}
    unit = (float((shapes.ends - low).max()) or 10.0) / SPAN

    def view(own: View) -> dict[str, Any]:
        poor = {name: (squares - (*low, 0, 0)) / (unit, unit, unit, 0.01) for name, squares in own.poor.items()}
        more = {"values": own.values if scene.table else [], "figures": own.figures}
        return (
            _view(own, scene.instance)
            | more
            | {"poor": {name: ints(own.round()).tolist() for name, own in poor.items()}}
        )

    return {
        "noun": layout.noun,
        "ids": layout.ids,
        "sites": layout.sites,
        "layers": scene.layers,
        "unit": scene.unit,
        "ends": np.round((shapes.ends - low) / unit).astype(np.int64).tolist(),
        "radii": np.round(shapes.radii / unit).astype(np.int64).tolist(),
        **{name: getattr(shapes, name).round(2).tolist() for name in ("sizes", "bearings", "widths", "lanes")},
        "step": scene.instance.scale.distance(1) if of_cells and not scene.moduli else None,
        "wrap": (LOWEST_ARFCN, ARFCNS) if scene.instance.scale.wraps else None,
        "colours": COLOURS,
        "ramp": RAMP,
        "moduli": scene.moduli,
        "remainders": REMAINDERS,
        "now": view(scene.now),
        "before": scene.before and view(scene.before),
        "changes": [(number[name], *change) for name, *change in scene.changes],
    }


def _view(view: View, instance: Instance) -> dict[str, Any]:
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
        "clashes": _clashes(view.clashes[:MOST_CLASHES], instance),
        "lines": [(*pair, None) for pair in islice(hard, MOST_LINES)]
        + [(*pair, _short(cost)) for pair, cost in islice(soft.items(), MOST_LINES)],
    }


def _clashes(clashes: list[Clash], instance: Instance) -> list[tuple[Any, ...]]:
    """That one cell disturbs another needs no message, but 1 if equal channels cost, plus 2 if adjacent ones do."""
    rows = [(own.victims, own.causes, own.cost and _short(own.cost), own.message) for own in clashes]
    if isinstance(instance, CellNetwork):
        relations, count = instance.relations, len(instance.ids)
        keys = relations.victim * count + relations.other
        costing = dict(zip(keys.tolist(), ((relations.damage.sum(axis=1) > 0) @ (1, 2)).tolist(), strict=True))
        return [
            row if row[2] is None or not row[1] else (*row[:3], costing[row[0][0] * count + row[1][0]]) for row in rows
        ]
    return rows


def _short(value: float) -> float:
    return int(value) if value == int(value) else float(f"{value:.7g}")
