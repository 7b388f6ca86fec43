"""The arguments that several commands have: an instance, a picture and a results folder."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import solvers
from pipeline.public.collections import DEFAULT_FOLDER, default_folder
from solvers.model.errors import InputError, require

if TYPE_CHECKING:
    from solvers.model.instance import Instance

OBJECTIVE_HELP = (
    "interference (the default; if none is left, the span is lowered), interference-only, span, largest, order, "
    "service or blocking"
)


def define_instance(parser: ArgumentParser) -> None:
    described = "a workbook, a folder of tables, a benchmark file, or a name as in a grid, such as philadelphia/P1"
    parser.add_argument("instance", type=Path, metavar="INSTANCE", help=described)
    band = "the band, for input that names none: a number of channels, or channels such as '0..39 45'"
    parser.add_argument("--frequencies", metavar="SPEC", help=band)
    define_encoding(parser)
    define_results(parser)
    define_data(parser)


def define_encoding(parser: ArgumentParser) -> None:
    described = "of text files that are not Unicode, such as cp1251 or gbk (default: detected)"
    parser.add_argument("--encoding", metavar="NAME", help=described)


def define_results(parser: ArgumentParser) -> None:
    described = "the sweep's folder that has stored an instance of that name (default: results)"
    parser.add_argument("--results", type=Path, metavar="RESULTS", help=described)


def define_data(parser: ArgumentParser) -> None:
    parser.add_argument("--data", metavar="DIR", help=f"the folder of public benchmarks (default: {DEFAULT_FOLDER})")


def data_folder(options: Namespace) -> str | None:
    return getattr(options, "data", None) or default_folder()


def define_picture(parser: ArgumentParser) -> None:
    described = "draw the plan: .html for a page with a map, or .png, .svg or .pdf"
    parser.add_argument("--picture", type=Path, metavar="FILE", help=described)


def load_instance(options: Namespace, seed: int = 0) -> "Instance":
    """With `--results`, the one stored there. Otherwise a path, a name as in a grid, or one stored in `results/`."""
    name, frequencies, results = options.instance, options.frequencies, options.results
    require(seed >= 0, "the seed cannot be negative")
    if results or not (name.exists() or _is_built_in(name)):
        from pipeline.grids.catalogue import by_own_name, public_instance, require_stored
        from solvers.formats.frequencies import NAMES_ITS_BAND

        if results:
            instance: Instance | None = require_stored(str(name), results)
        else:
            instance = public_instance(str(name), data_folder(options), frequencies)
            if instance:
                return instance
            instance = by_own_name(str(name), seed, Path("results"))
        if instance:
            require(frequencies is None, f"{name}: {NAMES_ITS_BAND}")
            return instance
    return solvers.read(name, frequencies=frequencies, seed=seed)


def _is_built_in(name: Path) -> bool:
    """Such a name is not looked for among the stored ones."""
    from solvers.model.built_in import COLLECTIONS

    collection, slash, _ = str(name).partition("/")
    return collection in COLLECTIONS if slash else any(str(name) in own.groups for own in COLLECTIONS.values())


def define_folder(parser: ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", metavar="RESULTS", help="the sweep's out folder (default: results)")
    parser.add_argument("--out", metavar="RESULTS", help="the same, as a flag")


def results_folder(options: Namespace) -> Path:
    folder = Path(options.out or (options.folder or "results").removeprefix("out=")).expanduser()
    if not folder.is_dir():
        raise InputError.at(folder, None, "no such results folder; launch a sweep first, such as +grid=smoke")
    return folder
