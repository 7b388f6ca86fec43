"""The lines of a benchmark file. Each knows where it stands, so that it can refuse what is wrong in it."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from solvers.formats.files import MAX_NUMBER, read_text
from solvers.model.errors import InputError

_WHOLE = re.compile(r"[+-]?[0-9]{1,30}")


class InputLine(NamedTuple):
    path: Path
    number: int
    words: list[str]

    def error(self, cause: str) -> InputError:
        return InputError.at(self.path, self.number, cause)

    def require(self, condition: object, cause: str) -> None:
        if not condition:
            raise self.error(cause)

    def whole(self, word: str, what: str, least: int = 0, most: int = MAX_NUMBER) -> int:
        if not _WHOLE.fullmatch(word):
            raise self.error(f"{what} must be a whole number, not '{word[:40]}'")
        if not least <= int(word) <= most:
            raise self.error(f"{what} must be between {least} and {most}, not {word}")
        return int(word)


def lines_of(path: Path) -> Iterator[InputLine]:
    """Those that have any words."""
    for number, text in enumerate(io.StringIO(read_text(path)), 1):
        if words := text.split():
            yield InputLine(path, number, words)
