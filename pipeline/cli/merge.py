"""Add the runs of other results folders to one. The others are left as they are.

freqlab merge results from-laptop from-server
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def define(parser: ArgumentParser) -> None:
    parser.add_argument("target", type=Path, metavar="INTO", help="gains the runs; it need not exist")
    parser.add_argument("sources", type=Path, nargs="+", metavar="FROM")


def run(options: Namespace) -> int:
    from pipeline.records.merge import merge
    from pipeline.records.results import all_manifests
    from pipeline.records.store import Store
    from pipeline.views import write_files
    from solvers.core.errors import require

    target, sources = Store(options.target), [Store(folder) for folder in options.sources]
    for source in sources:
        require(source.exists, f"{source.folder.parent}: not a results folder")
    with target.writing():
        for source in sources:
            print(f"{source.folder.parent}: {merge(source, target):,} new runs")
        target.compact()
        for manifest in all_manifests(options.target):
            write_files(manifest, target)
    print(f"merged into {options.target}; `freqlab track` or `freqlab ui` brings MLflow up to date")
    return 0
