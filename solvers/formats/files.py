"""Reading text as people save it, and writing files that are never seen half-written."""

import io
import os
import re
import secrets
import stat
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import islice
from pathlib import Path

from solvers.model.errors import InputError, warn_at

MAX_BYTES = 256 * 2**20
MAX_NUMBER = 10**12

UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
CODE_PAGES = ("gbk", "big5", *(f"cp{number}" for number in (874, 932, 949, *range(1250, 1257))))
"""Windows' code pages, in which spreadsheets save CSV, but for Baltic and Vietnamese: Western names pass for those."""
SAMPLED_LINES = 2000

_named_encoding: ContextVar[str | None] = ContextVar("encoding", default=None)


@contextmanager
def decoding(encoding: str | None) -> Iterator[None]:
    """Meanwhile, text that is not Unicode is in this encoding. The files that freqlab writes are always UTF-8."""
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError, TypeError):
        raise InputError(f"unknown encoding '{encoding}'. Name one such as cp1251, cp1252 or gbk") from None
    token = _named_encoding.set(encoding or _named_encoding.get())
    try:
        yield
    finally:
        _named_encoding.reset(token)


def as_path(value: object, expected: str = "expected a path") -> Path:
    """An argument of the library. In a text, `~` is the home folder."""
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{expected}, not {type(value).__name__}")
    if not (text := os.fsdecode(value)) or "\0" in text:
        raise InputError(f"{text!r} is no path")
    return Path(os.path.expanduser(text) if isinstance(value, str) else text)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_char_device() or path.stat().st_size > MAX_BYTES:
            raise InputError.at(path, None, f"the file is larger than the limit of {MAX_BYTES >> 20} MiB")
        with path.open("rb") as file:
            return file.read(MAX_BYTES)
    except OSError as error:
        raise unreadable(path, error) from None


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError.at(path, None, (error.strerror or "cannot be read").lower())


def is_workbook(path: Path) -> bool:
    """By its content. A pipe is not looked into, because that would use it up."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(4) == b"PK\3\4"
    except OSError:
        return False


def read_verbatim(path: Path) -> tuple[str, str]:
    """A file's text just as it stands, and its encoding."""
    data = read_bytes(path).rstrip(b"\x1a")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError.at(path, None, "this is an old .xls workbook, or has a password; save it as a plain .xlsx")
    found = _encoding_of(data)
    encoding = found if found in UNICODE else _named_encoding.get() or found or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeError:
        cause = f"this is not a text file in {encoding}, or it was cut off; --encoding names another encoding"
        raise InputError.at(path, None, cause) from None
    if found and found not in UNICODE and not _named_encoding.get():
        name = f"{encoding} (GBK)" if encoding == "gb18030" else encoding.replace("cp125", "Windows-125")
        warn_at(path, None, f"this is not Unicode, and is read as {name}. If names look wrong, give --encoding")
    return text, encoding


def read_text(path: Path) -> str:
    return plain_text(read_verbatim(path)[0], path)


def plain_text(text: str, path: Path) -> str:
    """With plain line ends, and without the marks at its start and its end."""
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    text = re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text
    if "\0" in text.rstrip("\0\n "):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError.at(path, line, "a NUL byte: this is not a text file")
    return text.replace("\0", "")


def _encoding_of(data: bytes) -> str | None:
    if data.isascii() and b"\0" not in data:
        return "ascii"
    import chardet  # it takes a while to load

    return chardet.detect(_sample(data), include_encodings=UNICODE + CODE_PAGES, compat_names=False)["encoding"]


def _sample(data: bytes) -> bytes:
    """Each word beyond ASCII, once. A table's numbers and repeats mislead a detector that was trained on prose."""
    if b"\0" in data:  # wide characters cannot be split bytewise
        return data
    lines = islice((line for line in io.BytesIO(data) if not line.isascii()), SAMPLED_LINES)
    words = dict.fromkeys(re.split(rb"[\0-?]+", b"".join(lines)))
    return b"\n".join(word for word in words if not word.isascii())


def is_stream(path: Path) -> bool:
    """Such as /dev/stdout, which is written to and never replaced."""
    return path.is_fifo() or path.is_char_device()


def write_atomically(path: Path, content: str | bytes) -> None:
    """After a crash at any moment, `path` holds either its old content or all of the new.

    A symbolic link is followed, and a file that was there keeps its mode, and its owners where that is allowed.
    """
    data = content.encode() if isinstance(content, str) else content
    if is_stream(path):
        path.write_bytes(data)
        return
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".{secrets.token_hex(6)}.draft")
    try:
        with draft.open("xb") as file:
            with suppress(FileNotFoundError):
                old = path.stat()
                for owners in ((-1, old.st_gid), (old.st_uid, -1)):
                    with suppress(OSError):
                        os.fchown(file.fileno(), *owners)
                with suppress(PermissionError):  # a file system without modes
                    os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
            file.write(data)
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


def require_own_kind(path: Path, kind: str, is_own: Callable[[Path], object]) -> None:
    """An output may replace an empty file, or one of its own kind, and no other."""
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        if not path.is_file() or not path.stat().st_size or is_own(path):
            return
    cause = f"this file is no {kind} as freqlab writes it, and is not replaced; choose another name"
    raise InputError.at(path, None, cause)
