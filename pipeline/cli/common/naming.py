"""Naming an instance on the command line."""

from argparse import ArgumentParser
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solvers.core.instance import Instance

OBJECTIVE_HELP = "interference, span, largest, order, service or blocking (default: interference, then span)"


def define_instance(parser: ArgumentParser) -> None:
    described = "a workbook, a folder of tables, a benchmark file, or a built-in name such as philadelphia/P1"
    parser.add_argument("instance", type=Path, metavar="INSTANCE", help=described)
    band = "the band, for input that names none: a number of channels, or channels such as '0..39 45'"
    parser.add_argument("--frequencies", metavar="SPEC", help=band)


def load_instance(name: Path, seed: int = 0, frequencies: str | None = None) -> "Instance":
    """A path that exists wins over a built-in name."""
    import solvers
    from solvers.formats.frequencies import NAMES_ITS_BAND

    if not name.exists():
        from pipeline.grids.catalogue import built_in

        if instance := built_in(str(name), seed):
            if frequencies is not None:
                raise solvers.InputError.at(name, None, NAMES_ITS_BAND)
            return instance
    return solvers.read(name, frequencies=frequencies)
