"""Check every plan of a pack, compute all of its runs again, and compare. This runs the pack's code, so trust that.

  freqlab repeat paper.zip
  freqlab repeat paper.zip out=review data=DIR ray.address=auto

The exit status is 1 if a plan scores otherwise, a run fails that did not, or one that is repeatable differs.
Repeating the command resumes it.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from solvers.model.errors import require

KEYS = ("out", "data", "ray", "limits")


def define(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="PACK")
    described = "out (default: repeated), data, ray.* and limits.*, as in a sweep"
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help=described)


def run(options: Namespace) -> int:
    from pipeline.grids.config import compose_request
    from pipeline.grids.overrides import key_of

    for word in options.overrides:
        require(
            key_of(word).partition(".")[0] in KEYS, f"'{word}': a pack's runs are fixed; set only {', '.join(KEYS)}"
        )
    config = compose_request(["+grid=smoke", "out=repeated", *options.overrides]).config  # any grid has these keys

    from pipeline.reviewing import repeat

    return repeat(options.file.expanduser(), config)
