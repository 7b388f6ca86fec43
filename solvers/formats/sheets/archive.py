"""Refusing a workbook that would take too much time or memory, before any of it is built."""

import re
from contextlib import suppress
from pathlib import Path
from typing import IO
from xml.parsers import expat
from zipfile import ZipFile

from solvers.model.errors import InputError

MOST_UNPACKED = 128 * 2**20
MOST_ELEMENTS = 8_000_000
"""XML elements in the whole workbook. A cell with a value has two or three."""
MOST_ROWS = 2**20
MOST_AT_ONCE = 300_000
"""Elements that are held in memory together: those of a row, of a shared text, or of any other whole part."""

_NEVER_READ = re.compile("calcChain|pivot|externalLink|drawing|comments|theme|customXml", re.I)
_STREAMED = re.compile("worksheets/|strings", re.I)


def require_modest(archive: ZipFile, path: Path) -> None:
    parts = archive.infolist()
    # A part that is larger than it declares is cut there, and fails its checksum.
    if sum(part.file_size for part in parts) > MOST_UNPACKED:
        cause = f"this workbook unpacks to more than the limit of {MOST_UNPACKED >> 20} MiB; save its sheets as CSV"
        raise InputError.at(path, None, cause)
    if not any(part.filename.endswith(("workbook.xml", "workbook.xml.rels")) for part in parts):
        raise InputError.at(path, None, "this archive is no .xlsx workbook; unpack it, or save it as .xlsx or CSV")
    left = MOST_ELEMENTS
    for part in parts:
        if part.filename.endswith((".xml", ".rels")) and not _NEVER_READ.search(part.filename):
            with archive.open(part) as content:
                left -= _elements(content, part.filename, left, path)


def _elements(content: IO[bytes], name: str, most: int, path: Path) -> int:
    count = rows = row_began = 0
    units = ("row", "si") if _STREAMED.search(name) else ()

    def begin(tag: str, _: object) -> None:
        nonlocal count, rows, row_began
        count += 1
        if tag.rpartition(":")[2] in units:
            rows, row_began = rows + 1, count
        if count > most or rows > MOST_ROWS or count - row_began > MOST_AT_ONCE:
            cause = f"its part {name[:60]} has more cells, rows or styles than the limit; save its sheets as CSV"
            raise InputError.at(path, None, cause)

    def declare(*_: object) -> None:
        raise InputError.at(path, None, f"its part {name[:60]} declares XML entities, which no spreadsheet does")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = begin, declare
    with suppress(expat.ExpatError):  # if the part is needed, reading it names the sheet
        parser.Parse(content.read(), True)
    return count
