"""Reading text as people save it, and writing files that are never seen half-written."""

import codecs
import io
import os
import re
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from solvers.core.errors import InputError

MAX_BYTES = 256 * 2**20
MAX_NUMBER = 10**12

_WINDOWS: Any = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
"""Windows-1252 without its five holes, so that text in another code page still opens."""


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_char_device() or path.stat().st_size > MAX_BYTES:
            raise InputError.at(path, None, f"the file is larger than the limit of {MAX_BYTES >> 20} MiB")
        with path.open("rb") as file:
            return file.read(MAX_BYTES)
    except OSError as error:
        raise InputError.at(path, None, (error.strerror or "cannot be read").lower()) from None


def is_workbook(path: Path) -> bool:
    """By its content. A pipe is not looked into, because that would use it up."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(4) == b"PK\3\4"
    except OSError:
        return False


def read_text(path: Path) -> str:
    """The file's text with plain line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError.at(path, None, "this is an old .xls workbook, or has a password; save it as a plain .xlsx")
    try:
        text = (
            codecs.charmap_decode(data, "strict", _WINDOWS)[0]
            if (name := _encoding(data)) == "cp1252"
            else data.decode(name)
        )
    except UnicodeDecodeError:
        raise InputError.at(path, None, "this is not a text file, or it was cut off") from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    text = re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text
    if "\0" in text.rstrip("\0\n "):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError.at(path, line, "a NUL byte: this is not a text file")
    return text.replace("\0", "")


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:400]
    for zeros, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > max(1, 0.7 * len(zeros)):
            return name
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def lines_of(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each line that has any."""
    for line, text in enumerate(io.StringIO(read_text(path)), 1):
        if words := text.split():
            yield line, words


def whole_number(word: str, what: str, path: Path, line: int, least: int = 0, most: int = MAX_NUMBER) -> int:
    if not re.fullmatch(r"[+-]?[0-9]{1,30}", word):
        raise InputError.at(path, line, f"{what} must be a whole number, not '{word[:40]}'")
    if not least <= int(word) <= most:
        raise InputError.at(path, line, f"{what} must be between {least} and {most}, not {word}")
    return int(word)


def write_atomically(path: Path, content: str | bytes) -> None:
    """After a crash at any moment, `path` holds either its old content or all of the new."""
    draft = path.with_name(f".{secrets.token_hex(6)}.draft")
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
