"""Radio frequency assignment: rerun published studies, or plan a network of your own.

  freqlab +grid=smoke                       a little of every study
  freqlab +grid=paper dry_run=true          what the four studies would cost
  freqlab list                              the methods, grids and instances
  freqlab fetch calma                       download public benchmarks
  freqlab +grid=calma                       public benchmarks beside their best known values
  freqlab plan SHEET NEW --keep             plan a GSM planner's sheet, and write it back
  freqlab audit SHEET                       score the values that it has now
  freqlab derive SHEET FOLDER               make a network of it, for solve and for sweeps
  freqlab solve NETWORK --plan plan.csv     find a plan
  freqlab check NETWORK plan.csv            score a plan and list what it breaks
  freqlab generate fappg/01_0016 my-tables  write an instance as CSV tables, to use as a template
  freqlab deployment add net.json L7 A B    add a link to a live network
  freqlab export NETWORK model.lp           write its integer programme
  freqlab tune +grid=NAME                   search a method's parameters, and test the best
  freqlab report results                    rebuild the reports from the store
  freqlab show results RUN_ID --rerun       one stored run, and whether it repeats
  freqlab ui results                        browse the runs in MLflow
  freqlab track results                     bring MLflow up to date
  freqlab merge results other-results       add another machine's runs
  freqlab pack results paper.zip            all that a reviewer needs, in one file
  freqlab repeat paper.zip                  compute a pack's runs again, and compare

Each command has its own --help. A sweep takes Hydra overrides, such as out=results,
budget=quick|standard|full, seeds=5, methods=lns,sa, methods.lns.size=8, ray.num_cpus=N,
ray.address=HOST:PORT|auto and mlflow.uri=URI|env.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from solvers.model.errors import require, unknown

_OWN_GRID = "put your grid in DIR/grid/NAME.yaml, and launch +grid=NAME --config-dir DIR"
_NOT_OURS = {
    **dict.fromkeys(("--config-name", "-cn", "--config-path", "-cp"), _OWN_GRID),
    **dict.fromkeys(("--shell-completion", "-sc"), "--cfg job lists the keys"),
    "--experimental-rerun": "use freqlab show RESULTS RUN_ID --rerun",
}
"""Hydra's flags that freqlab lacks, and what to do instead."""
_TOPICS = ("all", "config", "defaults", "defaults-tree", "plugins", "searchpath")


def refusal(words: Sequence[str]) -> str | None:
    flags = (word.partition("=")[0] for word in words)
    return next((f"freqlab has no {flag}: {_NOT_OURS[flag]}" for flag in flags if flag in _NOT_OURS), None)


def define(parser: ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    parser.add_argument("--config-dir", "-cd", type=Path, metavar="DIR", help="holds your grid/NAME.yaml and methods")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--multirun", "-m", action="store_true", help="launch once with each value of KEY=A,B")
    mode.add_argument("--run", "-r", action="store_true", help="launch once, which is the default")
    shown = parser.add_mutually_exclusive_group()
    shown.add_argument("--cfg", "-c", choices=("job", "hydra", "all"), help="print the config, and run nothing")
    shown.add_argument("--info", "-i", nargs="?", const="all", metavar="TOPIC", help=f"one of {', '.join(_TOPICS)}")
    parser.add_argument("--package", "-p", metavar="KEY", help="with --cfg: only this part")
    parser.add_argument("--resolve", action="store_true", help="with --cfg: fill in each ${...}")
    parser.add_argument("--version", action="store_true", help="print freqlab's version")
    parser.add_argument("--hydra-help", action="help", help="the same as --help")


def run(options: Namespace) -> int:
    if options.version:
        from importlib.metadata import version

        print(f"freqlab {version('freqlab')}")
        return 0

    from pipeline.grids.config import compose_requests

    require(options.cfg or not (options.package or options.resolve), "--package and --resolve need --cfg job")
    if options.cfg or options.info:
        return _show(options)
    requests = compose_requests(options.overrides, options.config_dir, options.multirun)

    from pipeline.sweep import sweep

    return sweep(*requests)


def _show(options: Namespace) -> int:
    from pipeline.grids.config import is_multirun
    from pipeline.grids.overrides import jobs_of
    from pipeline.grids.showing import config_text, info_text

    words, topic = options.overrides, options.info
    if topic and "=" in topic:  # `--info +grid=smoke`
        words, topic = [topic, *words], "all"
    if topic and topic not in _TOPICS:
        raise unknown("topic of --info", topic, _TOPICS)
    texts = [
        info_text(job, options.config_dir, topic)
        if topic
        else config_text(job, options.config_dir, options.cfg, options.package, options.resolve)
        for job in jobs_of(words, options.multirun or is_multirun(words))
    ]
    print("---\n".join(texts), end="")
    return 0
