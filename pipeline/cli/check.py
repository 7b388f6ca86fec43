"""Score a plan and list what it breaks. The exit status is 1 if it is infeasible.

freqlab check my-network plan.csv
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def define(parser: ArgumentParser) -> None:
    parser.add_argument("instance", type=Path, metavar="INSTANCE")
    parser.add_argument("plan", type=Path, metavar="PLAN")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: Namespace) -> int:
    import solvers
    from pipeline.cli import verdict

    instance = solvers.read(options.instance)
    score = solvers.check(instance, options.plan)
    (verdict.print_json if options.json else verdict.print_text)(instance, score)
    return int(not score.feasible)
