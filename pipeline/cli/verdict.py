"""How `solve` and `check` print a score."""

import json
from typing import Any

from solvers.instance import Instance
from solvers.outcome import Score

LISTED = 10


def number(value: float) -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".")


def print_json(instance: Instance, score: Score, **more: Any) -> None:
    violations = [
        {"ids": v.ids, "message": v.message, "hard": v.cost is None, "cost": v.cost} for v in score.violations
    ]
    head = {"instance": instance.name, "origin": instance.origin or None, "feasible": score.feasible}
    costs = {"objective": score.objective, "interference": score.interference}
    print(json.dumps({**head, **costs, **score.metrics, **more, "violations": violations}))


def print_text(instance: Instance, score: Score) -> None:
    name = f"{instance.name} ({instance.origin})" if instance.origin else instance.name
    if score.objective is None:
        print(f"{name}: INFEASIBLE, hard rules broken: {score.metrics['broken']}")
    else:
        facts = {"interference": score.interference, **score.metrics}
        numbers = {key: v for key, v in facts.items() if isinstance(v, int | float) and not isinstance(v, bool)}
        shown = [f"{key} {number(value)}" for key, value in numbers.items() if key not in ("broken", "moves")]
        print(f"{name}: feasible, objective {number(score.objective)}\n  {', '.join(shown)}")
    listed = score.violations[:LISTED]
    for violation in listed:
        print(f"  {'hard' if violation.cost is None else 'costs ' + number(violation.cost)}: {violation.message}")
    if len(listed) < len(score.violations):
        print(f"  and {len(score.violations) - len(listed)} more; --json lists them all")
