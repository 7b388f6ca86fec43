"""Rebuild runs.parquet, the report and its tables from the store, without running anything.

freqlab report results --grid paper
"""

from argparse import ArgumentParser, Namespace

from pipeline.cli.stored import define_folder, results_folder


def define(parser: ArgumentParser) -> None:
    define_folder(parser)
    parser.add_argument("--grid", metavar="NAME", help="default: every grid that was launched there")


def run(options: Namespace) -> int:
    from pipeline.results import Manifest, grid_names
    from pipeline.store import Store
    from pipeline.views import write_files
    from solvers.errors import unknown

    folder = results_folder(options)
    store = Store(folder)
    names = grid_names(store)
    if options.grid and options.grid not in names:
        raise unknown(f"grid in {folder}", options.grid, names)
    manifests = [Manifest.load(store, name) for name in ([options.grid] if options.grid else names)]
    for manifest in manifests or [
        Manifest("empty", [], {"budget": {"name": "none", "note": "nothing was run"}, "studies": {}})
    ]:
        runs = write_files(manifest, store, force=True)
        state = f"{len(runs):,} of {len(manifest.rows):,} runs" if len(runs) else "the store is empty"
        print(f"{folder / manifest.grid / 'report.html'}: {state}")
    return 0
