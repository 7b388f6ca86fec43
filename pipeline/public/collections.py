"""Who made each collection, on what terms it may be used, and which files it has."""

import csv
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import NamedTuple

DEFAULT_FOLDER = "data"


class Collection(NamedTuple):
    credit: str
    terms: str = "No terms are stated."


_CELAR = "Results must credit CELAR."
COLLECTIONS = {
    "calma": Collection("CALMA networks are by CELAR, and by H. P. van Benthem of TU Delft.", _CELAR),
    "rlfap-csp": Collection("The RLFAP networks are simplified from those by CELAR.", _CELAR),
    "cost259": Collection(
        "COST 259 networks are by Siemens AG and Swisscom.",
        "They may be stored and processed only to develop and evaluate frequency planning methods.",
    ),
    "geom": Collection("GEOM graphs are by Michael Trick."),
    "fixed-spectrum": Collection("Fixed-spectrum instances are from the archive of R. Montemanni and D. H. Smith."),
    "roadef": Collection("The networks of the ROADEF 2001 challenge are by CELAR."),
    "television": Collection("Television constraints are by the US Federal Communications Commission."),
    "pci": Collection(
        "The networks for cell identities are by C. E. Andrade, L. S. Pessoa and S. Stawiarski.",
        'Any use must cite their "The Physical Cell Identity Assignment Problem: a Practical Optimization Approach", '
        "IEEE Transactions on Evolutionary Computation, 2022.",
    ),
    "rsi": Collection(
        "The networks for root sequences are by M. Londe, C. E. Andrade and L. S. Pessoa.",
        'Any use must cite their "Exact and heuristic approaches for the root sequence index allocation problem", '
        "Applied Soft Computing, 2022.",
    ),
}
MADE_OF = {"bandwidth": "geom"}
"""Collections that a grid can name, and that have no files of their own."""
NOT_PASSED_ON = {
    (7, 12): "Tiny", (506, 930): "siemens1", (254, 977): "siemens2", (894, 1623): "siemens3",
    (760, 2785): "siemens4", (148, 310): "Swisscom", (264, 267): "K",
}  # fmt: skip
"""The networks of `cost259` by their cells and carriers, which tell them also when renamed or given traffic."""


class Source(NamedTuple):
    file: str
    """Below the folder of data."""
    repository: str
    commit: str
    path: str
    sha256: str

    @property
    def collection(self) -> str:
        return self.file.partition("/")[0]

    @property
    def instance(self) -> str:
        """The name of the one that it is a part of."""
        stem = Path(self.file.split("/")[1]).stem
        return stem[len("var") :] if self.collection == "rlfap-csp" else stem


@cache
def sources() -> list[Source]:
    with Path(__file__).with_name("sources.csv").open(encoding="utf-8", newline="") as file:
        return [Source(**row) for row in csv.DictReader(file)]


def sources_of(collection: str, pattern: str = "*") -> list[Source]:
    """The files of the instances that a grid names so. A number of channels may follow a file's name."""
    own = [source for source in sources() if source.collection == MADE_OF.get(collection, collection)]
    names = (pattern, pattern.rpartition("_")[0])
    return next(filter(None, ([one for one in own if fnmatchcase(one.instance, name)] for name in names)), [])


def default_folder() -> str | None:
    """None until something is there, since a folder of that name may be for anything else."""
    return DEFAULT_FOLDER if any(Path(DEFAULT_FOLDER, name).is_dir() for name in COLLECTIONS) else None


def credits_of(groups: list[str]) -> list[str]:
    """For those of these groups of instances that are public collections."""
    used = {MADE_OF.get(group, group) for group in groups}
    return [own.credit for name, own in COLLECTIONS.items() if name in used]
