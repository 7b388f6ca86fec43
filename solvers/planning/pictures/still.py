"""One plan as a still picture: the network with what is violated, and the use of the spectrum."""

import io
import textwrap
from collections import Counter
from itertools import islice

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, PowerNorm, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from solvers.formats.gsm import WRAPPED
from solvers.model.scale import Scale
from solvers.planning.pictures.placing import Shapes
from solvers.planning.pictures.scene import COLOURS, MOST_LINES, RAMP, REMAINDERS, Scene, View

MOST_LABELS = 40
MOST_RELATIONS = 3000
"""Without coordinates, ids are placed by their relations. Up to this many of those are then drawn faintly."""
THICKEST = 3.5
"""Points, for the pair that costs most."""


def still_picture(scene: Scene, kind: str, maker: str) -> bytes:
    """`maker` goes into the file's metadata."""
    with matplotlib.rc_context({"text.parse_math": False, "font.size": 9}):
        across, up = np.ptp(scene.shapes.ends, axis=(0, 1))
        height = float(np.clip(9 * up / (across or 1), 4.5, 9))
        figure = Figure(figsize=(11, height + 2.8), layout="constrained")
        network, spectrum = figure.subplots(2, height_ratios=(height, 1.2))
        figure.suptitle(textwrap.fill(f"{scene.instance.title}: {scene.now.summary}", 100), fontweight="bold")
        _network(network, scene)
        _spectrum(spectrum, scene.now, scene.instance.scale, bool(scene.moduli))
        buffer = io.BytesIO()
        figure.savefig(buffer, format=kind, dpi=120, metadata={"Software" if kind == "png" else "Creator": maker})
    return buffer.getvalue()


def _network(axes: Axes, scene: Scene) -> None:
    shapes, view, related = scene.shapes, scene.now, scene.layout.neighbours
    extent = float(np.ptp(shapes.ends, axis=(0, 1)).max(initial=0)) or 15.0
    outlines, middles = _lines(shapes, extent) if shapes.are_lines else _sectors(shapes, extent)
    ramp = ScalarMappable(PowerNorm(0.5, 0, view.damage.max() or 1), LinearSegmentedColormap.from_list("", RAMP))
    fills = np.where(view.damage[:, None] > 0, ramp.to_rgba(view.damage), to_rgba(COLOURS["clean"]))
    keys: list[Artist] = []
    for modulus in scene.moduli[:1]:
        fills = np.array(
            [to_rgba(REMAINDERS[int(own[0]) % modulus] if own else COLOURS["clean"]) for own in view.channels]
        )
        keys += [Patch(color=REMAINDERS[rest], label=f"PCI modulo {modulus} is {rest}") for rest in range(modulus)]
    edges = np.array([COLOURS["hard" if broken else "edge"] for broken in view.broken])
    if not shapes.mapped and len(related) <= MOST_RELATIONS:
        axes.add_collection(LineCollection(list(middles[related]), colors="#e6e9ee", linewidths=0.5, zorder=0))
    if shapes.are_lines:
        axes.add_collection(LineCollection(list(outlines), colors=edges, linewidths=1.2))
        axes.scatter(shapes.ends[..., 0], shapes.ends[..., 1], marker="^", s=30, color="#222222", zorder=3)
    else:
        order = np.lexsort((view.damage, -shapes.sizes))
        sectors = PolyCollection(list(outlines[order]), facecolors=fills[order], edgecolors=edges[order], zorder=3)
        sectors.set_linewidth(list(0.25 + (view.broken[order] > 0)))
        axes.add_collection(sectors)
    if view.damage.any() and not scene.moduli:
        axes.figure.colorbar(ramp, ax=axes, shrink=0.5, aspect=30, label=f"damage that a {scene.layout.noun} suffers")
    _clashes(axes, view, middles, keys)
    for k, name in enumerate(scene.layout.ids) if len(middles) <= MOST_LABELS else ():
        values = ", ".join(f"{value:.12g}" for value in view.channels[k][:4]) + ", ..." * (len(view.channels[k]) > 4)
        _label(axes, f"{name}: {values} {view.polarisation[k]}".rstrip(), shapes, k, outlines[k], middles[k])
    axes.set_title(textwrap.fill(shapes.note, 110), fontsize=8)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.12 if len(middles) <= MOST_LABELS else 0.03)
    if not shapes.mapped:
        axes.set(xticks=[], yticks=[])


