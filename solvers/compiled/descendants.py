"""The CPU time of the processes that this one has started, and of theirs, whether they have ended or not."""

import math
import os
import resource
import threading
import time
from contextlib import suppress

import psutil

READ_EVERY = 0.003
"""Seconds."""
LISTING_SHARE = 0.01
"""Finding new descendants goes through all processes of the machine, so it gets only this share of the time."""


class Descendants:
    def __init__(self) -> None:
        self.living: list[psutil.Process] = []
        """Parents come before their children. One that has lost its parent stays."""
        self._seconds, self._last, self._lock = 0.0, _of_the_ended(), threading.RLock()
        self._reading_due = self._listing_due = -math.inf

    def cpu_seconds(self, fresh: bool = False) -> float:
        """Unless `fresh`, it may lag a little. It never falls, though an orphan takes its time with it when it ends."""
        with self._lock:
            now, has_any = time.monotonic(), bool(self.living) or _has_children()
            if has_any and (fresh or now > self._listing_due):
                began = time.thread_time()
                self.living = list(dict.fromkeys([*self.living, *psutil.Process().children(recursive=True)]))
                self._listing_due = now + (time.thread_time() - began) / LISTING_SHARE
            if fresh or not has_any or now > self._reading_due:
                total, self._reading_due = self._total(), now + READ_EVERY
                self._seconds, self._last = self._seconds + max(0, total - self._last), total
            return self._seconds

    def _total(self) -> float:
        """The time of a child that ends moves to its parent, so all are then read again."""
        total = _of_the_ended()
        for process in self.living:
            try:
                total += _of_the_living(process)
            except (psutil.Error, OSError):
                self.living = [other for other in self.living if other is not process]
                return self._total()
        return total


def _of_the_living(process: psutil.Process) -> float:
    """With that of its ended children. psutil counts in hundredths, but on Linux each process has an exact clock."""
    times = process.cpu_times()
    own = time.clock_gettime(~process.pid << 3 | 2) if psutil.LINUX else times.user + times.system
    return own + times.children_user + times.children_system


def _of_the_ended() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _has_children() -> bool:
    """In a microsecond. Before Python 3.13, macOS cannot tell."""
    with suppress(ChildProcessError):
        if hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        return True
    return False
