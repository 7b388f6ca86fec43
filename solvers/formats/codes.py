"""The JSON files of Andrade et al. for cell identities (PCI), and of Londe et al. for root sequence indices (RSI).

Each cell becomes a link, named by its index. The plan that a file may hold is not read.
"""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from solvers.formats.files import read_text
from solvers.model.arrays import columns, ints
from solvers.model.cells.network import MOST_CARRIERS
from solvers.model.errors import InputError
from solvers.model.links.criteria import ranked
from solvers.model.links.network import HARD, LinkNetwork, Pairs, Preassigned, Rule
from solvers.model.links.rules import Prices, Remainders

HIGHEST_CODE = 9999


def has_codes(text: str) -> bool:
    return bool(re.match(r"\s*\{", text) and re.search('"original_(pci|rsi)s"', text))


class _File:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self.fields: dict[str, Any] = json.loads(read_text(path))
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", "a number is too long, or lists lie too deep")
            raise InputError.at(path, getattr(error, "lineno", None), f"not valid JSON: {cause}") from None
        self.cells = int(self.numbers("num_nodes", (), 1, MOST_CARRIERS))

    def require(self, holds: Any, cause: str) -> None:
        if not holds:
            raise InputError.at(self.path, None, cause)

    def numbers(self, key: str, shape: tuple[int, ...], least: int = 0, most: int = HIGHEST_CODE) -> np.ndarray:
        self.require(key in self.fields, f"'{key}' is missing")
        given = np.array(self.fields[key], object) if self.fields[key] != [] else np.zeros((0, 2))
        what = ("a whole number", "{} whole numbers", "{} pairs of whole numbers")[len(shape)].format(*shape)
        fits = given.shape == shape and all(type(own) is int and least <= own <= most for own in given.flat)
        self.require(fits, f"'{key}' must be {what} from {least} to {most}")
        return ints(given)

    def neighbours(self, key: str) -> np.ndarray:
        """Each pair once."""
        count = int(self.numbers(f"num_{key}", (), most=10**9))
        pairs = np.sort(self.numbers(key, (count, 2), most=self.cells - 1), axis=1)
        self.require((pairs[:, 0] != pairs[:, 1]).all(), f"'{key}' makes a cell its own neighbour")
        return np.unique(pairs, axis=0)

    def links(self, low: int, high: int, old: np.ndarray, rows: list[np.ndarray], **more: Any) -> LinkNetwork:
        """Leaving an old code costs 1."""
        self.require(low <= high, f"the range of codes from {low} to {high} is empty")
        return LinkNetwork(
            name=self.path.stem,
            ids=tuple(map(str, range(self.cells))),
            domains=(np.arange(low, high + 1),),
            domain_of=np.zeros(self.cells, np.int64),
            pairs=Pairs.from_rows(np.vstack(rows)),
            preassigned=Preassigned(np.arange(self.cells), old, np.ones(self.cells, np.int64)),
            **more,
        )


def read_codes(path: Path) -> LinkNetwork:
    file = _File(path)
    return _identities(file) if "original_pcis" in file.fields else _roots(file)


def _identities(file: _File) -> LinkNetwork:
    """A shuffle is a cell on the old code of one that it must differ from, counted for each such cell."""
    low, high, modulus = (int(file.numbers(key, ())) for key in ("min_allowed_pci", "max_allowed_pci", "module_k"))
    file.require(modulus > 0, "'module_k' must be at least 1")
    old = file.numbers("original_pcis", (file.cells,))
    top, regular, second = (file.neighbours(f"{kind}_neighbors") for kind in ("top", "regular", "second_level"))
    differing = np.unique(np.vstack([top, regular, second]), axis=0)
    taken, counts = np.unique(columns(differing.ravel(), old[differing[:, ::-1].ravel()]), axis=0, return_counts=True)
    criteria = clash, shuffle, _ = ranked(clashes=len(regular), shuffles=differing.size, changes=file.cells)
    shuffles = Prices.from_rows(columns(shuffle.worth * counts, *taken.T))
    return file.links(
        low,
        high,
        old,
        [columns(*differing.T, Rule.AT_LEAST, 1, HARD)],
        remainders=Remainders.from_rows(
            np.vstack([columns(HARD, *top.T, modulus), columns(clash.worth, *regular.T, modulus)])
        ),
        prices=shuffles.only((low <= shuffles.frequency) & (shuffles.frequency <= high)),
        criteria=criteria,
    )


def _roots(file: _File) -> LinkNetwork:
    (low, high), (least, most) = (file.numbers(key, (2,)).tolist() for key in ("rsi_range", "rsi_min_max_distance"))
    old, pairs = file.numbers("original_rsis", (file.cells,)), file.neighbours("neighbors").T
    rows = [columns(*pairs, Rule.AT_LEAST, least, HARD)] + [columns(*pairs, Rule.AT_MOST, most, HARD)] * (
        most < high - low
    )
    return file.links(low, high, old, rows, criteria=ranked(changes=file.cells))
