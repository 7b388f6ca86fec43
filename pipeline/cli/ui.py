"""Browse the runs in MLflow's UI, on this machine only. MLflow is first brought up to date.

freqlab ui results --port 5000
"""

from argparse import ArgumentParser, Namespace

from pipeline.cli.common.stored import define_folder, results_folder


def define(parser: ArgumentParser) -> None:
    define_folder(parser)
    parser.add_argument("--port", type=int, default=5000)


def run(options: Namespace) -> int:
    from pipeline.tracking import ui

    folder = results_folder(options)
    ui.require_free(options.port)

    from pipeline.records.results import all_manifests
    from pipeline.tracking.tracker import database_uri
    from pipeline.views import track

    experiments = track(all_manifests(folder), folder, None)
    if experiments is None:
        return 1
    with ui.serving(database_uri(folder / "mlflow.db"), options.port) as server:
        for name, experiment in experiments.items():
            print(f"{name}: {ui.address(options.port, experiment)}")
        print("Ctrl-C stops the UI.", flush=True)
        return int(server.wait() != 0)
