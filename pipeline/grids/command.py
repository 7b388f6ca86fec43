"""A study's `command`: its words and its files, which travel to the workers and into the store."""

import hashlib
import json
import os
import re
import shlex
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from pipeline.grids.programs import checksum, code_named, file_named, is_script, with_what_they_call
from pipeline.records.sources import Files, unpacked
from solvers.compiled.source import digest
from solvers.model.errors import InputError, WrongResultError, require, unknown
from solvers.own import program
from solvers.running import Solver

DESCRIPTION, FILES, HOME = "command.json", "files/", "_home_"
MOST_BYTES = 20 * 2**20
"""A larger file counts as installed."""
_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|\{(\w+)\}")


@dataclass(frozen=True)
class Command:
    files: Files
    """The user's own, below FILES. DESCRIPTION has the words, and the sum of each program that is installed."""
    home: Path | None = field(default=None, compare=False)
    """The folder that the user's files came from."""

    name = "command"

    @cached_property
    def description(self) -> dict[str, Any]:
        return json.loads(dict(self.files)[DESCRIPTION])

    @cached_property
    def own_code(self) -> str:
        return digest(f"{name} {hashlib.sha256(content).hexdigest()}" for name, content in self.files)

    @property
    def text(self) -> str:
        return " ".join(self.description["words"]).replace(f"{{{HOME}}}/", "")

    def targets(self, parameters: Mapping[str, Any]) -> list[str]:
        return [program.__name__]

    def complete(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """A parameter is a placeholder of the user's own. It is None until it is given, perhaps by an axis."""
        used = {name for word in self.description["words"] for _, name in _PLACEHOLDER.findall(word)}
        names = sorted(used - {"", HOME, *program.PLACEHOLDERS})
        for name in sorted(given.keys() - names):
            raise unknown("parameter of the command", name, names)
        return {name: given.get(name) for name in names}

    def require_values(self, parameters: Mapping[str, Any]) -> None:
        for name in (name for name, value in parameters.items() if value is None):
            error = unknown("placeholder", name, program.PLACEHOLDERS)
            raise InputError(f"{error} Or give {name} a value, or write {{{{{name}}}}} for those very letters.")

    def as_installed_here(self) -> "Command":
        installed = {name: _sum_of(name) for name in self.description["installed"]}
        return replace(self, files=_files(self.description["words"], installed, dict(self.files)))

    def load(self, parameters: Mapping[str, Any]) -> Solver:
        """It runs in its own place while that holds the very files that were hashed, and otherwise from a copy."""
        for name, wanted in self.description["installed"].items():
            if (found := _sum_of(name)) != wanted or not found:
                raise WrongResultError(f"{name} is {'another program' if found else 'missing'} on this machine")
        own = [(name.removeprefix(FILES), content) for name, content in self.files if name != DESCRIPTION]
        home, cwd = self.home, None
        if own and not (home and all((home / n).is_file() and (home / n).read_bytes() == text for n, text in own)):
            home = cwd = unpacked(tuple(own))

        def words(values: dict[str, object]) -> list[str]:
            values = {**parameters, **values, HOME: home}
            fill = partial(_PLACEHOLDER.sub, lambda found: f"{{{found[1]}}}" if found[1] else str(values[found[2]]))
            return list(map(fill, self.description["words"]))

        return lambda instance, search: program.run_program(instance, search, words, cwd)


@cache
def find_command(given: str | tuple[str, ...], listed: tuple[Path, ...], folders: tuple[Path, ...]) -> Command:
    """A word that names a file in one of the folders stands for that file. Any other program is on the PATH."""
    try:
        words = shlex.split(given) if isinstance(given, str) else list(given)
    except ValueError as error:
        raise InputError(f"the command {given!r} cannot be split into words: {str(error).lower()}") from None
    require(any("{plan}" in word for word in words), f"the command {given!r} needs {{plan}}, the file for its plan")
    named = {k: found for k, word in enumerate(words) if (found := _file_in(word, folders))}
    first = named[0][1] if 0 in named else None
    is_runnable = os.access(first, os.X_OK) if first else shutil.which(words[0])
    cause = "is not executable" if first else f"is not in {' or '.join(map(str, folders))}, nor on the PATH"
    require(is_runnable, f"the command's program '{words[0]}' {cause}")
    installed = {} if first else {words[0]: _sum_of(words[0])}
    modules = code_named(words[words.index("-m") + 1], folders) if "-m" in words[:-1] else ()
    own = with_what_they_call([*(file for _, file in named.values()), *modules, *listed], folders)
    for file in sorted(own):
        is_foreign = not any(map(file.resolve().is_relative_to, folders)) and os.access(file, os.X_OK)
        if file.stat().st_size > MOST_BYTES or (is_foreign and not is_script(file)):
            own.remove(file)
            installed[str(file)] = checksum(file)
    home = Path(os.path.commonpath([file.parent for file in own])) if own else None
    for k, (flag, file) in named.items():
        words[k] = flag + (f"{{{HOME}}}/{file.relative_to(home)}" if home and file in own else str(file))
    contents = {f"{FILES}{file.relative_to(home)}": file.read_bytes() for file in own if home}
    return Command(_files(words, installed, contents), home)


def _file_in(word: str, folders: Sequence[Path]) -> tuple[str, Path] | None:
    """With the `--flag=` before it, if any."""
    flag = found[0] if (found := re.match(r"-[\w-]+=", word)) else ""
    return (flag, file) if (file := file_named(word.removeprefix(flag), folders)) else None


def _files(words: list[str], installed: dict[str, str | None], contents: dict[str, bytes]) -> Files:
    description = json.dumps({"words": words, "installed": installed}, indent=1, sort_keys=True)
    return tuple(sorted((contents | {DESCRIPTION: description.encode()}).items()))


def _sum_of(installed: str) -> str | None:
    path = installed if os.path.isabs(installed) else shutil.which(installed)
    return checksum(Path(path)) if path and os.path.isfile(path) else None
