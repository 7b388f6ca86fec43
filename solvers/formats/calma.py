"""CALMA folders, and the teaching form of the same networks, RLFAP.

CALMA has `dom.txt`, `var.txt`, `ctr.txt` and, where there are weights, `cst.txt`. RLFAP has `dom<id>.txt`,
`var<id>.txt` and `ctr<id>.txt`, each opening with a count.
"""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from solvers.formats.files import lines_of, whole_number
from solvers.model.arrays import ints
from solvers.model.errors import InputError
from solvers.model.links.network import HARD, LinkNetwork, Pairs, Preassigned, Rule

REQUIRED = ("dom.txt", "var.txt", "ctr.txt")

Lines = Iterator[tuple[int, list[str]]]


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
    for line, words in lines_of(path):
        if match := re.fullmatch(r"([ab][0-9]) ?= ?(.*)", " ".join(words)):
            prices[match[1]] = whole_number(match[2], match[1], path, line)
    return prices


def _price(letter: str, word: str, prices: dict[str, int], path: Path, line: int) -> int:
    level = whole_number(word, "the weight" if letter == "a" else "the mobility", path, line)
    if level and f"{letter}{level}" not in prices:
        raise InputError.at(path, line, f"cst.txt must give the price {letter}{level}, as '{letter}{level} = 100'")
    return prices[f"{letter}{level}"] if level else HARD


def _read_domains(path: Path, lines: Lines) -> dict[int, np.ndarray]:
    domains: dict[int, np.ndarray] = {}
    for line, words in lines:
        name, *numbers = (whole_number(word, "each value", path, line) for word in words)
        if name in domains:
            raise InputError.at(path, line, f"domain {name} is defined twice")
        if len(numbers) < 2:
            raise InputError.at(path, line, f"domain {name} is empty")
        if numbers[0] != len(numbers) - 1:
            raise InputError.at(path, line, f"domain {name} announces {numbers[0]} values but has {len(numbers) - 1}")
        domains[name] = ints(sorted(set(numbers[1:])))
    if not domains:
        raise InputError.at(path, 1, "there are no domains")
    return domains


def _read_links(
    path: Path, lines: Lines, domains: list[int], prices: dict[str, int]
) -> tuple[dict[int, int], np.ndarray, Preassigned]:
    links: dict[int, int] = {}
    domain_of, preassigned = [], []
    for line, words in lines:
        if len(words) not in (2, 4):
            raise InputError.at(path, line, "expected 'link domain' or 'link domain frequency mobility'")
        name, domain = (whole_number(word, "an id", path, line) for word in words[:2])
        if name in links:
            raise InputError.at(path, line, f"link {name} is defined twice")
        if domain not in domains:
            raise InputError.at(path, line, f"domain {domain} is not among the domains")
        if len(words) == 4:
            frequency = whole_number(words[2], "the frequency", path, line)
            preassigned.append((len(links), frequency, _price("b", words[3], prices, path, line)))
        links[name] = len(links)
        domain_of.append(domains.index(domain))
    if not links:
        raise InputError.at(path, 1, "there are no links")
    return links, ints(domain_of), Preassigned.from_rows(preassigned)


def _read_constraints(path: Path, lines: Lines, links: dict[int, int], prices: dict[str, int]) -> Pairs:
    rows = []
    for line, words in lines:
        if len(words) not in (5, 6):
            raise InputError.at(path, line, "expected 'link link type operator distance [weight]'")
        ends = [whole_number(word, "a link", path, line) for word in words[:2]]
        for end in ends:
            if end not in links:
                raise InputError.at(path, line, f"link {end} is not among the links")
        if ends[0] == ends[1]:
            raise InputError.at(path, line, f"link {ends[0]} is constrained against itself")
        if words[3] not in (">", "="):
            raise InputError.at(path, line, f"the operator must be > or =, not '{words[3][:40]}'")
        distance = whole_number(words[4], "the distance", path, line)
        weight = _price("a", words[5], prices, path, line) if len(words) == 6 else HARD
        rule, distance = (Rule.AT_LEAST, distance + 1) if words[3] == ">" else (Rule.EXACTLY, distance)
        rows.append((links[ends[0]], links[ends[1]], rule, distance, weight))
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
    return bool(rlfap_files(path)) and len(next(lines_of(path), (0, []))[1]) == 1


def read_rlfap(path: Path) -> LinkNetwork:
    return _network_of(f"rlfap-{path.stem[3:]}".rstrip("-"), rlfap_files(path), _rlfap_records, {})


def _rlfap_records(path: Path) -> Lines:
    lines = lines_of(path)
    line, words = next(lines, (1, [""]))
    announced, count = whole_number(" ".join(words), "the count of records", path, line), 0
    constraints = path.name.lower().startswith("ctr")
    for line, words in lines:
        if constraints and len(words) != 4:
            raise InputError.at(path, line, "expected 'link link operator distance'")
        count += 1
        yield line, [*words[:2], "C", *words[2:]] if constraints else words
    if count != announced:
        raise InputError.at(path, line, f"the file announces {announced} records but has {count}; is it cut off?")
