"""Find a plan for one network, and check it. Ctrl-C ends the search and keeps the best plan so far.

freqlab solve my-network --seconds 30 --plan plan.csv
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.cli.common.arguments import define_instance, define_picture, load_instance
from pipeline.cli.common.running import stopping_at_signals
from pipeline.cli.common.searching import define_search, method_of, workers_of
from solvers.model.errors import InputError

if TYPE_CHECKING:
    from solvers.model.instance import Instance
    from solvers.model.solution import Solution


def define(parser: ArgumentParser) -> None:
    define_instance(parser)
    define_search(parser)
    parser.add_argument("--keep", type=Path, metavar="PLAN", help="change as little of this old plan as possible")
    parser.add_argument("--plan", type=Path, metavar="FILE", help="write the plan here, as .csv, .xlsx, .ass or .out")
    define_picture(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: Namespace) -> int:
    from pipeline.cli.common import verdict
    from pipeline.cli.common.ticker import ticking
    from solvers import solving
    from solvers.formats.csv_text import plan_csv
    from solvers.formats.detect import read_plan
    from solvers.formats.outputs import require_apart, require_plan_file
    from solvers.methods import method_named
    from solvers.model.search import Search
    from solvers.planning.pictures.files import draw, require_drawable

    seconds = solving.DEFAULT_SECONDS if options.seconds is None and options.work is None else options.seconds
    search = Search(options.seed, options.work, seconds, options.objective, workers_of(options))
    method, parameters = method_of(options)
    instance = load_instance(options)
    require_apart(options.plan, options.picture)
    require_plan_file(options.plan, instance, options.instance, options.keep)
    require_drawable(options.picture, options.instance, options.keep)
    old = read_plan(options.keep, instance, exact=False) if options.keep else None
    stopping_at_signals(lambda: search)
    with ticking(search):
        solution = solving.solve_within(search, instance, method, parameters, old, options.max_changes)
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
        from solvers.planning.pictures.scene import scene_of

        draw(options.picture, scene_of(instance, solution.plan, score, old, solution.kept))
    return 130 if search.stopped else int(bool(failure) or not score.feasible)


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
