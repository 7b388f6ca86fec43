"""The program that runs toulbar2. It is started by its path, and imports nothing of freqlab, so that it starts quickly.

Each job is solved in a fork, whose log is passed on as it comes: ("bound", cost), ("plan", options), and, unless the
fork is cut short, ("searched", whether to the end, backtracks). The last message is ("end", CPU seconds, failure).
Any message stops the job. The program ends when its connection closes.
"""

import ctypes
import os
import re
import resource
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

import numpy as np

_BOUND = re.compile(rb"(?:Optimality gap: |Initial lower and upper bounds: |--- +done +cost = )\[(\d+),")
_END = re.compile(rb"searched (\d) (\d+)")
_SET_PARENT_DEATH_SIGNAL = 1


def _tables(job: dict[str, Any], options: list[np.ndarray]) -> Iterator[tuple[int, int, np.ndarray]]:
    width = job["own"].shape[1]
    for one, other, at, reach in job["edges"].tolist():
        mine, theirs = options[one][:, None], options[other]
        if reach:
            yield one, other, np.append(job["costs"][at : at + reach], 0)[np.abs(mine - theirs).clip(max=reach)]
        else:
            yield one, other, job["costs"][at + mine * width + theirs]


def _solve(toulbar2: Any, job: dict[str, Any], options: list[np.ndarray]) -> None:
    settings = toulbar2.option
    settings.verbose, settings.showSolutions, settings.decimalPoint = 0, 1, 0
    settings.setVarOrder("-3")  # the decomposition by least fill-in
    for name, value in job["settings"].items():
        setattr(settings, name, value)
    solver = toulbar2.Solver()
    network, least = solver.wcsp, job["cutoff"]
    own = [costs[usable] for costs, usable in zip(job["own"], options, strict=True)]
    mirrored, pull = job["mirror"] and all(np.array_equal(costs, costs[::-1]) for costs in own), np.zeros(len(own))
    try:
        for variable, costs in enumerate(own):
            network.makeEnumeratedVariable(f"x{variable}", 0, len(costs) - 1)
        for one, other, table in _tables(job, options):
            network.postBinaryConstraint(one, other, table.ravel().tolist())
            mirrored = mirrored and np.array_equal(table, table[::-1, ::-1])
            pull[[one, other]] += table.mean()
        if mirrored:  # each plan costs the same when the band is turned upside down, so half of them will do
            costs = own[pull.argmax()]
            costs[(len(costs) + 1) // 2 :] = job["cutoff"]
        for variable, costs in enumerate(own):
            network.postUnaryConstraint(variable, costs.tolist())
        network.updateDUb(job["cutoff"])
        toulbar2.check()
        network.sortConstraints()
        if solver.solve():
            least = round(solver.solutionValue())
            os.write(1, f"\nNew solution\n{' '.join(map(str, solver.solution()))}\n".encode())
    except toulbar2.Contradiction:
        pass  # no plan is below the cutoff
    finished = not settings.limited and solver.getNbBacktracks() <= settings.backtrackLimit
    proved = f"Optimality gap: [{least}," * finished
    os.write(1, f"\n{proved}\nsearched {finished:d} {solver.getNbBacktracks()}\n".encode())


def _fork(toulbar2: Any, job: dict[str, Any], options: list[np.ndarray], connection: Connection) -> tuple[int, int]:
    """The child's pid, and its log."""
    log, writing = os.pipe()
    if pid := os.fork():
        os.close(writing)
        return pid, log
    try:
        connection.close()
        os.close(log)
        os.dup2(writing, 1)
        os.dup2(writing, 2)
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
            limits = resource.getrlimit(resource.RLIMIT_DATA)
            most = min(limit for limit in (job["memory"], *limits) if limit >= 0)
            resource.setrlimit(resource.RLIMIT_DATA, (most, limits[1]))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        _solve(toulbar2, job, options)
    except Exception as error:
        os.write(1, f"\n{type(error).__name__}: {error}\n".encode())
    finally:
        os._exit(0)


def _relay(toulbar2: Any, job: dict[str, Any], connection: Connection) -> None:
    options = [np.flatnonzero(usable) for usable in job["usable"]]
    pid, log = _fork(toulbar2, job, options, connection)
    failure, rest, last = "", b"", b""
    try:
        while connection not in wait([connection, log]):
            if not (text := os.read(log, 2**16)):
                failure = "" if _END.match(last) else f"its last words were '{last.decode(errors='replace')}'"
                break
            *lines, rest = (rest + text).split(b"\n")
            for line in filter(None, lines):
                if last.startswith(b"New solution") and b":" not in line:  # with colons, it is a doll's own
                    connection.send(("plan", [own[int(k)] for own, k in zip(options, line.split(), strict=True)]))
                elif found := _BOUND.match(line):
                    connection.send(("bound", int(found[1])))
                elif found := _END.match(line):
                    connection.send(("searched", found[1] == b"1", int(found[2])))
                last = line
    finally:
        os.kill(pid, signal.SIGKILL)
        os.close(log)
        usage = os.wait4(pid, 0)[2]
    connection.send(("end", usage.ru_utime + usage.ru_stime, failure))


def serve(connection: Connection) -> None:
    from pytoulbar2 import pytb2

    with suppress(EOFError, ConnectionError):
        connection.send(("ready",))
        while True:
            if job := connection.recv():
                _relay(pytb2, job, connection)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
