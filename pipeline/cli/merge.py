"""Add the runs of other results folders to one. The others are left as they are.

freqlab merge results from-laptop from-server
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from solvers.model.errors import require


def define(parser: ArgumentParser) -> None:
    parser.add_argument("target", type=Path, metavar="INTO", help="gains the runs; it need not exist")
    parser.add_argument("sources", type=Path, nargs="+", metavar="FROM")


def run(options: Namespace) -> int:
    from pipeline.records.launches import every_launch
    from pipeline.records.merge import merge
    from pipeline.records.results import Manifest, all_manifests
    from pipeline.records.store import Store
    from pipeline.views import set_aside, write_files

    target, sources = Store(options.target), [Store(folder) for folder in options.sources]
    for source in sources:
        require(source.exists, f"{source.folder.parent}: not a results folder")

    def keep(manifest: Manifest) -> None:
        if manifest.key in own and (folder := set_aside(manifest, target)):
            print(f"the tables and the report of {manifest.grid} from before the merge are now in {folder}")

    with target.writing():
        own = {manifest.key for manifest in every_launch(target)}
        for source in sources:
            print(f"{source.folder.parent}: {merge(source, target, keep):,} new runs")
        target.compact()
        for manifest in all_manifests(options.target):
            write_files(manifest, target)
    print(f"merged into {options.target}; `freqlab track` or `freqlab ui` brings MLflow up to date")
    return 0
