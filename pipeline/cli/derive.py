"""Turn a GSM planner's sheet of cells into tables, with today's plan as current.csv.

freqlab derive cells.xlsx tables --frequencies 1..40

The sheet has a row for each cell: site, cell, latitude, longitude and azimuth, and a count of TRXs or today's
BCCH and TCHs. Height, power, beam width, traffic and a list of neighbours are used if they are there.
"""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.cli.common.running import warned
from pipeline.cli.common.sheet import define_sheet, keywords_of
from solvers.planning.assumptions import Assumptions, flag_of, shown

if TYPE_CHECKING:
    from solvers.planning.gsm.derive import Derived

CAVEAT = "This is an estimate without terrain or buildings. A measured matrix is better: give it as --matrix."
MEASURED = "The damage is that of the measured matrix. Only new cells and guessed neighbours rest on the estimate."


def define(parser: ArgumentParser) -> None:
    define_sheet(parser)
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="a new or empty folder, or a new .xlsx file")


def run(options: Namespace) -> int:
    from solvers.api import derivation

    derived = derivation(**keywords_of(options))
    names = derived.write(options.folder)
    facts = _facts(derived)
    if options.json:
        more = {
            "assumptions": asdict(derived.assumed),
            "caveat": MEASURED if derived.measured else CAVEAT,
            "written": names,
            "warnings": warned,
        }
        print(json.dumps(facts | more))
    else:
        _print(derived, facts, options)
        print(f"written to {options.folder}: {', '.join(names)}")
    return 0


def _facts(derived: "Derived") -> dict[str, Any]:
    import numpy as np

    from solvers.formats.tables.spectrum import frequencies_text
    from solvers.planning.propagation import model_name

    network, cells, middle = derived.network, derived.cells, derived.cells.middle
    return {
        "cells": len(network.ids),
        "sites": len(set(network.sites)),
        "carriers": int(network.demand.sum()),
        "relations": len(network.relations.victim),
        "handovers": int(network.relations.handover.sum()),
        "neighbours": "cells whose areas touch" if derived.listed is None else "as listed",
        "frequencies": frequencies_text(np.sort(np.concatenate(network.domains)), network.scale),
        "bands": {str(band): int((cells.bands == band).sum()) for band in derived.mhz if band},
        "all_round": int(np.isnan(cells.bearings).sum()),
        "without_traffic": 0 if cells.traffic is None else sum(not row.has("erlang") for row in cells.rows),
        "model": " and ".join(dict.fromkeys(map(model_name, derived.mhz.values()))),
        "test_points": derived.coverage.points,
        "square_km": round(float(derived.coverage.areas.sum()), 1),
        "middle": None if middle is None else middle.round(6).tolist(),
    }


def _print(derived: "Derived", facts: dict[str, Any], options: Namespace) -> None:
    print(derived.cells.description)
    notes = [f"{count:,} in the {band} MHz band" for band, count in facts["bands"].items() if len(facts["bands"]) > 1]
    remarks = {"all_round": "sending all round", "without_traffic": "with the average traffic, for lack of their own"}
    notes += [f"{facts[key]:,} {remark}" for key, remark in remarks.items() if facts[key]]
    if notes:
        print(f"  {'; '.join(notes)}")
    print("{relations:,} relations, {handovers:,} of them between neighbours ({neighbours})".format(**facts))
    print("{model} at {test_points:,} test points, with the sector pattern of 3GPP, assuming:".format(**facts))
    band = "the band" if options.frequencies else "the channels in use today"
    meanings = {f"--frequencies '{facts['frequencies']}'": band}
    for own in fields(Assumptions):
        meanings[f"{flag_of(own.name)} {shown(getattr(derived.assumed, own.name))}"] = own.metadata["meaning"]
    for flag, meaning in meanings.items():
        print(f"  {flag:24} {meaning}")
    print(MEASURED if derived.measured else CAVEAT)
