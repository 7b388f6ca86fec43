"""Write an instance as a folder of CSV tables or as a workbook, which is also a template for a network of your own.

freqlab generate fappg/01_0016 my-links       radio links; also scenarios/15, traffic/B_63_1, philadelphia/P1
freqlab generate data/calma/scen06 scen06     any file that solve reads
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import solvers
from pipeline.cli.common.arguments import define_instance, load_instance


def define(parser: ArgumentParser) -> None:
    define_instance(parser)
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="a new or empty folder, or a new .xlsx file")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of a synthetic instance's generator")


def run(options: Namespace) -> int:
    instance = load_instance(options, options.seed)
    names = solvers.write(instance, options.folder)
    print(f"{instance.title} written to {options.folder}: {', '.join(names)}")
    return 0
