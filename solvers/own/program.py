"""An outside program as a method. It gets a folder of tables, writes a plan, and is stopped at its limit."""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

from solvers.compiled import stopwatch
from solvers.formats.detect import read_plan
from solvers.formats.tables.folder import write_folder
from solvers.model.errors import WrongResultError
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.plan import to_frequencies
from solvers.model.search import Search
from solvers.model.solution import Found

PLACEHOLDERS = ("instance", "plan", "seed", "seconds", "objective", "workers")
ASKED_AT, KILLED_AT = 1.04, 1.10
"""Shares of the limit, for SIGTERM and SIGKILL. A program that ends by its own clock needs a moment to write."""
IDLE_SECONDS = 5.0
"""One that uses no CPU time for so long, or for the length of its limit, would never reach that."""
GLANCE = 0.004
_GUARD = '(read -r _ || kill -s KILL -- "-$0") 2> /dev/null; :'
"""Ends a group if this process dies before it says that it has. Ray kills a worker's children, but not theirs."""


def run_program(
    instance: Instance, search: Search, words: Callable[[dict[str, object]], list[str]], cwd: Path | None = None
) -> Found:
    """`words` fills in the placeholders. No shell reads them. Only the program's own time counts."""
    with stopwatch.loading(), tempfile.TemporaryDirectory(prefix="freqlab-command-") as folder:
        write_folder(tables := Path(folder, "instance"), instance)
        plan, objective = Path(folder, "plan.csv"), search.pursued
        values = tables, plan, search.seed, f"{search.seconds:g}", objective.name, search.workers
        command = words(dict(zip(PLACEHOLDERS, values, strict=True)))
        with stopwatch.supervising():
            status = _supervise(command, search, cwd)
        if status:
            raise WrongResultError(f"{command[0]} ended with the status {status}")
        if not plan.is_file():
            ending = "ended" if status == 0 else "was stopped at its limit"
            raise WrongResultError(f"{command[0]} {ending}, and had written no plan to {{plan}}")
        frequencies = to_frequencies(instance, read_plan(plan, instance))
        if (cost := family_of(instance).score(instance, frequencies, objective).objective) is not None:
            search.record(cost)
        return Found(frequencies, cost, {"stopped_at_limit": status is None})


def _supervise(command: list[str], search: Search, cwd: Path | None) -> int | None:
    """Its exit status, or None if it was stopped. What it has started ends with it."""
    clock = stopwatch.descendants.cpu_seconds if search.budget.of_cpu else time.monotonic
    began = clock()
    process, limit = subprocess.Popen(command, stdin=subprocess.DEVNULL, cwd=cwd, process_group=0), search.seconds
    assert limit

    family: set[psutil.Process] = set()
    """Some may have left its group."""

    def used() -> float:
        return clock() - began

    def send(number: int) -> None:
        stopwatch.cpu_seconds(fresh=True)  # an orphan takes its time with it
        with suppress(psutil.Error):
            family.update(psutil.Process(process.pid).children(recursive=True) if process.returncode is None else ())
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, number)
        for child in family:
            with suppress(psutil.Error, ProcessLookupError):
                if os.getpgid(child.pid) != process.pid:
                    child.send_signal(number)

    guard = subprocess.Popen(["/bin/sh", "-c", _GUARD, str(process.pid)], stdin=subprocess.PIPE, process_group=0)
    try:
        if _ends(process, used, ASKED_AT * limit):
            return process.returncode
        send(signal.SIGTERM)
        _ends(process, used, max(KILLED_AT * limit, used() + (KILLED_AT - ASKED_AT) * limit / 2))
        return None
    finally:
        send(signal.SIGKILL)
        process.wait()
        guard.communicate(b"\n")


def _ends(process: subprocess.Popen, used: Callable[[], float], until: float) -> bool:
    """By itself, before it has used so much."""
    busy, since, patience = 0.0, time.monotonic(), max(IDLE_SECONDS, until)
    listing = since
    while process.poll() is None:
        if is_due := time.monotonic() > listing:  # on a busy machine, the stopwatch seldom looks for new processes
            listing += until / 4
        if (now := stopwatch.descendants.cpu_seconds(fresh=is_due)) > busy:
            busy, since = now, time.monotonic()
        if (left := until - used()) <= 0 or time.monotonic() - since > patience:
            return False
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(GLANCE, left / (2 * (psutil.cpu_count() or 1))))
    return True
