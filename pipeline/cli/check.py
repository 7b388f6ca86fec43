"""Score a plan and list what it breaks. The exit status is 1 if it is infeasible.

freqlab check my-network plan.csv
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import solvers
from pipeline.cli.common.arguments import OBJECTIVE_HELP, define_instance, define_picture, load_instance


def define(parser: ArgumentParser) -> None:
    define_instance(parser)
    parser.add_argument("plan", type=Path, metavar="PLAN")
    parser.add_argument("--objective", metavar="O", help=OBJECTIVE_HELP)
    define_picture(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: Namespace) -> int:
    from pipeline.cli.common import verdict
    from solvers.formats.detect import read_plan
    from solvers.planning.pictures.files import draw, require_drawable

    instance = load_instance(options)
    require_drawable(options.picture, options.instance, options.plan)
    plan = read_plan(options.plan, instance)
    score = solvers.check(instance, plan, objective=options.objective)
    if options.picture:
        from solvers.planning.pictures.scene import scene_of

        draw(options.picture, scene_of(instance, plan, score))
    (verdict.print_json if options.json else verdict.print_text)(instance, score, options.objective)
    return int(not score.feasible)
