"""Hashes of the solvers' own source: one names runs, the others key the cache of compiled code."""

import hashlib
import re
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent


def _digest(files: list[Path]) -> str:
    digest = hashlib.sha256()
    for name, file in sorted((file.relative_to(ROOT).as_posix(), file) for file in files):
        digest.update(f"{name}\0{file.read_text(encoding='utf-8')}\0".encode())
    return digest.hexdigest()[:16]


@cache
def package_hash() -> str:
    return _digest(list(ROOT.rglob("*.py")))


@cache
def module_hash(module: str) -> str:
    """A hash of one module of this package, and of all those that it imports, directly or not."""
    seen: set[Path] = set()
    waiting = [module]
    while waiting:
        file = ROOT.joinpath(*waiting.pop().split(".")[1:]).with_suffix(".py")
        if file not in seen and file.is_file():
            seen.add(file)
            waiting += re.findall(r"^from (solvers\.[\w.]+) import", file.read_text(encoding="utf-8"), re.M)
    return _digest(list(seen))
