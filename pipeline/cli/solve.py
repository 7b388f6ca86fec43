"""Find a plan for one network, and check it. Ctrl-C ends the search and keeps the best plan so far.

freqlab solve my-network --seconds 30 --plan plan.csv
"""

import os
import signal
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path


def define(parser: ArgumentParser) -> None:
    parser.add_argument("instance", type=Path, metavar="INSTANCE", help="its format is recognised from its content")
    parser.add_argument("--method", default="auto", metavar="M", help="default: auto, the best for the instance")
    parser.add_argument("--objective", metavar="O", help="default: least interference, then least span")
    parser.add_argument("--seconds", type=float, metavar="S", help="how long to search (default: 10)")
    parser.add_argument("--work", type=float, metavar="W", help="a repeatable budget, in about CPU seconds a worker")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")
    parser.add_argument("--plan", type=Path, metavar="FILE", help="write the plan here")
    parser.add_argument("--picture", type=Path, metavar="FILE", help="draw the plan, as .png, .svg or .pdf")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: Namespace) -> int:
    from pipeline.cli import verdict
    from pipeline.cli.outputs import require_drawable, require_writable
    from pipeline.cli.ticker import Ticker
    from solvers import api
    from solvers.family import family_of
    from solvers.formats.detect import write_plan
    from solvers.search import Search

    seconds = api.DEFAULT_SECONDS if options.seconds is None and options.work is None else options.seconds
    workers = usable_cpus() if options.workers is None else options.workers
    search = Search(options.seed, options.work, seconds, options.objective, workers)
    instance = api.read(options.instance)
    require_writable(options.plan, options.instance)
    require_drawable(options.picture, options.instance)
    method = family_of(instance).method(options.method).load({})

    def stop(*_: object) -> None:
        if search.stopped:
            raise KeyboardInterrupt
        search.stop()

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)
    with Ticker(search):
        solution = api.run(instance, method, search)
    score = solution.score
    if options.plan and score.feasible:
        write_plan(options.plan, instance, solution.plan)
    if options.picture:
        from pipeline.picture import draw_plan

        draw_plan(options.picture, instance, solution.plan, score)
    if options.json:
        facts = {
            "method": options.method,
            "seed": options.seed,
            "seconds": solution.seconds,
            "work": solution.work,
        }
        verdict.print_json(instance, score, **facts, repeatable=seconds is None, plan=solution.plan)
    else:
        verdict.print_text(instance, score)
    if not score.feasible:
        print(
            "no feasible plan was found" + (f", so {options.plan} was not written" if options.plan else ""),
            file=sys.stderr,
        )
    elif not options.json:
        print(f"plan written to {options.plan}" if options.plan else "add --plan FILE to keep the plan")
    return 130 if search.stopped else int(not score.feasible)


def usable_cpus() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
