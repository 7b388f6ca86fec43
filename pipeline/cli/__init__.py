"""The command line. A command's module imports what it needs only when it runs, so help is instant."""

import argparse
import atexit
import errno
import gc
import importlib
import io
import os
import signal
import sys
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from typing import NoReturn

from pipeline import HeadLostError, SweepError
from pipeline.cli.common.running import on_termination, printing_warnings
from pipeline.passwords import hidden
from solvers.formats.files import decoding
from solvers.model.errors import InputError, WrongResultError

COMMANDS = (
    "plan", "audit", "solve", "check", "derive", "generate", "deployment", "export", "list", "fetch", "tune",
    "report", "show", "ui", "track", "merge", "pack", "repeat",
)  # fmt: skip


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(hidden(message))


def main(arguments: Sequence[str] | None = None) -> int:
    words = [*(sys.argv[1:] if arguments is None else arguments)]  # `list` is one of this package's modules
    name = words.pop(0) if words and words[0] in COMMANDS else "sweep"
    # Collecting garbage among the libraries' objects, and again at exit, takes a fifth of a start.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    command = importlib.import_module(f"pipeline.cli.{name}")
    parser = _ArgumentParser(
        prog="freqlab" if name == "sweep" else f"freqlab {name}",
        description=command.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    command.define(parser)
    if name == "sweep" and not words:
        parser.print_help(sys.stderr)
        return 2
    if name == "sweep" and words[0].isalpha():
        near = "".join(f" Did you mean '{word}'?" for word in get_close_matches(words[0], COMMANDS, n=1))
        return _stop(f"unknown command '{words[0]}'.{near} Choose from: {', '.join(COMMANDS)}, or +grid=NAME.", 2)
    if name == "sweep" and (hint := command.refusal(words)):
        return _stop(hint, 2)
    options = parser.parse_args(words) if name == "deployment" else parser.parse_intermixed_args(words)

    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may have letters that the terminal lacks
    signal.signal(signal.SIGINT, signal.default_int_handler)
    on_termination(signal.default_int_handler)
    try:
        return _run(command.run, options)
    except KeyboardInterrupt:
        resume = " Finished runs are stored: repeat the same command to resume."
        resume *= name in ("sweep", "tune", "repeat")
        print(f"interrupted.{resume}", file=sys.stderr)
        return 130


def _run(command: Callable[[argparse.Namespace], int], options: argparse.Namespace) -> int:
    """An expected error becomes one message and an exit status."""
    try:
        with printing_warnings(options), decoding(getattr(options, "encoding", None)):
            status = int(command(options))
        sys.stdout.flush()
        return status
    except InputError as error:
        return _stop(str(error), 2)
    except HeadLostError as error:
        _stop(str(error), 1)
        sys.stdout.flush()
        os._exit(1)
    except (SweepError, WrongResultError) as error:
        return _stop(str(error), 1)
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EACCES):
            raise
        cause = "the disk is full" if error.errno in (errno.ENOSPC, errno.EDQUOT) else f"cannot write: {error}"
        return _stop(f"{cause}. Everything stored so far is intact; repeat the command to go on.", 1)


def _stop(message: str, status: int) -> int:
    print(f"error: {hidden(message)}", file=sys.stderr)
    return status
