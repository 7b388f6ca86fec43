"""CALMA folders, and the teaching form of the same networks, RLFAP.

CALMA has `dom.txt`, `var.txt`, `ctr.txt` and, where there are weights, `cst.txt`. RLFAP has `dom<id>.txt`,
`var<id>.txt` and `ctr<id>.txt`, each opening with a count.
"""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from solvers.formats.lines import InputLine, lines_of
from solvers.model.arrays import ints
from solvers.model.errors import InputError
from solvers.model.links.network import HARD, LinkNetwork, Pairs, Preassigned, Rule

REQUIRED = ("dom.txt", "var.txt", "ctr.txt")

Lines = Iterator[InputLine]


def calma_files(folder: Path) -> dict[str, Path]:
    """The folder's CALMA files by their lower-case names."""
    return {file.name.lower(): file for file in folder.iterdir() if file.name.lower() in (*REQUIRED, "cst.txt")}


def read_calma(folder: Path) -> LinkNetwork:
    files = calma_files(folder)
    for name in REQUIRED:
        if name not in files:
            raise InputError.at(folder, None, f"this CALMA folder has no {name}")
    prices = _read_prices(files["cst.txt"]) if "cst.txt" in files else {}
    return _network_of(folder.resolve().name, [files[name] for name in REQUIRED], lines_of, prices)


def _network_of(name: str, files: list[Path], records: Callable[[Path], Lines], prices: dict[str, int]) -> LinkNetwork:
    """From the files of domains, links and constraints, whose `records` are in CALMA's layout."""
    domains = _read_domains(files[0], records(files[0]))
    links, domain_of, preassigned = _read_links(files[1], records(files[1]), list(domains), prices)
    return LinkNetwork(
        name=name,
        ids=tuple(map(str, links)),
        domains=tuple(domains.values()),
        domain_of=domain_of,
        pairs=_read_constraints(files[2], records(files[2]), links, prices),
        preassigned=preassigned,
    )


def _read_prices(path: Path) -> dict[str, int]:
    prices = {}
    for line in lines_of(path):
        if match := re.fullmatch(r"([ab][0-9]) ?= ?(.*)", " ".join(line.words)):
            prices[match[1]] = line.whole(match[2], match[1])
    return prices


def _price(letter: str, word: str, prices: dict[str, int], line: InputLine) -> int:
    level = line.whole(word, "the weight" if letter == "a" else "the mobility")
    name = f"{letter}{level}"
    line.require(not level or name in prices, f"cst.txt must give the price {name}, as '{name} = 100'")
    return prices[name] if level else HARD


def _read_domains(path: Path, lines: Lines) -> dict[int, np.ndarray]:
    domains: dict[int, np.ndarray] = {}
    for line in lines:
        name, *numbers = (line.whole(word, "each value") for word in line.words)
        line.require(name not in domains, f"domain {name} is defined twice")
        line.require(len(numbers) >= 2, f"domain {name} is empty")
        announced, *values = numbers
        line.require(announced == len(values), f"domain {name} announces {announced} values but has {len(values)}")
        domains[name] = ints(sorted(set(values)))
    if not domains:
        raise InputError.at(path, 1, "there are no domains")
    return domains


def _read_links(
    path: Path, lines: Lines, domains: list[int], prices: dict[str, int]
) -> tuple[dict[int, int], np.ndarray, Preassigned]:
    links: dict[int, int] = {}
    domain_of, preassigned = [], []
    for line in lines:
        words = line.words
        line.require(len(words) in (2, 4), "expected 'link domain' or 'link domain frequency mobility'")
        name, domain = (line.whole(word, "an id") for word in words[:2])
        line.require(name not in links, f"link {name} is defined twice")
        line.require(domain in domains, f"domain {domain} is not among the domains")
        if len(words) == 4:
            preassigned.append((len(links), line.whole(words[2], "the frequency"), _price("b", words[3], prices, line)))
        links[name] = len(links)
        domain_of.append(domains.index(domain))
    if not links:
        raise InputError.at(path, 1, "there are no links")
    return links, ints(domain_of), Preassigned.from_rows(preassigned)


def _read_constraints(path: Path, lines: Lines, links: dict[int, int], prices: dict[str, int]) -> Pairs:
    rows = []
    for line in lines:
        words = line.words
        line.require(len(words) in (5, 6), "expected 'link link type operator distance [weight]'")
        a, b = (line.whole(word, "a link") for word in words[:2])
        for end in (a, b):
            line.require(end in links, f"link {end} is not among the links")
        line.require(a != b, f"link {a} is constrained against itself")
        line.require(words[3] in (">", "="), f"the operator must be > or =, not '{words[3][:40]}'")
        distance = line.whole(words[4], "the distance")
        weight = _price("a", words[5], prices, line) if len(words) == 6 else HARD
        rule, distance = (Rule.AT_LEAST, distance + 1) if words[3] == ">" else (Rule.EXACTLY, distance)
        rows.append((links[a], links[b], rule, distance, weight))
    if not rows:
        raise InputError.at(path, 1, "there are no constraints")
    return Pairs.from_rows(rows)


def rlfap_files(path: Path) -> list[Path]:
    """The three files that any one of them names; none if it is not named like one."""
    match = re.fullmatch(r"(var|dom|ctr)(.*\.txt)", path.name, re.I)
    if not match or not path.is_file():
        return []
    beside = {file.name.lower(): file for file in path.parent.iterdir()}
    return [beside.get((kind + match[2]).lower(), path.with_name(kind + match[2])) for kind in ("dom", "var", "ctr")]


def is_rlfap(path: Path) -> bool:
    return bool(rlfap_files(path)) and len(next(lines_of(path), InputLine(path, 1, [])).words) == 1


def read_rlfap(path: Path) -> LinkNetwork:
    return _network_of(f"rlfap-{path.stem[3:]}".rstrip("-"), rlfap_files(path), _rlfap_records, {})


def _rlfap_records(path: Path) -> Lines:
    lines = lines_of(path)
    line = next(lines, InputLine(path, 1, []))
    announced, count = line.whole(" ".join(line.words), "the count of records"), 0
    constraints = path.name.lower().startswith("ctr")
    for line in lines:
        if constraints:
            line.require(len(line.words) == 4, "expected 'link link operator distance'")
            line.words.insert(2, "C")
        count += 1
        yield line
    line.require(count == announced, f"the file announces {announced} records but has {count}; is it cut off?")
