"""The syntax of COST 259 files: sections in braces, which hold fields or named blocks of fields."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from solvers.formats.files import MAX_NUMBER, read_text
from solvers.model.errors import InputError

_IGNORED = re.compile(r"#[^\n]*|\|[^|]*\|")
_SECTION = re.compile(r"\s*+(\w++)\s*+\{")
_BLOCK = re.compile(r"\s*+([^{};]*+)\{([^{}]*+)\}")
_FIELDS = re.compile(r"([^{}]*+)\}")
_CLOSE = re.compile(r"\s*+\}")
_BLANK = re.compile(r"\s*+")
_REAL = re.compile(r"[+-]?([0-9]++\.?[0-9]*+|\.[0-9]++)([eE][+-]?[0-9]++)?")

Field = tuple[int, list[str]]
"""Where it begins in the text, and its words."""


def is_braces(text: str) -> bool:
    return bool(re.match(r"\s*+(FORMAT|GENERAL_INFORMATION)\s*+\{", re.sub(r"#[^\n]*", "", text[:20_000])))


class Document:
    def __init__(self, path: Path, kind: str, block_sections: tuple[str, ...]) -> None:
        self.path = path
        self.text = _IGNORED.sub(lambda match: " " + "\n" * match[0].count("\n"), read_text(path))
        self.settings: dict[str, Field] = {}
        self.blocks: dict[str, list[re.Match[str]]] = {}
        at = 0
        while not _BLANK.fullmatch(self.text, at):
            if not (section := _SECTION.match(self.text, at)):
                raise self.error(at, "expected a section, such as 'CELLS {'")
            if section[1] in ("FORMAT", "GENERAL_INFORMATION"):
                at = self._read_settings(section.end())
                given = self.settings.get("TYPE", (0, [kind]))
                if given[1] != [kind]:
                    raise self.error(given[0], f"expected a file of TYPE {kind}, not {' '.join(given[1])}")
            elif section[1] in block_sections and section[1] not in self.blocks:
                at = self._read_blocks(section.end(), self.blocks.setdefault(section[1], []))
            else:
                raise self.error(at, f"the section {section[1]} is repeated, or not supported")
        for name in block_sections:
            if name not in self.blocks:
                raise self.error(len(self.text), f"the section {name} is missing; is the file cut off?")

    def _read_settings(self, at: int) -> int:
        if not (body := _FIELDS.match(self.text, at)):
            raise self.error(at, "this section is not closed")
        for where, (key, *values) in self.fields(body, 1):
            if key in self.settings:
                raise self.error(where, f"{key} is given twice")
            self.settings[key] = where, values
        return body.end()

    def _read_blocks(self, at: int, blocks: list[re.Match[str]]) -> int:
        while block := _BLOCK.match(self.text, at):
            blocks.append(block)
            at = block.end()
        if not (close := _CLOSE.match(self.text, at)):
            raise self.error(at, "expected 'id { ... }' or the end of the section; is the file cut off?")
        return close.end()

    def fields(self, block: re.Match[str], group: int = 2) -> Iterator[Field]:
        *complete, rest = block[group].replace("(", " ").replace(")", " ").replace(",", " ").split(";")
        at = block.start(group)
        for text in complete:
            if words := text.split():
                yield at, words
            at += len(text) + 1
        if rest.strip():
            raise self.error(at, f"a semicolon is missing after '{rest.strip()[:40]}'")

    def line_of(self, at: int) -> int:
        blank = _BLANK.match(self.text, at)
        return self.text.count("\n", 0, blank.end() if blank else at) + 1

    def error(self, at: int, cause: str) -> InputError:
        return InputError.at(self.path, self.line_of(at), cause)

    def wholes(self, at: int, words: list[str], what: str, count: int | None = None) -> list[int]:
        if count not in (None, len(words)) or not all(re.fullmatch(r"[0-9]{1,9}", word) for word in words):
            amount = {None: "whole numbers", 1: "one whole number"}.get(count, f"{count} whole numbers")
            raise self.error(at, f"{what} must be {amount} from 0, not '{' '.join(words)[:40]}'")
        return list(map(int, words))

    def real(self, at: int, word: str, what: str, least: float = -math.inf) -> float:
        if not _REAL.fullmatch(word) or abs(value := float(word)) > MAX_NUMBER:
            raise self.error(at, f"{what} must be a number up to {MAX_NUMBER}, not '{word[:40]}'")
        if value < least:
            raise self.error(at, f"{what} is negative: {word}")
        return value
