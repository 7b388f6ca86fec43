"""A grid of methods that misbehave on demand, and ways to watch a sweep from outside."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import pandas as pd

from pipeline.records.store import Store
from pipeline.tracking.tracker import Tracker
from tests.support.files import write_grid

METHODS = """
import ctypes, os, platform, sys, time
import numpy as np
import solvers

def nap(network, search, seconds=0.2):
    time.sleep(seconds)
    plan = [int(network.domain(k)[0]) for k in range(len(network.ids))]
    return solvers.Found(plan, None, {"code": solvers.__file__, "threads": os.environ.get("NUMBA_NUM_THREADS")})

def held(network, search, gate=""):
    open(f"{gate}.{platform.node()}", "w").close()
    while not os.path.exists(gate):
        time.sleep(0.05)
    return drawn(network, search)

def drawn(network, search, shift=0):
    draw = np.random.default_rng(search.seed + shift)
    plan = {name: draw.choice(network.domain(k)) for k, name in enumerate(network.ids)}
    return solvers.Found(list(plan.values()), solvers.check(network, plan).objective)

def chatty(network, search):
    import beside
    print("plain", open("note.txt").read(), beside.WORD)
    print("error", file=sys.stderr)
    ctypes.CDLL(None).puts(b"native")
    list(search.map(lambda seed: print("from seed", seed), [1, 2]))
    if search.seed:
        print("x" * 2**21 + "end")
    return drawn(network, search)

def marking(network, search, folder=""):
    found = nap(network, search)
    open(os.path.join(folder, str(search.seed)), "w").close()
    return found

def hang(network, search):
    print("stuck")
    while True:
        try:
            time.sleep(1)
        except Exception:
            pass

def spin(network, search):
    with search.warm_up():
        time.sleep(1)
    sum(range(10**15))

def crash(network, search):
    print("last words")
    ctypes.string_at(0)

def hog(network, search):
    np.ones(2**28)

def die_once(network, search, mark=""):
    if not os.path.exists(mark):
        open(mark, "w").close()
        os.kill(os.getpid(), 9)
    return nap(network, search)
"""


def own_sweep(folder, methods="[{_target_: methods.nap}]", seeds=1, out="out", mlflow=False):
    """The arguments of a sweep over METHODS."""
    (folder / "methods.py").write_text(METHODS)
    study = f"{{instances: [fappg/01_0016], methods: {methods}, work: 1, cpu_seconds: null, seeds: {seeds}}}"
    write_grid(folder, "own", f"studies:\n  own: {study}")
    return ["+grid=own", "--config-dir", str(folder), f"out={folder / out}", f"mlflow.enabled={mlflow}"]


DRAWN = "[{_target_: methods.drawn}]"
SMOKE = ("+grid=smoke", "data=null", "studies.dynamic.axes.repair=[rep-lbb,rep]")
"""Without the one repair that takes as long as all other runs together."""


def runs_of(out, grid="smoke"):
    return pd.read_parquet(out / grid / "runs.parquet")


def client_of(out, uri=None):
    with Tracker(out, uri) as tracker:
        return tracker.client


def tracked(out, uri=None, key="run_id", where=""):
    client = client_of(out, uri)
    experiments = [experiment.experiment_id for experiment in client.search_experiments()]
    return [run for run in client.search_runs(experiments, where) if key in run.data.tags]


def files_with(text, folder):
    return [file for file in folder.rglob("*") if file.is_file() and text.encode() in file.read_bytes()]


def stored(out):
    return len(Store(out).finished())


def wait_until(condition, process=None, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert process is None or process.poll() is None, process.stderr.read()
        assert time.monotonic() < deadline
        time.sleep(0.03)


def survivors(process):
    """The living processes of the session that `started` gave to this one."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            if os.getsid(int(entry.name)) == process.pid and (entry / "stat").read_text().rpartition(") ")[2][0] != "Z":
                found.append(int(entry.name))
        except OSError:
            continue
    return found


def can_trace():
    return shutil.which("strace") and subprocess.run(["strace", "-o", "/dev/null", "true"]).returncode == 0
