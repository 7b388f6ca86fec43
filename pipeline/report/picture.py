"""One plan as a picture: the network with what is violated, and the use of the spectrum."""

import io
from collections import Counter
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, shortest_path

from solvers.core.instance import Instance, Layout
from solvers.core.plan import UNASSIGNED, Plan
from solvers.core.score import Score
from solvers.formats.files import write_atomically

HARD, SOFT, QUIET, PLAIN = "#c1121f", "#e69f00", "#d5d9e0", "#0072b2"
MOST_LABELS = 40
MOST_MARKED = 300


def draw_plan(path: Path, instance: Instance, plan: Plan, score: Score) -> None:
    with matplotlib.rc_context({"text.parse_math": False, "font.size": 9}):
        figure = Figure(figsize=(8, 8.5), layout="constrained")
        network, spectrum = figure.subplots(2, height_ratios=(3.2, 1))
        summary = f"feasible, objective {score.objective:.7g}" if score.feasible else "INFEASIBLE"
        figure.suptitle(f"{instance.title}: {summary}", fontweight="bold")
        _network(network, instance.layout(), plan, score)
        _spectrum(spectrum, plan)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=path.suffix[1:].lower(), dpi=110)
    write_atomically(path, buffer.getvalue())


def _network(axes: Axes, layout: Layout, plan: Plan, score: Score) -> None:
    mapped = not np.isnan(layout.ends).any()
    points = _fan_out(layout.ends.mean(axis=1)) if mapped else _by_constraints(len(layout.ids), layout.neighbours)
    if mapped and layout.ends.shape[1] == 2:
        axes.add_collection(LineCollection(list(layout.ends), colors=PLAIN, linewidths=1))
        axes.scatter(layout.ends[..., 0], layout.ends[..., 1], marker="^", s=30, color="#222222", zorder=3)
    else:
        if len(layout.neighbours) < 8000:
            axes.add_collection(LineCollection(list(points[layout.neighbours]), colors=QUIET, linewidths=0.5))
        axes.scatter(points[:, 0], points[:, 1], s=float(np.clip(2000 / len(points), 5, 50)), color=PLAIN, zorder=3)
    place = dict(zip(layout.ids, points, strict=True))
    for violation in reversed(score.violations[:MOST_MARKED]):
        marked, colour = np.array([place[name] for name in violation.ids[:2]]), HARD if violation.cost is None else SOFT
        axes.plot(*marked.T, color=colour, marker="o", markersize=6, markerfacecolor="none", linewidth=1.2, zorder=4)
    for name, point in place.items() if len(place) <= MOST_LABELS else ():
        values = ", ".join(f"{value:.12g}" for value in plan.get(name, [])[:4] if value != UNASSIGNED)
        label = f"{name}: {values}{', ...' * (len(plan.get(name, [])) > 4)}"
        axes.annotate(label, point, xytext=(5, 5), textcoords="offset points", fontsize=8, zorder=5)
    more = f" (the worst {MOST_MARKED} of {len(score.violations):,})" if len(score.violations) > MOST_MARKED else ""
    keys = [Line2D([], [], color=colour, marker="o", markerfacecolor="none") for colour in (HARD, SOFT)]
    axes.legend(
        keys,
        ["hard rule broken", f"interference{more}"],
        loc="upper center",
        bbox_to_anchor=(0.5, -0.04),
        ncols=2,
        frameon=False,
    )
    axes.set_title("map" if mapped else "no coordinates: placed by constraints")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)
    if not mapped:
        axes.set(xticks=[], yticks=[])


def _fan_out(points: np.ndarray) -> np.ndarray:
    """Move points that coincide, such as the sectors of a site, a little apart."""
    keys = list(map(tuple, points.tolist()))
    total, seen, turns = Counter(keys), Counter[tuple](), np.zeros(len(points), complex)
    for k, key in enumerate(keys):
        seen[key] += 1
        turns[k] = 1j * np.exp(2j * np.pi * seen[key] / total[key]) if total[key] > 1 else 0
    return points + 0.12 * (np.ptp(points, axis=0).max() or 1) / np.sqrt(len(total)) * np.column_stack(
        [turns.real, turns.imag]
    )


def _by_constraints(count: int, neighbours: np.ndarray) -> np.ndarray:
    """Scaling of hop counts from a few pivots, each component in a box of its own."""
    graph = coo_array((np.ones(len(neighbours)), tuple(neighbours.T.astype(np.int32))), shape=(count, count)).tocsr()
    parts = connected_components(graph, directed=False)[1]
    points, x, y, row_height = np.zeros((count, 2)), 0.0, 0.0, 0.0
    for part, size in Counter(parts.tolist()).most_common():
        members, side = np.flatnonzero(parts == part), np.sqrt(size)
        angle = 2 * np.pi * np.arange(size) / size
        spread = np.column_stack([np.cos(angle), np.sin(angle)])
        if size > MOST_LABELS:
            hops = (
                shortest_path(graph, directed=False, unweighted=True, indices=members[:: 1 + size // 50])[:, members].T
                ** 2
            )
            u, s, _ = np.linalg.svd(
                hops - hops.mean(axis=0) - hops.mean(axis=1, keepdims=True) + hops.mean(), full_matrices=False
            )
            spread = u[:, :2] * s[:2] / np.abs(u[:, :2] * s[:2]).max() + np.random.default_rng(0).normal(
                0, 0.02, (size, 2)
            )
        if x and x + side > 1.3 * np.sqrt(count):
            x, y, row_height = 0.0, y + row_height, 0.0
        points[members] = 0.42 * side * spread + (x + side / 2, -y - side / 2)
        x, row_height = x + side, max(row_height, side)
    return points


def _spectrum(axes: Axes, plan: Plan) -> None:
    used = Counter(value for values in plan.values() for value in values if value != UNASSIGNED)
    axes.vlines(
        list(used), 0, list(used.values()), color=PLAIN, linewidth=float(np.clip(150 / (len(used) + 1), 0.5, 4))
    )
    axes.set(title=f"spectrum: {len(used)} frequencies in use", xlabel="frequency", ylabel="uses", ylim=(0, None))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.ticklabel_format(useOffset=False, style="plain")
