"""Plan a planner's sheet, and write it again with the planned columns filled in. SHEET itself is never written.

freqlab plan cells.xlsx new.xlsx --keep --changes changes.csv --picture plan.html

The sheet has a row for each cell, with its place and azimuth. For GSM it has a count of TRXs or today's BCCH and TCHs,
and for LTE or NR a column PCI or EARFCN.
Ctrl-C ends the search and keeps the best plan so far.
"""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.cli.common.arguments import define_picture
from pipeline.cli.common.running import stopping_at_signals, warned
from pipeline.cli.common.searching import define_search, method_of, workers_of
from pipeline.cli.common.sheet import define_kinds, define_sheet, facts_of, keywords_of

if TYPE_CHECKING:
    from solvers.planning.results import Planned


def define(parser: ArgumentParser) -> None:
    define_sheet(parser)
    parser.add_argument("new", type=Path, metavar="NEW", help="a file of the same kind")
    keep = "change as little as possible of the sheet's values, or of the channels in PLAN"
    parser.add_argument("--keep", nargs="?", type=Path, const=True, default=False, metavar="PLAN", help=keep)
    parser.add_argument(
        "--changes", type=Path, metavar="FILE", help="write a row for each changed value, as .csv or .xlsx"
    )
    define_picture(parser)
    define_search(parser, seconds="10, and more from 1,500 cells")
    define_kinds(parser, plans=True)


def run(options: Namespace) -> int:
    from pipeline.cli.common.ticker import following
    from solvers import api

    keywords, (method, parameters) = keywords_of(options, "param"), method_of(options)
    keywords |= {"method": method, "parameters": parameters, "workers": workers_of(options)}
    with following() as progress:
        stopping_at_signals(lambda: progress.search)
        result = api.plan(**keywords, progress=progress)
    written = [str(path) for path in (options.new, options.changes, options.picture) if path and result.feasible]
    if options.json:
        print(json.dumps({**_facts(result), "written": written, "warnings": warned}))
    else:
        print(result.summary + f"\nwritten to {', '.join(written)}" * result.feasible)
    if not result.feasible:
        print(f"there is no plan, so {options.new} was not written", file=sys.stderr)
    return 130 if progress.search and progress.search.stopped else int(not result.feasible)


def _facts(result: "Planned") -> dict[str, Any]:
    before, after = (own and facts_of(own) for own in (result.before, result.after))
    offers = [
        {"max_changes": own.max_changes, "changes": own.changes, own.figure.key: own.figure.value}
        for own in result.offers
    ]
    head = {"feasible": result.feasible, "verdict": result.verdict, "conflict": result.conflict}
    changes = {
        "counts": result.counts,
        "first_values": result.first_values,
        "offers": offers,
        "changes": result.changes,
    }
    return {**head, "about": result.after and result.after.about, "before": before, "after": after, **changes}
