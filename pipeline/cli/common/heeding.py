"""Printing the library's warnings about input, and keeping them for `--json`."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

heard: list[str] = []
"""The warnings of the command that is running."""


@contextmanager
def heeding(options: Namespace) -> Iterator[None]:
    """A file beside the tables is not called unread if the command names it, as its plan for example."""
    from solvers.model.errors import InputWarning, UnreadFileWarning

    named = {
        os.path.realpath(value)
        for key, value in vars(options).items()
        if isinstance(value, Path) and key not in ("instance", "sheet")
    }
    heard.clear()

    def show(message: Warning | str, *more: Any, **keywords: Any) -> None:
        if not isinstance(message, InputWarning):
            return usual(message, *more, **keywords)
        is_used = isinstance(message, UnreadFileWarning) and os.path.realpath(message.path) in named
        if not is_used and str(message) not in heard:
            heard.append(str(message))
            print(f"warning: {message}", file=sys.stderr, flush=True)

    with warnings.catch_warnings(action="always", category=InputWarning):
        usual, warnings.showwarning = warnings.showwarning, show
        yield
