"""The flags of a search, for `solve` and `plan`."""

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from pipeline.cli.common.arguments import OBJECTIVE_HELP
from solvers.model.errors import require


def define_search(parser: ArgumentParser, seconds: str = "10") -> None:
    parser.add_argument("--method", default="auto", metavar="M", help="a name, or module.function (default: auto)")
    described = "a parameter of the method; may be repeated"
    parser.add_argument("--param", action="append", default=[], metavar="NAME=VALUE", help=described)
    parser.add_argument("--objective", metavar="O", help=OBJECTIVE_HELP)
    parser.add_argument("--seconds", type=float, metavar="S", help=f"how long to search (default: {seconds})")
    parser.add_argument("--work", type=float, metavar="W", help="a repeatable budget, in about CPU seconds a worker")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")
    parser.add_argument("--max-changes", type=int, metavar="N", help="with --keep: least interference within N changes")


def workers_of(options: Namespace) -> int:
    from pipeline.execution.cpus import usable_cpus

    return usable_cpus() if options.workers is None else int(options.workers)


def method_of(options: Namespace) -> tuple[Any, dict[str, Any]]:
    """A built-in name or a function, for any name that a grid takes."""
    from solvers.methods import METHODS

    name, parameters = options.method, parameters_of(options.param)
    if "." in name:
        from pipeline.grids.plugin import find_plugin

        return find_plugin(name, (Path().resolve(),)).function, parameters
    if all(name != method.name for methods in METHODS.values() for method in methods):
        from pipeline.grids.config import named_in_grids

        name, own = named_in_grids().get(name, (name, {}))
        parameters = own | parameters
    return name, parameters


def parameters_of(words: list[str]) -> dict[str, Any]:
    """A value is a number, true or false if it reads as one, and otherwise a name."""
    given: dict[str, Any] = {}
    for word in words:
        name, equals, value = (part.strip() for part in word.partition("="))
        require(name and equals and value, f"--param takes NAME=VALUE, not '{word}'")
        require(name not in given, f"--param {name} is given twice")
        given[name] = {"true": True, "false": False}.get(value.lower(), value)
        for kind in (float, int):
            with suppress(ValueError):
                given[name] = kind(value)
    return given
