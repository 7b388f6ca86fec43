"""What a picture shows of a plan. Every cost in it is the checker's."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from solvers.model.family import family_of
from solvers.model.instance import Instance, Layout
from solvers.model.objectives import DEFAULT
from solvers.model.plan import UNASSIGNED, Plan, polarisation_of, polarised, to_frequencies
from solvers.model.score import Score
from solvers.model.solution import Kept, shown_score
from solvers.planning.pictures.placing import Shapes, shapes_of
from solvers.planning.results import Audit, compared, listed

RAMP = ("#fff3b0", "#fec44f", "#ec7014", "#8c2d04")
"""From little damage to the most."""
COLOURS = {
    "clean": "#cfd8e3",
    "edge": "#5b6675",
    "hard": "#d0006f",
    "soft": "#7a3b00",
    "chosen": "#0062c4",
    "beside": "#9ccbf7",
    "plain": "#8d9aad",
    "poor": "#5b2a9d",
}
REMAINDERS = ("#56b4e9", "#f0c83c", "#009e73", "#7d5fc0")
MOST_LINES = 300
"""So many lines are drawn between pairs that break hard rules, and as many between pairs that only cost."""


class Clash(NamedTuple):
    """A violation, by the numbers of its ids."""

    victims: list[int]
    causes: list[int]
    """Empty where the victims disturb each other."""
    cost: float | None
    message: str


class Shown(NamedTuple):
    """One plan of a planner's sheet. The sequences go by the numbers of the ids."""

    plan: Plan
    score: Score
    values: Sequence[Mapping[str, str]]
    """What each has, by role."""
    figures: Sequence[Mapping[str, str]]
    """How each fares, by label."""
    poor: Mapping[str, np.ndarray]
    """By layer, (squares, 4): east, north, side, and the share of it in which reception is poor."""
    poor_means: str = ""


@dataclass(frozen=True)
class View:
    """One plan, by the numbers of the ids."""

    score: Score
    channels: list[list[float]]
    damage: np.ndarray
    broken: np.ndarray
    """How many hard rules each breaks."""
    clashes: list[Clash]
    """The hard ones first, and then by falling cost."""
    polarisation: list[str]
    """`H`, `V` or nothing."""
    values: Sequence[Mapping[str, str]]
    note: str = ""
    figures: Sequence[Mapping[str, str]] = ()
    poor: Mapping[str, np.ndarray] = field(default_factory=dict)
    headline: str = ""

    @property
    def summary(self) -> str:
        if self.headline:
            return self.headline
        interference = f"interference {self.score.interference:.7g}"
        if not self.score.feasible:
            broken = self.score.metrics["broken"]
            return f"INFEASIBLE, {broken:,} hard rule{'s' * (broken != 1)} broken, {interference}"
        if "level" in self.score.metrics:
            return f"feasible, {self.score.level_text}"
        differs = self.score.objective != self.score.interference
        return f"feasible, {interference}" + f", objective {self.score.objective:.7g}" * differs

    def pairs(self) -> tuple[Counter[tuple[int, int]], dict[tuple[int, int], float]]:
        """The pairs that break hard rules, and the cost of each other pair, with both directions added up."""
        hard, soft = Counter[tuple[int, int]](), dict[tuple[int, int], float]()
        for victims, causes, cost, _ in self.clashes:
            if len(ends := (victims + causes)[:2]) < 2:
                continue
            pair = min(ends), max(ends)
            if cost is None:
                hard[pair] += 1
            elif cost:
                soft[pair] = soft.get(pair, 0) + cost
        return hard, dict(sorted(soft.items(), key=lambda item: -item[1]))


@dataclass(frozen=True)
class Scene:
    instance: Instance
    layout: Layout
    shapes: Shapes
    now: View
    before: View | None
    table: Sequence[Sequence[str]] = ()
    """The summary: each row has a label, and a value for each view, the older first."""
    changes: Sequence[tuple[str, str, str, str]] = ()
    """Each has an id, a role, and the old and the new value."""
    about: Sequence[str] = ()
    remarks: Sequence[str] = ()
    layers: Sequence[str] = ()
    """That of each id, such as its band. The page shows one at a time."""
    unit: str = ""
    """Of the damage."""
    poor_means: str = ""
    moduli: Sequence[int] = ()
    """With these the values are PCIs, and cells are coloured by their remainders."""


