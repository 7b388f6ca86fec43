"""What surrounds a running command: the library's warnings about input, and being told to end."""

import os
import signal
import stat
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solvers.model.errors import InputWarning, UnreadFileWarning

if TYPE_CHECKING:
    from solvers.model.search import Search

warned: list[str] = []
"""The warnings of the command that is running, for `--json`."""


@contextmanager
def printing_warnings(options: Namespace) -> Iterator[None]:
    """A file beside the tables is not called unread if the command names it, as its plan for example."""
    named = {
        os.path.realpath(value)
        for key, value in vars(options).items()
        if isinstance(value, Path) and key not in ("instance", "sheet")
    }
    warned.clear()

    def show(message: Warning | str, *more: Any, **keywords: Any) -> None:
        if not isinstance(message, InputWarning):
            return usual(message, *more, **keywords)
        is_used = isinstance(message, UnreadFileWarning) and os.path.realpath(message.path) in named
        if not is_used and str(message) not in warned:
            warned.append(str(message))
            print(f"warning: {message}", file=sys.stderr, flush=True)

    with warnings.catch_warnings(action="always", category=InputWarning):
        usual, warnings.showwarning = warnings.showwarning, show
        yield


def on_termination(handler: Callable[[int, Any], Any]) -> None:
    """For `kill`, and for a terminal that closes unless `nohup` has turned that off."""

    def hang_up(number: int, frame: Any) -> None:
        signal.signal(signal.SIGHUP, lambda *_: None)  # the terminal and its shell each send one
        for stream in (1, 2):
            if stat.S_ISCHR(os.fstat(stream).st_mode) and not os.isatty(stream):  # closed, so printing would fail
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        handler(number, frame)

    signal.signal(signal.SIGTERM, handler)
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        signal.signal(signal.SIGHUP, hang_up)


def stopping_at_signals(search: "Callable[[], Search | None]") -> None:
    """The first Ctrl-C ends a search that has begun, which keeps its best plan. Any other ends the command."""

    def stop(number: int, _: object) -> None:
        if (own := search()) is None or (own.stopped and number != signal.SIGHUP):
            raise KeyboardInterrupt
        own.stop()

    signal.signal(signal.SIGINT, stop)
    on_termination(stop)