def _towards(degrees: np.ndarray) -> np.ndarray:
    return np.stack([np.sin(np.radians(degrees)), np.cos(np.radians(degrees))], axis=-1)


def _sectors(shapes: Shapes, extent: float) -> tuple[np.ndarray, np.ndarray]:
    """Their outlines and their middles."""
    tips, is_disc = shapes.ends[:, 0], shapes.widths[:, None] == 360
    radii = (np.clip(shapes.radii, extent / 220, extent / 18) * shapes.sizes)[:, None]
    angles = shapes.bearings[:, None] + shapes.widths[:, None] * np.linspace(-0.5, 0.5, 19)
    arcs = tips[:, None] + radii[:, None] * _towards(angles)
    outlines = np.concatenate([arcs, np.where(is_disc, arcs[:, 0], tips)[:, None]], axis=1)
    return outlines, tips + 0.6 * radii * ~is_disc * _towards(shapes.bearings)


def _lines(shapes: Shapes, extent: float) -> tuple[np.ndarray, np.ndarray]:
    along = shapes.ends[:, 1] - shapes.ends[:, 0]
    left = along[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*along.T), 1e-300)[:, None]
    lines = shapes.ends + (left * shapes.lanes[:, None] * extent / 100)[:, None]
    return lines, lines.mean(axis=1) + along * shapes.lanes[:, None] / 8


def _label(axes: Axes, text: str, shapes: Shapes, k: int, outline: np.ndarray, middle: np.ndarray) -> None:
    """Beyond a sector's arc, so that those of one site stand apart."""
    place, way = outline[(len(outline) - 1) // 2], _towards(shapes.bearings[k]).round(1)
    if shapes.are_lines:
        place, way = middle, np.array([1, 1])
    across, up = ("center", "left", "right")[int(np.sign(way[0]))], "bottom" if way[1] >= 0 else "top"
    axes.annotate(
        text, tuple(place), tuple(3 * way), textcoords="offset points", ha=across, va=up, fontsize=8, zorder=5
    )


def _pen(share: float) -> tuple[tuple[float, float, float, float], float]:
    """A line is as dark and as thick as its pair is costly, beside the worst."""
    return to_rgba(COLOURS["soft"], 0.25 + 0.55 * share), 0.3 + THICKEST * share


def _clashes(axes: Axes, view: View, middles: np.ndarray, keys: list[Artist]) -> None:
    """With the legend, which begins with these keys."""
    hard, soft = view.pairs()
    if soft:
        pairs, most = list(islice(soft, MOST_LINES)), max(soft.values())
        colours, widths = zip(*(_pen(soft[pair] / most) for pair in pairs), strict=True)
        axes.add_collection(LineCollection(list(middles[np.array(pairs)]), colors=colours, linewidths=widths))
        for share in (1, 0.25):
            colour, width = _pen(share)
            keys.append(Line2D([], [], color=colour, linewidth=width, label=f"a pair that costs {share * most:.3g}"))
    if hard:
        ends = middles[np.array(list(islice(hard, MOST_LINES)))]
        axes.add_collection(LineCollection(list(ends), colors=COLOURS["hard"], linewidths=1.2, zorder=4))
        keys.append(Line2D([], [], color=COLOURS["hard"], label="a hard rule is broken"))
    if keys:
        cut = [f"the worst {MOST_LINES} of {len(own):,} pairs" for own in (soft, hard) if len(own) > MOST_LINES]
        title = cut[0] if cut else None
        axes.legend(handles=keys, title=title, frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.03), ncols=3)


def _spectrum(axes: Axes, view: View, scale: Scale, of_codes: bool) -> None:
    used = Counter(scale.place(value) for values in view.channels for value in values)
    width = float(np.clip(150 / (len(used) + 1), 0.5, 4))
    axes.vlines(list(used), 0, list(used.values()), color=COLOURS["chosen"], linewidth=width)
    title, label = (
        (f"{len(used)} PCIs in use", "PCI") if of_codes else (f"spectrum: {len(used)} frequencies in use", "frequency")
    )
    axes.set(title=title, xlabel=label, ylabel="uses", ylim=(0, None))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.ticklabel_format(useOffset=False, style="plain")
    if scale.wraps:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.xaxis.set_major_formatter(lambda place, _: str(WRAPPED.frequency(place)) if place >= 0 else "")
