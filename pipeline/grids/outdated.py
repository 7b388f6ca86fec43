"""The runs of a grid that were computed before, but by other code."""

import json
from collections.abc import Iterable
from functools import cache

from pipeline.grids.plugin import Plugin
from pipeline.records.store import Store
from pipeline.run import Run, Runnable, stored_recipe


def count_outdated(due: Iterable[Run], store: Store) -> int:
    """Of the runs that are due: those with a stored success that differs from them in its code alone."""
    asked = cache(_asked)
    rows = zip(*store.read(["recipe", "seed"]).select(["status", "recipe", "seed"]).to_pydict().values(), strict=True)
    stored = {(asked(recipe), seed) for status, recipe, seed in rows if status == "ok"}
    return sum(
        any((asked(run.recipe.description, name), run.seed) in stored for name in _names(run.recipe.method))
        for run in due
    )


def _names(method: Runnable) -> list[str]:
    return [method.name, method.first_release_name] if isinstance(method, Plugin) else [method.name]


def _asked(description: str, name: str | None = None) -> str:
    """A recipe without its code."""
    recipe = stored_recipe(description)
    return json.dumps(recipe | {"code": None, "method": name or recipe["method"]}, sort_keys=True)
