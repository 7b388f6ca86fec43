"""The FCC's constraint files for the repacking of television: Domain.csv and Interference_Paired.csv."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from solvers.formats.files import MAX_NUMBER
from solvers.formats.lines import InputLine
from solvers.formats.sheets.book import files_in, is_text, stem_of
from solvers.formats.sheets.form import HEADER_WITHIN
from solvers.formats.sheets.headers import key_of
from solvers.formats.sheets.numbers import NUMBER, ungrouped
from solvers.formats.sheets.source import TextSheet
from solvers.model.arrays import ints
from solvers.model.cells.network import MOST_CARRIERS
from solvers.model.errors import InputError, Remarks, warn_at
from solvers.model.links.network import HARD, LinkNetwork, Pairs
from solvers.model.links.rules import Penalties

NAMES = {"domain": "Domain.csv", "interferencepaired": "Interference_Paired.csv"}
HIGHEST_CHANNEL = 999
MOST_PAIRS = 20_000_000
MIRRORED = 20
"""A file in which so many pairs stand from both sides is taken to be meant so throughout."""
_TYPE = re.compile(r"CO|ADJ([+-][0-9]{1,2})")


def television_files(folder: Path) -> dict[str, Path]:
    """By the keys of `NAMES`. None unless there is the file of pairs, or the other has the FCC's rows."""
    files = {key: file for file in files_in(folder) if is_text(file) and (key := key_of(stem_of(file))) in NAMES}
    if files.keys() == {"domain"}:
        with files["domain"].open("rb") as file:
            return files if re.match(rb"DOMAIN,[0-9]+,", file.read(40)) else {}
    return files


def read_television(folder: Path) -> LinkNetwork:
    files = television_files(folder)
    for key in NAMES.keys() - files.keys():
        raise InputError.at(folder, None, f"{NAMES[key]} is missing beside {next(iter(files.values())).name}")
    stations, domains, domain_of = _read_domains(files["domain"])
    allowed = np.zeros((len(domains), HIGHEST_CHANNEL + 1), np.bool_)
    for row, channels in zip(allowed, domains, strict=True):
        row[channels] = True
    return LinkNetwork(
        name=folder.resolve().name,
        ids=tuple(map(str, stations)),
        domains=domains,
        domain_of=domain_of,
        pairs=Pairs.from_rows(),
        penalties=_read_pairs(files["interferencepaired"], stations, allowed[domain_of]),
    )


def _rows(path: Path) -> Iterator[InputLine]:
    """Without titles above the first row, and without the empty cells with which a spreadsheet fills short rows."""
    sheet, remarks, begun = TextSheet(path), Remarks(path), False

    def numbers_in(delimiter: str) -> int:
        return sum(_numbers(cells) for _, cells in islice(sheet.records(delimiter), HEADER_WITHIN))

    for line, cells in sheet.records(max(sheet.delimiters, key=numbers_in), strict=True):
        while not cells[-1]:
            cells.pop()
        if begun := begun or _numbers(cells) >= (1 if cells[0].upper() in ("DOMAIN", "CO") else 2):
            yield InputLine(path, line, cells)
        elif not cells[0].lower().startswith("sep="):
            remarks.add("above", line, "this line is above the first row, and is not read")
    remarks.flush()


def _numbers(cells: list[str]) -> int:
    return sum(bool(NUMBER.fullmatch(cell)) for cell in cells)


def _whole(line: InputLine, word: str, what: str, most: int = MAX_NUMBER) -> int:
    """A spreadsheet may have given it a decimal, or grouped its thousands."""
    word = word[:-2] if word.endswith((".0", ",0")) else word
    return line.whole(ungrouped(word) or word, what, most=most)


