"""The teaching form of RLFAP: `var<id>.txt`, `dom<id>.txt` and `ctr<id>.txt`, each opening with a count."""

import re
from pathlib import Path

from solvers.formats.calma import Lines, network_of
from solvers.formats.files import lines_of, whole_number
from solvers.model.errors import InputError
from solvers.model.links.network import LinkNetwork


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
    return network_of(f"rlfap-{path.stem[3:]}".rstrip("-"), rlfap_files(path), _records, {})


def _records(path: Path) -> Lines:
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
