"""toulbar2 on a patch of a cost network, with the search's budget and its Ctrl-C."""

import math
import os
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from multiprocessing import Pipe
from typing import Any, NamedTuple

import numpy as np

from solvers.compiled import stopwatch
from solvers.exact.toulbar2 import helper
from solvers.exact.toulbar2.terms import Patch
from solvers.model.arrays import ints
from solvers.model.search import Search

MOST_ENTRIES = 2**26
"""In all tables. toulbar2 needs about 10 bytes for each."""
MEMORY = 4 * 2**30
"""Bytes. A search that has remembered more than this ends with the bound that it has."""
MOST_GRAINS = 2**46
"""In a cutoff. Floats are exact far beyond this, and toulbar2 adds up multiples of it in 64 bits."""
WORK_A_START, WORK_A_JOB, WORK_AN_ENTRY = 0.2, 0.005, 2e-7
WORK_A_BACKTRACK, WORK_A_NEIGHBOURING_ENTRY = 4e-6, 1.2e-8
"""A backtrack counts the first for each variable, and the second for each table entry of an average variable."""
GLANCE = 0.02
"""Seconds between two looks at the budget."""

BEST_FIRST = {"btdMode": 1}
DEPTH_FIRST = {"btdMode": 1, "hbfs": 0, "hbfsGlobalLimit": 0}
RUSSIAN_DOLLS = DEPTH_FIRST | {"btdMode": 3}
VIRTUAL_ARC_CONSISTENCY = {"vac": 1}


class Proof(NamedTuple):
    bound: float
    """No plan costs less."""
    choice: np.ndarray | None
    """The best plan below the cutoff, if one was found."""
    finished: bool


def finest_grain(patch: Patch, cutoff: float) -> float:
    """The unit in which costs are counted. Only real numbers and huge ones lose anything by it."""
    costs = np.append(patch.own, patch.costs)
    costs = costs[(costs > 0) & (costs <= cutoff)]
    least = math.ldexp(1, math.frexp(cutoff / MOST_GRAINS)[1])
    if least <= 1 and (costs % 1 == 0).all():
        return float(np.gcd.reduce(ints(costs)) or 1)
    return least


class Toulbar2(AbstractContextManager["Toulbar2"]):
    """One process, for one job at a time. It starts with the first job, and ends with `close`."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> None:
        self._connection, theirs = Pipe()
        # In a session of its own, it hears nothing of a terminal's Ctrl-C.
        self._process = subprocess.Popen(
            [sys.executable, "-P", helper.__file__, str(theirs.fileno())],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            start_new_session=True,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        theirs.close()
        with stopwatch.loading():
            self._connection.recv()

    def close(self) -> None:
        if self._process:
            self._connection.close()
            try:
                self._process.wait(GLANCE * 20)
            except subprocess.TimeoutExpired:
                os.killpg(self._process.pid, signal.SIGKILL)
                self._process.wait()
            self._process = None

    def solve(
        self,
        patch: Patch,
        cutoff: float,
        search: Search,
        settings: dict[str, int],
        grain: float = 0,
        mirror: bool = False,
        watch: Callable[[Proof], None] = lambda proof: None,
    ) -> Proof:
        """Look for the best plan below `cutoff`. Each cost is rounded down to a multiple of `grain`.

        `mirror` lets it leave out half of the plans where they are mirror images of the others. `watch` hears of
        each step forward.
        """
        grain = grain or finest_grain(patch, cutoff)
        top, entries = math.ceil(cutoff / grain), patch.entries
        a_backtrack = WORK_A_BACKTRACK * len(patch.own) + WORK_A_NEIGHBOURING_ENTRY * 2 * entries / len(patch.own)
        search.spend(WORK_A_JOB + WORK_AN_ENTRY * entries)
        if not search.running:
            return Proof(0, None, False)
        part = search.part(1)
        limit = {"backtrackLimit": int(part.work / a_backtrack)} if part.work else {}
        own, costs = (_in_grains(all_, grain, top) for all_ in (patch.own, patch.costs))
        job = {
            "own": own,
            "usable": patch.own < np.inf,
            "edges": np.column_stack([patch.one, patch.other, patch.at, patch.reach]),
            "costs": costs,
            "cutoff": top,
            "settings": settings | limit | {"seed": 1 + search.seed % 2**30},
            "mirror": mirror,
            "memory": MEMORY,
        }
        proof, work = Proof(0, None, False), None
        for kind, *told in self._messages(job, part):
            if kind == "plan":
                watch(proof := proof._replace(choice=ints(told[0])))
            elif kind == "bound":
                watch(proof := proof._replace(bound=max(proof.bound, grain * min(top, told[0]))))
            elif kind == "searched":
                proof, work = proof._replace(finished=told[0]), a_backtrack * told[1]
            else:
                search.spend(told[0] if work is None else work)
                if told[1]:
                    warnings.warn(f"toulbar2 gave up, so a bound may be weaker; {told[1]}", stacklevel=1)
        return proof

    def _messages(self, job: dict[str, Any], search: Search) -> Iterator[tuple[Any, ...]]:
        stopping, message = False, ("",)
        try:
            if self._process is None:
                self._start()
            self._connection.send(job)
            while message[0] != "end":
                if not stopping and not search.running:
                    stopping = True
                    self._connection.send(None)
                if self._connection.poll(GLANCE):
                    yield (message := self._connection.recv())
        except (EOFError, OSError):
            self.close()
            yield "end", WORK_A_START, "its process was ended, or could not start"


def _in_grains(costs: np.ndarray, grain: float, most: int) -> np.ndarray:
    """Rounded down. A cost that is no whole number may have been rounded up when it was summed, so it is shaved."""
    exact = (costs == np.floor(costs)) & (costs < 2**53)
    return np.minimum(np.floor(np.where(exact, costs, costs * (1 - 2**-48)) / grain), most)
