"""Pack a results folder for a reviewer: its runs, instances, methods and reports, in one file.

freqlab pack results paper.zip --grid tabu

`freqlab repeat` computes it all again. The networks of COST 259 are left out, as their terms ask, and so is MLflow.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def define(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="RESULTS")
    parser.add_argument("file", type=Path, metavar="PACK", help="its name ends in .zip")
    parser.add_argument("--grid", action="append", metavar="NAME", help="may be repeated (default: every grid)")


def run(options: Namespace) -> int:
    from pipeline.packing import is_pack, pack
    from solvers.formats.files import require_own_kind
    from solvers.formats.outputs import require_writable
    from solvers.model.errors import require

    require(options.file.suffix.lower() == ".zip", f"{options.file}: the name must end in .zip")
    require_writable(options.file)
    require_own_kind(options.file, "pack", is_pack)
    print("\n".join(pack(options.folder.expanduser(), options.file, options.grid or [])))
    print(f"written to {options.file}")
    return 0
