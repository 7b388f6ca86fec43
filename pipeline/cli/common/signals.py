"""Being told to end, by `kill` or by a terminal that closes."""

import os
import signal
import stat
from collections.abc import Callable
from typing import Any


def on_termination(handler: Callable[[int, Any], Any]) -> None:
    """For SIGTERM, and for SIGHUP unless `nohup` has turned that off."""

    def hang_up(number: int, frame: Any) -> None:
        signal.signal(signal.SIGHUP, lambda *_: None)  # the terminal and its shell each send one
        for stream in (1, 2):
            if stat.S_ISCHR(os.fstat(stream).st_mode) and not os.isatty(stream):  # closed, so printing would fail
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        handler(number, frame)

    signal.signal(signal.SIGTERM, handler)
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        signal.signal(signal.SIGHUP, hang_up)
