"""What there is: methods with their parameters, grids, and instances. Each name works in a grid and in `solve`.

freqlab list
freqlab list methods
freqlab list instances --data DIR
"""

import textwrap
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pipeline.cli.common.arguments import data_folder, define_data
from solvers.model.errors import unknown

WIDTH, INDENT = 120, 22


def define(parser: ArgumentParser) -> None:
    parser.add_argument("what", nargs="*", metavar="WHAT", help="methods, grids or instances (default: all)")
    parser.add_argument("--config-dir", "-cd", type=Path, metavar="DIR", help="also list the grids in DIR/grid")
    define_data(parser)


def run(options: Namespace) -> int:
    parts = {"methods": _methods, "grids": _grids, "instances": _instances}
    wanted = ["methods" if word == "parameters" else word for word in options.what] or list(parts)
    for word in set(wanted) - parts.keys():
        raise unknown("list", word, parts)
    for word in wanted:
        parts[word](options)
    return 0


def _entry(name: str, lines: Iterable[str]) -> None:
    for k, line in enumerate(filter(None, lines)):
        lead = (f"  {name} " if k == 0 else "").ljust(INDENT)
        print(textwrap.fill(line, WIDTH, initial_indent=lead, subsequent_indent=" " * INDENT, break_on_hyphens=False))


def _settings(parameters: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={str(v).lower() if isinstance(v, bool) else v}" for name, v in parameters.items())


def _methods(_: Namespace) -> None:
    from pipeline.grids.config import named_in_grids
    from solvers.methods import METHODS
    from solvers.model.objectives import OBJECTIVES

    print("Methods, with their objectives and the defaults of their parameters")
    families = defaultdict(list)
    for family, methods in METHODS.items():
        for method in methods:
            objectives = ", ".join(name for name, own in OBJECTIVES.items() if own.aim in method.aims)
            families[method.name, objectives, _settings(method.complete({}))].append(family)
    for (name, objectives, settings), own in families.items():
        _entry(name, [f"for {' and '.join(own)}" + f": {objectives}" * (own != ["deployment"]), settings])
    for name, (method_name, parameters) in named_in_grids().items():
        _entry(name, [f"is {method_name} {_settings(parameters)}"])
    _entry("module.function", ["a function of your own"])


def _grids(options: Namespace) -> None:
    from pipeline.grids.config import choices

    print("Grids, for +grid=NAME")
    for name, file in choices("grid", options.config_dir).items():
        comments = [
            line[1:].strip() for line in file.read_text("utf-8", "replace").splitlines()[1:2] if line[:1] == "#"
        ]
        _entry(name, [next(iter(comments), str(file))])


def _instances(options: Namespace) -> None:
    from pipeline.grids.catalogue import PUBLIC, public_names
    from pipeline.public.collections import MADE_OF
    from solvers.model.built_in import COLLECTIONS

    print("Instances, named as COLLECTION/NAME")
    for name, collection in COLLECTIONS.items():
        _entry(name, ["built in" if collection.public else "synthetic", " ".join(collection.groups)])
    for name in PUBLIC:
        found = public_names(name, data := data_folder(options))
        _entry(
            name,
            [f"public, in {data}" if found else f"public: freqlab fetch {MADE_OF.get(name, name)}", " ".join(found)],
        )
