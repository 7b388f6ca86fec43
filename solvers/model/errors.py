"""The errors and warnings that freqlab raises on purpose."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from os import PathLike
from typing import Self

MOST_ALIKE = 5
MOST_LINES = 20


class InputError(ValueError):
    """A file, setting or argument is wrong. The message is complete without a traceback."""

    @classmethod
    def at(cls, path: str | PathLike[str], line: int | None, cause: str) -> Self:
        return cls(_located(path, line, cause))


class InputWarning(UserWarning):
    """Some input was left unread, or could be read in more than one way. The message is one line."""


class UnreadFileWarning(InputWarning):
    """A file beside an instance's own is no part of it."""

    path: PathLike[str]


class FramePlace(str):
    """What a message calls a data frame. Readers count its lines as in a CSV file, but a message names its rows."""

    labels: Sequence[object]


def line_name(path: str | PathLike[str], line: int) -> str:
    if not isinstance(path, FramePlace):
        return f"line {line}"
    return f"row {path.labels[line - 2]}" if 2 <= line < 2 + len(path.labels) else "header"


def _located(path: str | PathLike[str], line: int | None, cause: str) -> str:
    return f"{path}: {cause}" if line is None else f"{path}, {line_name(path, line)}: {cause}"


@contextmanager
def errors_at(path: str | PathLike[str], line: int | None = None) -> Iterator[None]:
    """Gives a place to the refusals of code that does not know where its input came from."""
    try:
        yield
    except InputError as error:
        raise InputError.at(path, line, str(error)) from None


def _in_one_line(path: str | PathLike[str], line: int | None, cause: str) -> str:
    return " ".join(_located(path, line, cause).splitlines())


def warn_at(path: str | PathLike[str], line: int | None, cause: str) -> None:
    warnings.warn(InputWarning(_in_one_line(path, line, cause)), stacklevel=2)


def warn_of_file(path: PathLike[str], cause: str) -> None:
    warning = UnreadFileWarning(_in_one_line(path, None, cause))
    warning.path = path
    warnings.warn(warning, stacklevel=2)


class Remarks:
    """Warnings about the lines of one file. Those of one kind are summed up after the first few."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = path
        self._kinds: dict[str, dict[tuple[int, str], None]] = {}

    def add(self, kind: str, line: int, cause: str) -> None:
        self._kinds.setdefault(kind, {})[line, cause] = None

    def flush(self) -> None:
        kinds, self._kinds = self._kinds, {}
        for remarks in map(list, kinds.values()):
            rest = sorted({line for line, _ in remarks[MOST_ALIKE:]})
            lines = ", ".join(line_name(self.path, line) for line in rest[:MOST_LINES])
            lines = re.sub(r", (line|row) ", ", ", lines).replace(" ", "s ", 1) + ", ..." * (len(rest) > MOST_LINES)
            for k, (line, cause) in enumerate(remarks[:MOST_ALIKE], 1):
                more = f". There are {len(remarks) - k:,} more like this, in {lines}"
                warn_at(self.path, line, cause + more * (k == MOST_ALIKE and bool(rest)))


class WrongResultError(RuntimeError):
    """A method's account of its own result disagrees with the checker's."""


def unknown(what: str, given: object, choices: Iterable[str]) -> InputError:
    """An error for a name that is not among `choices`, with the nearest one if any is near."""
    known = sorted(choices)
    near = get_close_matches(str(given).lower(), [name.lower() for name in known], n=1)
    message = f"unknown {what} '{given}'."
    if near:
        message += f" Did you mean '{next(name for name in known if name.lower() == near[0])}'?"
    if known and len(known) <= 40:
        message += f" Choose from: {', '.join(known)}."
    return InputError(message)


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)
