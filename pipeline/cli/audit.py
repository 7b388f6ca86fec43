"""Score the values that a planner's sheet has now, rule by rule. The exit status is 1 if a hard one is broken.

freqlab audit cells.xlsx --picture today.html
"""

import json
from argparse import ArgumentParser, Namespace

from pipeline.cli.common.arguments import define_picture
from pipeline.cli.common.running import warned
from pipeline.cli.common.sheet import define_kinds, define_sheet, facts_of, keywords_of

MOST_LISTED = 1000


def define(parser: ArgumentParser) -> None:
    define_sheet(parser)
    define_picture(parser)
    define_kinds(parser, plans=False)


def run(options: Namespace) -> int:
    from pipeline.cli.common.ticker import following
    from pipeline.cli.common.verdict import LISTED, listing
    from solvers import api

    with following() as progress:
        audit = api.audit(**keywords_of(options), progress=progress)
    if options.json:
        print(json.dumps({"about": audit.about, **facts_of(audit), "warnings": warned}))
    else:
        print(audit.summary)
        for kind, violations in audit.broken.items():
            print(f"{kind}:")
            listing([own.message for own in violations], LISTED if kind == "blank" else MOST_LISTED)
    return int(not audit.feasible)
