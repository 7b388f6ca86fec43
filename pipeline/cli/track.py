"""Bring MLflow up to date with the store, after a sweep with mlflow.enabled=false or while one runs.

freqlab track results --uri http://tracking-host:5000
"""

from argparse import ArgumentParser, Namespace

from pipeline.cli.common.arguments import define_folder, results_folder


def define(parser: ArgumentParser) -> None:
    define_folder(parser)
    parser.add_argument("--grid", metavar="NAME", action="append", help="may be repeated (default: every stored run)")
    parser.add_argument(
        "--uri", help="a tracking server, or env for MLFLOW_TRACKING_URI (default: mlflow.db in the folder)"
    )


def run(options: Namespace) -> int:
    from pipeline.records.results import require_launched
    from pipeline.tracking.address import tracking_uri
    from pipeline.views import track

    folder = results_folder(options)
    require_launched(folder, options.grid or ())
    experiments = track(folder, tracking_uri(options.uri, "--uri env"), options.grid)
    if experiments is not None:
        print(f"MLflow is up to date: {', '.join(experiments)}")
    return int(experiments is None)
