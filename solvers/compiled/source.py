"""Hashes of the solvers' own code, read from its syntax tree, so that comments, docstrings and layout do not count.

They key the cache of compiled code, and they are part of a run's id.
"""

import ast
import hashlib
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from pathlib import Path

PACKAGE = "solvers"
ROOT = Path(__file__).parents[2]
"""The folder that holds the package."""


def imports_in(tree: ast.AST, package: str) -> Iterator[str]:
    """All that the code may import, inside functions too. `package` is where its relative imports start.

    `from a import b` gives both `a` and `a.b`, since only the files can tell whether `b` is a module.
    """
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package.rsplit(".", node.level - 1)[0] if node.level else None
            source = ".".join(filter(None, (above, node.module)))
            yield from (source, *(f"{source}.{alias.name}" for alias in node.names))


def essence(node: object) -> str:
    """The code as a text that is the same under every version of Python, which `ast.dump` is not."""
    if isinstance(node, list):
        return ",".join(essence(item) for item in node if not _does_nothing(item))
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = ((name, essence(value)) for name, value in ast.iter_fields(node) if value is not None)
    return f"{type(node).__name__}({';'.join(f'{name}={text}' for name, text in fields if text)})"


def _does_nothing(node: object) -> bool:
    return isinstance(node, ast.Pass) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))


def digest(texts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]


def file_of(module: str) -> Path | None:
    """None for what is no module of this package."""
    if module.partition(".")[0] != PACKAGE:
        return None
    path = ROOT.joinpath(*module.split("."))
    # A listing is asked, not the file system, which may take the class `Search` for the module `search`.
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file in _files()), None)


@cache
def _files() -> frozenset[Path]:
    return frozenset((ROOT / PACKAGE).rglob("*.py"))


def all_modules() -> list[str]:
    names = (".".join(file.relative_to(ROOT).with_suffix("").parts) for file in _files())
    return sorted(name.removesuffix(".__init__") for name in names if all(map(str.isidentifier, name.split("."))))


@cache
def _read(module: str) -> tuple[str, frozenset[str]]:
    """A module's hash, and the modules that importing or running it may load."""
    file = file_of(module)
    if file is None:
        raise LookupError(f"{module} is no module of {PACKAGE}")
    parent = module.rpartition(".")[0]
    code, names = _parse(file.read_bytes(), module if file.stem == "__init__" else parent)
    # The top package only gathers the public names, so it counts only for code that imports it itself.
    return digest([module, code]), frozenset(filter(file_of, names | ({parent} - {PACKAGE})))


@cache
def _parse(source: bytes, package: str) -> tuple[str, frozenset[str]]:
    tree = ast.parse(source)
    return digest([essence(tree)]), frozenset(imports_in(tree, package))


def reach(modules: Iterable[str], without: Collection[str] = ()) -> set[str]:
    """These modules and all that they import, directly or not, short of those in `without`."""
    seen: set[str] = set()
    waiting = list(modules)
    while waiting:
        if (module := waiting.pop()) not in seen and module not in without:
            seen.add(module)
            waiting += _read(module)[1]
    return seen


def hash_of(modules: Iterable[str]) -> str:
    """Of just these modules."""
    return digest(_read(module)[0] for module in sorted(modules))


def package_hash() -> str:
    """Of the text of all modules, comments included. It only tells two copies apart, and is quick."""
    return digest(f"{module}\0{file.read_text('utf-8')}" for module in all_modules() if (file := file_of(module)))
