"""The code that decides a result: all that its method, its model and its checker can reach, and no more.

A module counts as a whole, without its comments and docstrings, and with all that it imports.
"""

import ast
import sys
from collections.abc import Iterable, Iterator
from functools import cache

from solvers import api, methods, running
from solvers.compiled.source import PACKAGE, all_modules, digest, file_of, hash_of, reach
from solvers.deployment import choices
from solvers.model.family import family_module

TABLES = (methods.__name__, choices.__name__)
"""They only map names to code. What a run chooses from them counts, and their other entries do not."""
BY_NAME = ("solve", "solve_within", "methods", "choices", "*")
"""Through these, a user's own code can run any method."""
OF_SHEETS = tuple(f"{module}.{verb}" for module in (PACKAGE, api.__name__) for verb in ("plan", "audit"))
"""Likewise. Their code is loaded by name, so that it is no part of what `check` can reach."""


@cache
def code_hash(family: str, model: str | None, targets: tuple[str, ...]) -> str:
    """`targets` are the method's code, each as `module:function` or as a module."""
    modelled = methods.MODELS[family].get(model or "")
    targets = (running.__name__, family_module(family), *filter(None, [modelled]), *targets)
    modules = {target.partition(":")[0] for target in targets}
    return digest([*targets, hash_of(reach(modules, without=set(TABLES) - modules))])


def modules_used_by(trees: Iterable[ast.AST]) -> list[str]:
    """The solvers' modules that a user's own code starts from. Where that cannot be told, it is all of them."""
    modules = {_home(name) for tree in trees for name in _names_used(tree)}
    return all_modules() if None in modules else sorted(filter(None, modules))


def _home(name: str) -> str | None:
    """The module that defines a name. None for a whole package, and for what can run any method."""
    parts = name.split(".")
    if any(part in BY_NAME for part in parts) or name in OF_SHEETS:
        return None
    if len(parts) > 1 and parts[1] in (public := sys.modules[PACKAGE]).__all__:
        return getattr(public, parts[1]).__module__
    for end in range(len(parts), 0, -1):
        if file := file_of(module := ".".join(parts[:end])):
            return None if file.stem == "__init__" or name == api.__name__ else module
    return None


def _names_used(tree: ast.AST) -> Iterator[str]:
    """Each name of this package that the code uses, in full: `solvers.check`, also after `import solvers as s`."""
    bound = {alias: name for alias, name in _bindings(tree) if name.partition(".")[0] == PACKAGE}
    yield from (name for alias, name in bound.items() if alias == "*")
    inner = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Name | ast.Attribute) and id(node) not in inner:
            first, dot, rest = ast.unparse(node).partition(".")
            if first in bound:
                yield bound[first] + dot + rest


def _bindings(tree: ast.AST) -> Iterator[tuple[str, str]]:
    """The names that imports bind, and what each stands for."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                top = alias.name.partition(".")[0]
                yield (alias.asname, alias.name) if alias.asname else (top, top)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from ((alias.asname or alias.name, f"{node.module}.{alias.name}") for alias in node.names)
