"""Browse the runs in MLflow's UI, on this machine only. MLflow is first brought up to date.

freqlab ui results --port 5000
"""

import os
from argparse import ArgumentParser, Namespace

from pipeline.cli.common.arguments import define_folder, results_folder

ADVICE = """
Each link opens on a table of runs, and the button beside the table's shows charts. Three things are MLflow's own:
- The bare address opens its pages for GenAI, which look empty. Use a link, or choose "Model training" at the top left.
- Back forgets the view's columns, unless you have clicked "Override saved view" above the table.
- A filter reads params.instance = 'scn-15'. The name case needs backticks: params.`case` = 'scn-15 D1'.
Ctrl-C stops the UI."""


def define(parser: ArgumentParser) -> None:
    define_folder(parser)
    parser.add_argument("--port", type=int, default=5000)


def run(options: Namespace) -> int:
    from pipeline.tracking import ui

    folder = results_folder(options)
    ui.require_free(options.port)

    from pipeline.console import warn
    from pipeline.records.results import require_launched
    from pipeline.tracking.address import VARIABLE
    from pipeline.tracking.database import database_uri
    from pipeline.tracking.tracker import SUMMARIES
    from pipeline.tracking.view import KEY
    from pipeline.views import track

    require_launched(folder)
    if os.environ.get(VARIABLE):
        warn(f"{VARIABLE} is set but not used: this shows {folder}. To fill that server: freqlab track --uri env")
    experiments = track(folder, None)
    if experiments is None:
        return 1
    with ui.serving(database_uri(folder / "mlflow.db"), options.port) as server:
        for name, experiment in experiments.items():
            print(f"{name}: {ui.address(options.port, experiment, None if name == SUMMARIES else KEY)}")
        print(ADVICE, flush=True)
        return int(server.wait() != 0)
