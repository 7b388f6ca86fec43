"""Write the integer programme of an instance as an LP or MPS file, for a solver of your own.

freqlab export my-network model.lp --objective order
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from pipeline.cli.common.naming import define_instance, load_instance


def define(parser: ArgumentParser) -> None:
    define_instance(parser)
    parser.add_argument("file", type=Path, metavar="FILE", help="its name ends in .lp or .mps")
    parser.add_argument("--objective", default="interference", metavar="O", help="default: interference")


def run(options: Namespace) -> int:
    from pipeline.cli.common.outputs import require_writable
    from solvers.core.errors import require
    from solvers.exact.export import programme_text
    from solvers.formats.files import write_atomically

    kind = options.file.suffix.lower()
    require(kind in (".lp", ".mps"), f"{options.file}: the name must end in .lp or .mps")
    require_writable(options.file, options.instance)
    instance = load_instance(options.instance, frequencies=options.frequencies, results=options.results)
    write_atomically(options.file, programme_text(instance, options.objective, kind == ".mps"))
    print(f"written to {options.file}")
    return 0