def _read_domains(path: Path) -> tuple[dict[int, int], tuple[np.ndarray, ...], np.ndarray]:
    stations, domains, domain_of = dict[int, int](), dict[tuple[int, ...], int](), []
    for line in _rows(path):
        cells = line.words
        if cells[0].upper() != "DOMAIN" or len(cells) < 3:
            raise line.error("expected 'DOMAIN,station,channel,...'" + "; is the file cut off?" * (len(cells) < 3))
        station = _whole(line, cells[1], "a station")
        line.require(station not in stations, f"station {station} is there twice")
        line.require(len(stations) < MOST_CARRIERS, f"more than the limit of {MOST_CARRIERS:,} stations")
        stations[station] = len(stations)
        channels = [_whole(line, cell, "a channel", HIGHEST_CHANNEL) for cell in cells[2:]]
        domain_of.append(domains.setdefault(tuple(sorted(set(channels))), len(domains)))
    if not stations:
        raise InputError.at(path, 1, "the file has no stations")
    only_last_falls = channels[:-1] == sorted(channels[:-1]) != sorted(channels)[:-1]
    if only_last_falls and line.number == TextSheet(path).unfinished_line:
        raise line.error(f"the channels rise but end with {channels[-1]}; is the file cut off?")
    return stations, tuple(map(ints, domains)), ints(domain_of)


def _read_pairs(path: Path, stations: dict[int, int], allowed: np.ndarray) -> Penalties:
    """`allowed` is by station and channel. Each station on a channel is one number, and each pair of those another."""
    spelt, width = {str(name): link for name, link in stations.items()}, allowed.shape[1]

    def link_of(word: str, line: InputLine) -> int:
        name = _whole(line, word, "a station")
        line.require(name in stations, f"station {name} is not in {NAMES['domain']}; is a file cut off?")
        return spelt.setdefault(word, stations[name])

    heads, peers = [], array("q")
    for line in _rows(path):
        line.require(len(line.words) >= 5, "expected 'type,channel,channel,station,peer,...'; is the file cut off?")
        channels = _channels(line)
        subject, *others = (spelt[word] if word in spelt else link_of(word, line) for word in line.words[3:])
        line.require(subject not in others, f"station {line.words[3]} is among its own peers")
        heads.append((line.number, subject, *channels, len(others)))
        peers.extend(others)
        line.require(len(peers) <= MOST_PAIRS, f"more than the limit of {MOST_PAIRS:,} forbidden pairs")
    lines, own, mine, theirs, counts = np.array(heads, np.int64).reshape(-1, 5).T
    one, other = np.repeat(own * width + mine, counts), np.array(peers, np.int64) * width + np.repeat(theirs, counts)
    keys, first = np.unique(one * allowed.size + other, return_index=True)
    (one, other), usable = np.divmod(keys, allowed.size), allowed.ravel()
    keys, back, sides = np.unique(
        np.minimum(one, other) * allowed.size + np.maximum(one, other), return_index=True, return_counts=True
    )
    alone = back[sides == 1]
    alone = alone[usable[one[alone]] & usable[other[alone]]]
    _heed_one_sided(path, np.repeat(lines, counts)[first[alone]], other[alone] // width, len(keys), lines, own)
    one, other = np.divmod(keys, allowed.size)
    one, other = (end[usable[one] & usable[other]] for end in (one, other))
    return Penalties(np.full(len(one), HARD), *np.divmod(one, width), *np.divmod(other, width))


def _channels(line: InputLine) -> tuple[int, int]:
    if not (kind := _TYPE.fullmatch(line.words[0].upper())):
        raise line.error(f"the type must be CO, or such as ADJ+1 or ADJ-1, not '{line.words[0][:40]}'")
    mine, theirs = (_whole(line, cell, "a channel", HIGHEST_CHANNEL) for cell in line.words[1:3])
    if theirs != (expected := mine + int(kind[1] or 0)):
        raise line.error(f"{kind[0]} of channel {mine} is channel {expected}, not {theirs}")
    return mine, theirs


def _heed_one_sided(
    path: Path, alone: np.ndarray, silent: np.ndarray, pairs: int, lines: np.ndarray, subjects: np.ndarray
) -> None:
    """The FCC lists each pair from both sides, so a cut shows: all that is missing is of the stations after it.

    `alone` has the line of each pair that stands once, and `silent` the station that does not list it.
    """
    if not len(lines):
        raise InputError.at(path, 1, "the file has no forbidden pairs; is it cut off?")
    if len(alone):
        cause = f"{len(alone):,} pairs are listed from one side only"
        if pairs - len(alone) >= MIRRORED and not np.isin(silent, subjects[subjects != subjects[-1]]).any():
            cause += f", the first in line {alone.min()}, and their other sides would come after this line"
            raise InputError.at(path, int(lines[-1]), f"the file seems to be cut off: {cause}")
        warn_at(path, int(alone.min()), f"{cause}, the first in this line. They hold both ways")
