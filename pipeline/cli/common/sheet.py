"""The flags that describe a planner's sheet, for `derive`, `plan` and `audit`."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.cli.common.arguments import define_encoding
from solvers.planning.assumptions import Assumptions, Coding, Flags, Practice, flag_of, shown

if TYPE_CHECKING:
    from solvers.planning.results import Audit


def define_sheet(parser: ArgumentParser) -> None:
    parser.add_argument("sheet", type=Path, metavar="SHEET", help="a CSV file, a workbook or a folder")
    band = "ARFCNs such as '1..30 512..540', of which each cell takes those in its band (default: those in use today)"
    parser.add_argument("--frequencies", metavar="SPEC", help=band)
    parser.add_argument("--neighbours", type=Path, metavar="FILE", help="a list of neighbours that is not in SHEET")
    parser.add_argument("--matrix", type=Path, metavar="FILE", help="measured interference that is not in SHEET")
    checked = "accept places that look like slips, such as a site far from all others"
    parser.add_argument("--coordinates-checked", action="store_true", help=checked)
    define_encoding(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    _define_flags(parser.add_argument_group("assumptions"), Assumptions)


def define_kinds(parser: ArgumentParser, plans: bool) -> None:
    group = parser.add_argument_group("GSM")
    group.add_argument("--bcch", metavar="SPEC", help="the channels for BCCHs (default: those that --tch leaves)")
    group.add_argument("--tch", metavar="SPEC", help="the channels for TCHs (default: those that --bcch leaves)")
    if plans:
        hopping = "whether the TCHs hop over lists (default: as today)"
        group.add_argument("--hopping", action=BooleanOptionalAction, help=hopping)
    _define_flags(group, Practice)
    group = parser.add_argument_group("LTE and NR")
    group.add_argument("--pcis", metavar="SPEC", help="the PCIs that may be used, such as '0..449' (default: all)")
    group.add_argument("--roots", metavar="SPEC", help="the roots that blocks may cover (default: all)")
    _define_flags(group, Coding)


def _define_flags(group: Any, flags: type[Flags]) -> None:
    for own in fields(flags):
        kind: dict[str, Any] = {"type": int if own.metadata["whole"] else float, "metavar": "N"}
        if isinstance(own.metadata["allowed"][0], str):
            kind = {"choices": own.metadata["allowed"]}
        elif isinstance(own.default, tuple):
            kind["nargs"] = len(own.default)
        meaning = own.metadata["meaning"] + ("" if own.default is None else f" (default: {shown(own.default)})")
        group.add_argument(flag_of(own.name), default=own.default, help=meaning, **kind)


def keywords_of(options: Namespace, *own: str) -> dict[str, Any]:
    """For the library, without the command's `own` options."""
    return {key: value for key, value in vars(options).items() if key not in ("json", *own)}


def facts_of(audit: "Audit") -> dict[str, Any]:
    broken = [
        {"kind": kind, "ids": own.ids, "message": own.message} for kind, some in audit.broken.items() for own in some
    ]
    counts = {kind: len(own) for kind, own in audit.broken.items()}
    return {"feasible": audit.feasible, **audit.figures, "broken": counts, "violations": broken}
