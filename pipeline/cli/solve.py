"""Find a plan for one network, and check it. Ctrl-C ends the search and keeps the best plan so far.

freqlab solve my-network --seconds 30 --plan plan.csv
"""

import signal
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.cli.common.arguments import OBJECTIVE_HELP, define_instance, define_picture, load_instance
from pipeline.cli.common.running import on_termination
from solvers.model.errors import InputError, require

if TYPE_CHECKING:
    from solvers.model.instance import Instance
    from solvers.model.solution import Solution


def define(parser: ArgumentParser) -> None:
    define_instance(parser)
    parser.add_argument("--method", default="auto", metavar="M", help="a name, or module.function (default: auto)")
    described = "a parameter of the method; may be repeated"
    parser.add_argument("--param", action="append", default=[], metavar="NAME=VALUE", help=described)
    parser.add_argument("--objective", metavar="O", help=OBJECTIVE_HELP)
    parser.add_argument("--seconds", type=float, metavar="S", help="how long to search (default: 10)")
    parser.add_argument("--work", type=float, metavar="W", help="a repeatable budget, in about CPU seconds a worker")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")
    parser.add_argument("--keep", type=Path, metavar="PLAN", help="change as little of this old plan as possible")
    parser.add_argument("--max-changes", type=int, metavar="N", help="with --keep: least interference within N changes")
    parser.add_argument("--plan", type=Path, metavar="FILE", help="write the plan here, as .csv, .xlsx, .ass or .out")
    define_picture(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: Namespace) -> int:
    from pipeline.cli.common import verdict
    from pipeline.cli.common.outputs import require_apart, require_drawable, require_plan_file, write_picture
    from pipeline.cli.common.ticker import ticking
    from pipeline.execution.cpus import usable_cpus
    from solvers import api
    from solvers.formats.csv_text import plan_csv
    from solvers.formats.detect import read_plan
    from solvers.methods import method_named
    from solvers.model.search import Search

    seconds = api.DEFAULT_SECONDS if options.seconds is None and options.work is None else options.seconds
    workers = usable_cpus() if options.workers is None else options.workers
    search = Search(options.seed, options.work, seconds, options.objective, workers)
    parameters = parameters_of(options.param)
    method, parameters = _method(options.method, parameters)
    instance = load_instance(options)
    require_apart(options.plan, options.picture)
    require_plan_file(options.plan, instance, options.instance, options.keep)
    require_drawable(options.picture, options.instance, options.keep)
    old = read_plan(options.keep, instance, exact=False) if options.keep else None

    def stop(number: int, _: object) -> None:
        if search.stopped and number != signal.SIGHUP:
            raise KeyboardInterrupt
        search.stop()

    signal.signal(signal.SIGINT, stop)
    on_termination(stop)
    with ticking(search):
        solution = api.solve_within(search, instance, method, parameters, old, options.max_changes)
    score = solution.score
    failure = _write_plan(options.plan, instance, solution) if options.plan and score.feasible else None
    if options.json:
        repeatable = seconds is None and (callable(method) or method_named(instance, method).repeatable)
        facts = {"method": options.method, "seed": options.seed, "repeatable": repeatable, "parameters": parameters}
        verdict.print_json(instance, score, options.objective, **facts, **verdict.facts(solution))
    else:
        verdict.print_solution(instance, solution, options.objective)
    if not score.feasible:
        cause = "no feasible plan exists" if solution.verdict == "infeasible" else "no feasible plan was found"
        print(cause + (f", so {options.plan} was not written" if options.plan else ""), file=sys.stderr)
    elif failure:
        print(f"error: {options.plan} was not written ({failure}), so the plan is printed", file=sys.stderr)
        print(plan_csv(solution.plan) * (not options.json), end="")
    elif not options.json:
        print(f"plan written to {options.plan}" if options.plan else "add --plan FILE to keep the plan")
    if options.picture:
        write_picture(options.picture, instance, solution.plan, score, old, solution.kept)
    return 130 if search.stopped else int(bool(failure) or not score.feasible)


def _method(name: str, parameters: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """A built-in name or a function, for any name that a grid takes."""
    from solvers.methods import METHODS

    if "." in name:
        from pipeline.grids.plugin import find_plugin

        return find_plugin(name, (Path().resolve(),)).function, parameters
    if all(name != method.name for methods in METHODS.values() for method in methods):
        from pipeline.grids.config import named_in_grids

        name, own = named_in_grids().get(name, (name, {}))
        parameters = own | parameters
    return name, parameters


def _write_plan(path: Path, instance: "Instance", solution: "Solution") -> str | None:
    """Returns why it failed, if it did."""
    from solvers.formats.outputs import write_plan
    from solvers.formats.roadef import SearchSummary

    points = [(point.seconds, point.objective) for point in solution.trace]
    try:
        write_plan(path, instance, solution.plan, SearchSummary(solution.bound, solution.seconds, points))
    except (OSError, InputError) as error:
        return str(error)
    return None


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
