"""On a file system that has no locks."""

import errno
import fcntl
import multiprocessing
import os
import socket
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from filelock import Timeout

from pipeline.records import locking
from pipeline.records.locking import locked
from solvers.compiled import jit
from tests.pipeline.sweeps import DRAWN, own_sweep, tracked, wait_until


@pytest.fixture(autouse=True)
def no_locks(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(fcntl, "lockf", refuse)


def is_busy(path):
    try:
        with locked(path, wait=False):
            return False
    except Timeout:
        return True


def kill_a_holder(path, machine):
    def die():
        socket.gethostname = lambda: machine
        with locked(path, wait=False):
            os.kill(os.getpid(), 9)

    holder = multiprocessing.get_context("fork").Process(target=die)
    holder.start()
    holder.join()


def test_writers_take_turns_and_leave_nothing(tmp_path):
    count = tmp_path / "count"
    count.write_text("0")

    def add(_):
        with locked(tmp_path, wait=True):
            before = int(count.read_text())
            time.sleep(0.005)
            count.write_text(str(before + 1))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, range(20)))
    assert count.read_text() == "20" and list(tmp_path.iterdir()) == [count]


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_killed_holder_is_replaced_at_once(tmp_path):
    kill_a_holder(tmp_path / "lock", socket.gethostname())
    assert (tmp_path / ".lock.lease").exists() and not is_busy(tmp_path / "lock")


@pytest.mark.filterwarnings("ignore:.*fork")
def test_another_machines_lease_holds_until_it_is_no_longer_renewed(tmp_path, monkeypatch):
    monkeypatch.setattr(locking, "STALE_SECONDS", 1.0)
    monkeypatch.setattr(locking, "RENEW_SECONDS", 0.4)
    kill_a_holder(tmp_path / "lock", "elsewhere")
    os.utime(lease := tmp_path / ".lock.lease")
    assert is_busy(tmp_path / "lock")
    os.utime(lease, (0, 0))
    with locked(tmp_path / "lock", wait=False):
        os.utime(lease, (0, 0))
        wait_until(lambda: lease.stat().st_mtime, seconds=20)
        with ThreadPoolExecutor(1) as other:
            assert other.submit(is_busy, tmp_path / "lock").result()


def test_a_sweep_and_a_deployment_work(launch, tmp_path):
    out = tmp_path / "ré sults?, (%20)"
    launch(*own_sweep(tmp_path, DRAWN, seeds=2, out=out.name, mlflow=True))
    assert len(tracked(out)) == 2
    with closing(sqlite3.connect(out / "mlflow.db")) as database:
        assert database.execute("PRAGMA journal_mode").fetchone() == ("delete",)
    (out / "mlflow.db.lock").mkdir()  # how SQLite locks here
    assert "database is locked" in launch("track", out, status=1)
    os.utime(out / "mlflow.db.lock", (0, 0))
    launch("track", out)
    with locked(out / "store" / "lock", wait=False):
        assert "another sweep" in launch(*own_sweep(tmp_path, DRAWN, out=out.name), status=2)

    launch("deployment", "init", "net.json")


def doubled(number):
    return 2 * number


def test_the_compiler_works(tmp_path, monkeypatch):
    """The cache is empty, so its lock is asked for."""
    monkeypatch.setattr(jit, "_folder_of", lambda module: tmp_path)
    assert jit.compiled(doubled)(21) == 42
