"""Rebuild runs.parquet, the report and its tables from the store, without running anything.

freqlab report results --grid paper
"""

from argparse import ArgumentParser, Namespace

from pipeline.cli.common.arguments import define_folder, results_folder


def define(parser: ArgumentParser) -> None:
    define_folder(parser)
    parser.add_argument("--grid", metavar="NAME", help="default: every grid that was launched there")


def run(options: Namespace) -> int:
    from pipeline.records.launches import earlier
    from pipeline.records.results import Manifest, all_manifests, grid_names
    from pipeline.records.store import Store
    from pipeline.report.summary import print_verdicts
    from pipeline.views import write_files

    folder = results_folder(options)
    store = Store(folder)
    empty = Manifest("empty", [], {"budget": {"name": "none", "note": "nothing was run"}, "studies": {}})
    for manifest in all_manifests(folder, options.grid) if grid_names(store) else [empty]:
        runs = write_files(manifest, store, force=True)
        summary = f"{len(runs):,} of {len(manifest.rows):,} runs" if len(runs) else "the store is empty"
        print(f"{folder / manifest.grid / 'report.html'}: {summary}")
        for launch in earlier(store, manifest.grid):
            if not (launch.folder(store) / "report.html").exists():  # one that is there stays as it was published
                write_files(launch, store)
            print(f"  earlier: {launch.folder(store) / 'report.html'}")
        print_verdicts(manifest, store)
    return 0
