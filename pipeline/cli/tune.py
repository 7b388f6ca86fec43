"""Search a method's parameters on training instances, and then run the grid with the best beside the defaults.

  freqlab tune +grid=tabu --config-dir examples
  freqlab tune +grid=tabu --config-dir examples tune.trials=100 ray.address=auto

The grid's section `tune` names the method, the training instances and the space; its studies are the test.
Every run is stored, so repeating the command resumes it. It takes the overrides of a sweep.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def define(parser: ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="+", metavar="KEY=VALUE")
    parser.add_argument("--config-dir", "-cd", type=Path, metavar="DIR", help="holds your grid/NAME.yaml and methods")


def run(options: Namespace) -> int:
    from pipeline.grids.config import compose_request

    request = compose_request(options.overrides, options.config_dir)

    from pipeline.tuning import tune

    return tune(request)
