"""Naming an instance on the command line."""

from argparse import ArgumentParser
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solvers.model.instance import Instance

OBJECTIVE_HELP = (
    "interference (the default; if none is left, the span is lowered), interference-only, span, largest, order, "
    "service or blocking"
)


def define_instance(parser: ArgumentParser) -> None:
    described = (
        "a workbook, a folder of tables, a benchmark file, a built-in name such as philadelphia/P1, or a stored one"
    )
    parser.add_argument("instance", type=Path, metavar="INSTANCE", help=described)
    band = "the band, for input that names none: a number of channels, or channels such as '0..39 45'"
    parser.add_argument("--frequencies", metavar="SPEC", help=band)
    define_encoding(parser)
    define_results(parser)


def define_encoding(parser: ArgumentParser) -> None:
    described = "of text files that are not Unicode, such as cp1251 or gbk (default: detected)"
    parser.add_argument("--encoding", metavar="NAME", help=described)


def define_results(parser: ArgumentParser) -> None:
    described = "the sweep's folder that has stored an instance of that name (default: results)"
    parser.add_argument("--results", type=Path, metavar="RESULTS", help=described)


def load_instance(name: Path, seed: int = 0, frequencies: str | None = None, results: Path | None = None) -> "Instance":
    """With `results`, the one that is stored there. Otherwise a path, a built-in name, or one stored in `results/`."""
    from solvers import read
    from solvers.formats.frequencies import NAMES_ITS_BAND
    from solvers.model.built_in import in_collections
    from solvers.model.errors import require

    require(seed >= 0, "the seed cannot be negative")
    if results or not (name.exists() or in_collections(str(name))):
        from pipeline.grids.catalogue import by_own_name, require_stored

        instance = require_stored(str(name), results) if results else by_own_name(str(name), seed, Path("results"))
        if instance:
            require(frequencies is None, f"{name}: {NAMES_ITS_BAND}")
            return instance
    return read(name, frequencies=frequencies, seed=seed)
