"""Radio frequency assignment: rerun published studies, or plan a network of your own.

  freqlab +grid=smoke                       a little of every study
  freqlab +grid=paper dry_run=true          what the four studies would cost
  freqlab +grid=calma data=DIR              public benchmarks beside their best known values
  freqlab solve NETWORK --plan plan.csv     find a plan
  freqlab check NETWORK plan.csv            score a plan and list what it breaks
  freqlab generate fappg/01_0016 my-tables  write an instance as CSV tables, to use as a template
  freqlab deployment add net.json L7 A B    add a link to a live network
  freqlab export NETWORK model.lp           write its integer programme
  freqlab report results                    rebuild the reports from the store
  freqlab ui results                        browse the runs in MLflow
  freqlab track results                     bring MLflow up to date
  freqlab merge results other-results       add another machine's runs

Each command has its own --help. A sweep takes Hydra overrides, such as out=results,
budget=quick|standard|full, ray.num_cpus=N, ray.address=HOST:PORT and mlflow.uri=URI.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def define(parser: ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    parser.add_argument("--config-dir", type=Path, metavar="DIR", help="where your grid/NAME.yaml and methods are")


def run(options: Namespace) -> int:
    from pipeline.grids.config import compose_request

    request = compose_request(options.overrides, options.config_dir)

    from pipeline.sweep import sweep

    return sweep(request)
