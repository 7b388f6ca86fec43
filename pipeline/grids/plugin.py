"""A user's own method: one function in their own file, which travels to the workers as source."""

import ast
import atexit
import importlib
import inspect
import shutil
import sys
import tempfile
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from solvers.compiled.source import digest, essence
from solvers.identity import modules_used_by
from solvers.model.errors import InputError, unknown

OUR_PACKAGES = ("pipeline", "solvers")


@dataclass(frozen=True)
class Plugin:
    target: str
    files: tuple[tuple[str, bytes], ...]
    """The method's file and the user's other modules that it imports, by relative path."""

    @property
    def name(self) -> str:
        return self.target

    def targets(self, parameters: Mapping[str, Any]) -> list[str]:
        """The solvers' modules that it uses."""
        return self._modules

    @cached_property
    def _modules(self) -> list[str]:
        return modules_used_by(ast.parse(source) for _, source in self.files)

    @cached_property
    def own_code(self) -> str:
        """A hash of the user's files, without their comments and docstrings."""
        return digest(f"{name} {essence(ast.parse(source))}" for name, source in self.files)

    def load(self, parameters: Mapping[str, Any]) -> Callable[..., Any]:
        function = _unpack(self)
        return lambda instance, search: function(instance, search, **parameters)

    def complete(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The keyword arguments given, and the plain defaults of the rest."""
        accepted = list(inspect.signature(_unpack(self)).parameters.values())[2:]
        names = [p.name for p in accepted if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
        for name in given:
            if name not in names and not any(p.kind is p.VAR_KEYWORD for p in accepted):
                raise unknown("parameter", name, names)
        defaults = {p.name: p.default for p in accepted if isinstance(p.default, int | float | str | None)}
        return {**defaults, **given}


@cache
def find_plugin(target: str, folders: tuple[Path, ...]) -> Plugin:
    """Look for `module.function` in `folders`, then among the installed packages."""
    module_name, _, function_name = target.rpartition(".")
    if not module_name:
        raise InputError(f"_target_ must be 'module.function', not '{target}'")
    top = module_name.partition(".")[0]
    for taken in (folder / name for folder in folders for name in (top, f"{top}.py") if top in OUR_PACKAGES):
        if taken.exists() and taken not in Path(str(sys.modules[top].__file__)).resolve().parents:
            raise InputError.at(taken, None, f"'{top}' is the name of one of freqlab's packages: rename yours")
    while _unpacked:
        sys.modules.pop(_unpacked.pop(), None)
    before, path = set(sys.modules), list(sys.path)
    sys.path[:0] = map(str, folders)
    # Bytecode is trusted by size and whole seconds, so it can hide a quick edit.
    writes, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        module = importlib.import_module(module_name)
    except Exception as error:
        raise _import_error(target, folders, error) from None
    finally:
        sys.path[:], sys.dont_write_bytecode = path, writes
    function = getattr(module, function_name, None)
    if not callable(function):
        functions = dict(inspect.getmembers(module, inspect.isfunction))
        raise unknown(f"function of {module_name}", function_name, functions)
    file = Path(inspect.getfile(module))
    root = file.parents[module_name.count(".") + (file.name == "__init__.py")]
    own = {module_name: file, **_own_modules(set(sys.modules) - before, root, module_name, root in folders)}
    for name in own.keys() - before:
        del sys.modules[name]
    return Plugin(target, tuple(sorted((str(f.relative_to(root)), f.read_bytes()) for f in own.values())))


def _own_modules(names: set[str], root: Path, module: str, whole_folder: bool) -> dict[str, Path]:
    found = {}
    for name in names:
        top, file = name.partition(".")[0], Path(getattr(sys.modules[name], "__file__", None) or "")
        ours = top == module.partition(".")[0] or (whole_folder and top not in OUR_PACKAGES)
        if ours and file.suffix == ".py" and (file == root / f"{top}.py" or file.is_relative_to(root / top)):
            found[name] = file
    return found


def _import_error(target: str, folders: tuple[Path, ...], error: Exception) -> InputError:
    if isinstance(error, SyntaxError):
        return InputError.at(error.filename or target, error.lineno, error.msg)
    frames = [f for f in traceback.extract_tb(error.__traceback__)[1:] if "importlib" not in f.filename]
    if frames:
        return InputError.at(frames[0].filename, frames[0].lineno, f"{type(error).__name__}: {error}")
    return InputError(
        f"cannot import {target}: {error}. Looked in {', '.join(map(str, folders))} and the installed packages."
    )


@cache
def _unpack(plugin: Plugin) -> Callable[..., Any]:
    """Import exactly the source that was hashed, whatever has happened to the files since."""
    folder = Path(tempfile.mkdtemp(prefix="freqlab-method-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, source in plugin.files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source)
        sys.modules.pop(name.removesuffix(".py").removesuffix("/__init__").replace("/", "."), None)
    module_name, _, function_name = plugin.target.rpartition(".")
    before = set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        return getattr(importlib.import_module(module_name), function_name)
    finally:
        sys.path.remove(str(folder))
        for name in set(sys.modules) - before:
            if str(getattr(sys.modules[name], "__file__", "")).startswith(str(folder)):
                _unpacked.add(name)


_unpacked: set[str] = set()
"""The modules that `_unpack` has loaded, which `find_plugin` must not mistake for the originals."""
