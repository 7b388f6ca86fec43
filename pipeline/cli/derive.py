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

from pipeline.cli.common.arguments import define_encoding
from pipeline.cli.common.running import warned
from solvers.planning.assumptions import Assumptions, flag_of, shown

if TYPE_CHECKING:
    from solvers.planning.gsm.derive import Derived

CAVEAT = (
    "This is an estimate without terrain or buildings. If you have a measured matrix, it is better: use it instead."
)


def define(parser: ArgumentParser) -> None:
    parser.add_argument("sheet", type=Path, metavar="SHEET", help="a CSV file, a workbook or a folder")
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="a new or empty folder, or a new .xlsx file")
    band = "ARFCNs such as '1..30 512..540', of which each cell takes those in its band (default: those in use today)"
    parser.add_argument("--frequencies", metavar="SPEC", help=band)
    parser.add_argument("--neighbours", type=Path, metavar="FILE", help="a list of neighbours that is not in SHEET")
    checked = "accept places that look like slips, such as a site far from all others"
    parser.add_argument("--coordinates-checked", action="store_true", help=checked)
    define_encoding(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    group = parser.add_argument_group("assumptions")
    for own in fields(Assumptions):
        kind: dict[str, Any] = {"type": int if isinstance(own.default, int) else float, "metavar": "N"}
        if isinstance(own.metadata["allowed"][0], str):
            kind = {"choices": own.metadata["allowed"]}
        elif isinstance(own.default, tuple):
            kind = {"type": int, "nargs": len(own.default), "metavar": "N"}
        meaning = own.metadata["meaning"] + ("" if own.default is None else f" (default: {shown(own.default)})")
        group.add_argument(flag_of(own.name), default=own.default, help=meaning, **kind)


def run(options: Namespace) -> int:
    from solvers.api import derivation

    flags = {key: value for key, value in vars(options).items() if key != "json"}
    derived = derivation(**flags)
    names = derived.write(options.folder)
    facts = _facts(derived)
    if options.json:
        more = {"assumptions": asdict(derived.assumed), "caveat": CAVEAT, "written": names, "warnings": warned}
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
    around = ""
    if facts["middle"]:
        north, east = facts["middle"]
        around = f", around {abs(north):.2f} {'NS'[north < 0]} {abs(east):.2f} {'EW'[east < 0]}"
    print("{cells:,} cells with {carriers:,} carriers on {sites:,} sites".format(**facts) + around)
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
    print(CAVEAT)
