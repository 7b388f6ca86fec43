"""The errors that freqlab raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike


class InputError(ValueError):
    """A file, setting or argument is wrong. The message is complete without a traceback."""

    @classmethod
    def at(cls, path: str | PathLike[str], line: int | None, cause: str) -> "InputError":
        return cls(f"{path}: {cause}" if line is None else f"{path}, line {line}: {cause}")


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
