"""What each stored run is called in MLflow: its study, its parameters and its tags."""

import json
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from pipeline.records.instances import StoredInstances
from pipeline.records.results import Manifest
from pipeline.records.store import Store
from pipeline.run import stored_recipe

UNLISTED = "unlisted runs"
"""The experiment for runs that no launch names, as the first release left them when a grid was launched anew."""


@dataclass(slots=True)
class Labelled:
    """One run in one study."""

    row: dict[str, Any]
    status: str
    recipe: dict[str, Any]
    when: float
    """Of the last launch that asked for it."""
    grids: set[str] = field(default_factory=set)
    budgets: set[str] = field(default_factory=set)
    is_current: bool = True

    @property
    def tags(self) -> dict[str, str]:
        """These are updated in MLflow, since a later launch can change the grids, the budgets and `current`."""
        tags = {"grid": ", ".join(sorted(self.grids)), "budget": ", ".join(sorted(self.budgets))}
        tags |= {"code": self.recipe["code"], "fingerprint": self.recipe["instance"]}
        return {key: value for key, value in tags.items() if value} | {"current": str(self.is_current).lower()}


Studies = dict[str, dict[str, Labelled]]
"""By study, and then by run id."""
Launched = dict[str, float]
"""When each set of parameters, or each content of a network, was last launched."""


def labelled_runs(launches: Sequence[Manifest], store: Store, grids: Collection[str] | None) -> Studies:
    """Of all stored runs, or of those of `grids`. `launches` are all of the store's, the oldest first."""
    columns = store.read(["recipe", "seed"]).select(["run_id", "status", "finished_at", "recipe", "seed"])
    stored = {run_id: rest for run_id, *rest in zip(*columns.to_pydict().values(), strict=True)}
    recipe_of = cache(stored_recipe)
    studies: Studies = defaultdict(dict)
    for launch in launches:
        for row in (row for row in launch.rows if row["run_id"] in stored):
            status, finished_at, recipe, _ = stored[row["run_id"]]
            run = studies[row["study"]].setdefault(row["run_id"], Labelled(row, status, recipe_of(recipe), 0))
            run.row, run.when = row, launch.launched_at or finished_at
            run.grids.add(launch.grid)
            run.budgets.add(launch.config["budget"]["name"])
    if unlisted := stored.keys() - {run_id for runs in studies.values() for run_id in runs}:
        names = {name.fingerprint: name.case for name in StoredInstances(store).names()}
        for run_id in sorted(unlisted):
            status, finished_at, recipe, seed = stored[run_id]
            row = {"run_id": run_id, "seed": seed, **_row_of(recipe_of(recipe), names)}
            studies[UNLISTED][run_id] = Labelled(row, status, recipe_of(recipe), finished_at)
    for study, runs in studies.items():
        _mark_outdated(runs.values())
        if grids is not None:
            studies[study] = {run_id: run for run_id, run in runs.items() if run.grids.intersection(grids)}
    return {study: runs for study, runs in studies.items() if runs}


def _row_of(recipe: dict[str, Any], names: dict[str, str]) -> dict[str, Any]:
    case, method = names.get(recipe["instance"], recipe["instance"][:8]), recipe["method"]
    budget = {key: recipe[key] for key in ("model", "work", "seconds")} | {"objective_name": recipe["objective"]}
    budget |= {"cpu_budget": recipe.get("cpu_seconds"), "workers": recipe.get("workers")}
    return {**recipe["parameters"], **budget, "study": UNLISTED, "case": case, "method": method, "variant": method}


def _mark_outdated(runs: Collection[Labelled]) -> None:
    """A run is outdated once its method was launched with other code, or the user's network with other content.

    Parameters can choose code, so other code counts only if it ran with the same values of all that both have.
    """
    codes: dict[tuple, dict[str, Launched]] = defaultdict(lambda: defaultdict(dict))
    contents: dict[str, Launched] = defaultdict(dict)
    for run in sorted(runs, key=lambda run: run.when):
        row, recipe = run.row, run.recipe
        codes[row["method"], recipe["model"]][recipe["code"]][json.dumps(recipe["parameters"])] = run.when
        if row.get("origin") == "own":
            contents[row["case"]][recipe["instance"]] = run.when
    outdated = {(*method, code) for method, own in codes.items() for code in own if _is_replaced(code, own)}
    for run in runs:
        row, recipe, launched = run.row, run.recipe, contents[run.row["case"]]
        is_edited = launched.get(recipe["instance"], run.when) < max(launched.values(), default=0)
        run.is_current = not is_edited and (row["method"], recipe["model"], recipe["code"]) not in outdated


def _is_replaced(code: str, codes: dict[str, Launched]) -> bool:
    last = max(codes[code].values())
    later = [json.loads(text) for other in codes.values() for text, when in other.items() if when > last]
    return any(
        all(theirs.get(name, value) == value for name, value in ours.items())
        for ours in map(json.loads, codes[code])
        for theirs in later
    )
