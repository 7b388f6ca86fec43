"""How `solve` and `check` print a score."""

import json
from collections.abc import Sequence
from typing import Any

from pipeline.cli.common.running import warned
from solvers.model.instance import Instance
from solvers.model.links.criteria import Criterion
from solvers.model.objectives import objective_named
from solvers.model.score import Score
from solvers.model.solution import Change, Kept, Solution

LISTED = 10
LEVEL = ("level", "level_violations", "lower_violations")
UNSHOWN = ("broken", "moves", "span_bound", "iterations", "generations_run", "level_bound", *LEVEL)


def number(value: float) -> str:
    return f"{value:.3g}" if 0 < abs(value) < 1e-4 else f"{value:.6f}".rstrip("0").rstrip(".")


def facts(solution: Solution) -> dict[str, Any]:
    names = ("verdict", "bound", "gap", "conflict", "seconds", "work")
    found = {name: getattr(solution, name) for name in names}
    if kept := solution.kept:
        found |= {**vars(kept), "changes": [change._asdict() for change in kept.changes]}
        found |= {"turned": {name: {"old": old, "new": new} for name, (old, new) in kept.turned.items()}}
        found["changes_proved_least"] = solution.score.feasible and len(kept.changes) == kept.least_changes
    return found | {"plan": solution.plan} | ({"polarisation": solution.polarisation} if solution.polarisation else {})


def print_json(instance: Instance, score: Score, objective: str | None, **more: Any) -> None:
    violations = [
        {"ids": v.ids, "message": v.message, "hard": v.cost is None, "cost": v.cost} for v in score.violations
    ]
    head = {"instance": instance.name, "origin": instance.origin or None, "feasible": score.feasible}
    costs = {"objective": score.objective, "objective_name": objective, "interference": score.interference}
    facts = {**head, **costs, **score.metrics, **more, "violations": violations, "warnings": warned}
    print(json.dumps(facts, default=lambda number: number.item()))


def listing(lines: Sequence[str], most: int = LISTED) -> None:
    for line in lines[:most]:
        print(f"  {line}")
    if len(lines) > most:
        print(f"  and {len(lines) - most} more; --json lists them all")


def _criteria(instance: Instance, objective: str | None) -> tuple[Criterion, ...]:
    return () if objective_named(objective).strict else getattr(instance, "criteria", ())


def print_text(instance: Instance, score: Score, objective: str | None, remark: str = "") -> None:
    if score.objective is None:
        print(f"{instance.title}: INFEASIBLE, hard rules broken: {score.metrics['broken']}")
    else:
        measured = {"interference": score.interference, **score.metrics}
        if (name := objective_named(objective).measure) == "interference":
            name = "blockings" if "blockings" in measured else "F1+F2+F3" if "f1" in measured else name
        numbers = {key: v for key, v in measured.items() if isinstance(v, int | float) and not isinstance(v, bool)}
        value = f"{name} {number(score.objective)}"
        if "level" in measured and name == "interference":
            name, value = "", score.level_text
        criteria = [own.name for own in _criteria(instance, objective)]
        value = ", ".join(f"{own} {numbers[own]}" for own in criteria) or value
        print(f"{instance.title}: feasible, {value}{remark}")
        others = [f"{key} {number(value)}" for key, value in numbers.items() if key not in (name, *criteria, *UNSHOWN)]
        print(f"  {', '.join(others)}")
    listing([f"{'hard' if v.cost is None else 'costs ' + number(v.cost)}: {v.message}" for v in score.violations])


def _level_remark(solution: Solution) -> str:
    if solution.score.metrics["level_proved"]:
        return "; the level is proved least"
    least = solution.score.metrics["level_bound"]
    return "; the level is not proved least" + f", and is at least {least}" * bool(least)


def _change(kept: Kept, change: Change) -> str:
    old, new = (f" {letter}" for letter in kept.turned[change.id]) if change.id in kept.turned else ("", "")
    return f"{change.id}: {change.old}{old} -> {change.new}{new}"


def print_solution(instance: Instance, solution: Solution, objective: str | None) -> None:
    if solution.verdict == "infeasible":
        print(f"{instance.title}: proved infeasible. These cannot all hold:")
        return listing(solution.conflict, 50)
    if not solution.score.feasible:
        print(f"{instance.title}: none found. The best attempt breaks these hard rules:")
        return listing([violation.message for violation in solution.score.violations if violation.cost is None])
    remark, span_bound = solution.verdict, solution.score.metrics.get("span_bound")
    narrows = objective_named(objective).on(instance).then_span
    if "level" in solution.score.metrics and not objective_named(objective).strict and solution.score.objective:
        remark += _level_remark(solution)
    elif solution.bound and solution.gap and (criteria := _criteria(instance, objective)):
        remark += f"; at least {least} {criteria[0].name}" if (least := solution.bound // criteria[0].worth) else ""
    elif solution.bound and solution.gap:
        remark += f"; bound {number(solution.bound)}, gap {solution.gap:.1%}"
    elif narrows and solution.score.objective == 0 and "span" in solution.score.metrics and not solution.kept:
        remark = f"its span is {'optimal' if remark == 'optimal' else 'the best found'}"
        remark += f"; bound {span_bound}" if span_bound and solution.verdict != "optimal" else ""
    print_text(instance, solution.score, objective, f" ({remark})")
    if kept := solution.kept:
        least = kept.least_changes
        proof = "proved least" if len(kept.changes) == least else f"not proved least; at least {least} are needed"
        print(f"changes: {len(kept.changes)}, {proof}")
        listing([_change(kept, change) for change in kept.changes], len(kept.changes))
        dropped = [f"{name} ({' '.join(map(number, values))})" for name, values in kept.dropped.items()]
        for word, names in (("added", kept.added), ("removed", kept.removed), ("carriers taken out", dropped)):
            if names:
                print(f"{word}: {', '.join(names)}")
