"""Naming a results folder, for the commands that read one."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def define_folder(parser: ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", metavar="RESULTS", help="the sweep's out folder (default: results)")
    parser.add_argument("--out", metavar="RESULTS", help="the same, as a flag")


def results_folder(options: Namespace) -> Path:
    from solvers.model.errors import InputError

    folder = Path(options.out or (options.folder or "results").removeprefix("out=")).expanduser()
    if not folder.is_dir():
        raise InputError.at(folder, None, "no such results folder; launch a sweep first, such as +grid=smoke")
    return folder