Drawing = Callable[[], Scene]


def scene_of(instance: Instance, plan: Plan, score: Score, old: Plan | None = None, kept: Kept | None = None) -> Scene:
    layout = instance.layout()
    scene = Scene(instance, layout, shapes_of(layout), _view(layout, plan, score), None)
    if old is None or kept is None:
        return scene
    before, changes, remarks = _old_view(instance, layout, old), [], []
    for name, was, now in kept.changes:
        role = (
            "frequency" if layout.noun != "cell" else "BCCH" if (was, now) == (old[name][0], plan[name][0]) else "TCH"
        )
        letters = kept.turned.get(name, ("", ""))
        changes.append((name, role, f"{was} {letters[0]}".strip(), f"{now} {letters[1]}".strip()))
    for word, names in (("Added", kept.added), ("Removed", kept.removed)):
        remarks += [f"{word}: {listed(names)}"] if names else []
    scores = before.score, score
    table = [
        ["hard rules broken", *(str(own.metrics["broken"]) for own in scores)],
        ["interference", *(f"{own.interference:.7g}" for own in scores)],
    ]
    return replace(scene, before=before, table=table, changes=changes, remarks=remarks)


def scene_of_sheet(
    instance: Instance,
    shown: Sequence[Shown],
    audits: Sequence[Audit],
    remarks: Sequence[str],
    layers: Sequence[str],
    unit: str,
) -> Scene:
    """Of one plan, or of the old and the new one."""
    layout, views = instance.layout(), []
    for own, audit in zip(shown, audits, strict=True):
        broken, first = own.score.metrics["broken"], audit.measures[0]
        headline = f"{broken or 'no'} hard rule{'s' * (broken != 1)} broken; {first.label}: {first}"
        view = _view(layout, own.plan, own.score)
        views.append(replace(view, values=own.values, figures=own.figures, poor=own.poor, headline=headline))
    changes = [
        (name, role, value, now.get(role, ""))
        for name, was, now in zip(layout.ids, views[0].values, views[-1].values, strict=True)
        for role, value in was.items()
        if value != now.get(role)
    ]
    before = views[0] if len(views) > 1 else None
    about = compared(audits), changes, audits[-1].about, remarks, layers, unit, shown[-1].poor_means
    return Scene(instance, layout, shapes_of(layout), views[-1], before, *about)


def _view(layout: Layout, plan: Plan, score: Score, note: str = "") -> View:
    number = {name: k for k, name in enumerate(layout.ids)}
    damage, broken, clashes = np.zeros(len(number)), np.zeros(len(number), np.int64), []
    for violation in score.violations:
        victims = [number[name] for name in dict.fromkeys(violation.ids) if name not in violation.causes]
        clashes.append(Clash(victims, [number[name] for name in violation.causes], violation.cost, violation.message))
        for victim in victims:
            damage[victim] += violation.cost or 0
            broken[victim] += violation.cost is None
    channels = [[value for value in plan.get(name, ()) if value != UNASSIGNED] for name in layout.ids]
    letters = [polarisation_of(plan).get(name, "") for name in layout.ids]
    values = [_values(layout.noun, *own) for own in zip(channels, letters, strict=True)]
    return View(score, channels, damage, broken, clashes, letters, values, note)


def _values(noun: str, channels: list[float], letter: str) -> dict[str, str]:
    roles = {"BCCH": channels[:1], "TCH": sorted(channels[1:])} if noun == "cell" else {"frequency": channels}
    return {role: " ".join([*map(str, own), letter]).strip() for role, own in roles.items() if own}


def _old_view(instance: Instance, layout: Layout, old: Plan) -> View:
    """An old plan may have carriers and frequencies that today's network cannot have, and so cannot score."""
    demand = Counter(instance.carriers)
    usable = {
        name: [UNASSIGNED if instance.scale.whole(value) is None else value for value in old.get(name, [])[:count]]
        for name, count in demand.items()
    }
    given, scored = (sum(value != UNASSIGNED for own in plan.values() for value in own) for plan in (old, usable))
    note = f"Left out of this score are the old frequencies that have no place in today's network: {given - scored:,}."
    score = family_of(instance).check(instance, to_frequencies(instance, polarised(usable, polarisation_of(old))))
    return _view(layout, old, shown_score(score, instance.scale, DEFAULT), note * (given > scored))
