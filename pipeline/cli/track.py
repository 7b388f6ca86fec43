"""Bring MLflow up to date with the store, after a sweep with mlflow.enabled=false or while one runs.

freqlab track results --uri http://tracking-host:5000
"""

from argparse import ArgumentParser, Namespace

from pipeline.cli.common.stored import define_folder, results_folder


def define(parser: ArgumentParser) -> None:
    define_folder(parser)
    parser.add_argument("--grid", metavar="NAME", help="default: every grid that was launched there")
    parser.add_argument("--uri", help="a tracking server (default: mlflow.db in the folder)")


def run(options: Namespace) -> int:
    from pipeline.records.results import all_manifests
    from pipeline.views import track

    folder = results_folder(options)
    experiments = track(all_manifests(folder, options.grid), folder, options.uri)
    if experiments is not None:
        print(f"MLflow is up to date: {', '.join(experiments)}")
    return int(experiments is None)
