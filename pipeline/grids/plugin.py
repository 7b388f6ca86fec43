"""A user's own method: one function in their own file, which travels to the workers as source."""

import ast
import importlib
import inspect
import sys
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from pipeline.grids.programs import checksum, code_named, with_what_they_call
from pipeline.records.sources import Files, unpacked
from solvers.compiled import stopwatch
from solvers.compiled.source import digest, essence
from solvers.identity import modules_used_by
from solvers.model.errors import InputError, unknown
from solvers.own import function as calling

OUR_PACKAGES = ("pipeline", "solvers")
SUMS = "_files_.py"
"""Among a method's files: the sums of the programs and data that it uses, which stay where they are."""


@dataclass(frozen=True)
class Plugin:
    target: str
    files: Files
    """The method's file and the user's other modules that it imports, by relative path."""

    @property
    def name(self) -> str:
        return self.target

    def targets(self, parameters: Mapping[str, Any]) -> list[str]:
        """The solvers' modules that it uses."""
        return [calling.__name__, *self._modules]

    @cached_property
    def _modules(self) -> list[str]:
        return modules_used_by(ast.parse(source) for _, source in self.files)

    @cached_property
    def own_code(self) -> str:
        """A hash of the user's files, without their comments and docstrings."""
        return digest(f"{name} {essence(ast.parse(source))}" for name, source in self.files)

    @property
    def function(self) -> Callable[..., Any]:
        return _unpack(self)

    def load(self, parameters: Mapping[str, Any]) -> Callable[..., Any]:
        with stopwatch.loading():
            return calling.solver_of(self.function, parameters)

    def complete(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return calling.complete(self.function, given)


@cache
def find_plugin(target: str, folders: tuple[Path, ...], listed: tuple[Path, ...] = ()) -> Plugin:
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
    files = {str(file.relative_to(root)): file.read_bytes() for file in own.values()}
    called = code_named(" ".join(text for source in files.values() for text in _texts(source)), folders, modules=False)
    if used := with_what_they_call({*called, *listed} - set(own.values()), folders) - set(own.values()):
        files[SUMS] = f"SUMS = {sorted((file.name, checksum(file)) for file in used)}\n".encode()
    return Plugin(target, tuple(sorted(files.items())))


def _texts(source: bytes) -> list[str]:
    """Without docstrings."""
    nodes = list(ast.walk(ast.parse(source)))
    idle = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    return [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str) and id(n) not in idle]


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
    folder = unpacked(plugin.files)
    for name, _ in plugin.files:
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
