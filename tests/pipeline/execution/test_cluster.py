"""Sweeps on a head and two workers, started here on loopback."""

import os
import signal
import socket
import sys
from types import SimpleNamespace

import pytest

from tests.pipeline.sweeps import own_sweep, runs_of, stored, wait_until
from tests.support.program import ROOT, free_port, freqlab, started


@pytest.fixture(scope="module")
def cluster():
    with started(program=[sys.executable, ROOT / "scripts" / "loopback_cluster.py"]) as process:
        lines = [process.stdout.readline().split() for _ in range(3)]
        assert all(lines), process.stderr.read()
        token, address = lines[2][0].partition("=")[2], lines[2][-1]
        yield SimpleNamespace(workers=[int(line[-1]) for line in lines[:2]], address=address, token=token)


def test_code_and_instances_travel_with_the_job(cluster, tmp_path):
    result = freqlab(*own_sweep(tmp_path, seeds=3), cluster.address, RAY_AUTH_TOKEN=cluster.token)
    assert result.returncode == 0, result.stderr
    runs = runs_of(tmp_path / "out", "own")
    assert runs.code.str.contains("runtime_resources").all()
    assert set(runs.threads) == {"1"}


def test_a_wrong_token_is_named(cluster, tmp_path):
    result = freqlab(*own_sweep(tmp_path), cluster.address, RAY_AUTH_TOKEN="0" * 64)
    assert result.returncode == 2 and "RAY_AUTH_TOKEN: it is missing or wrong" in result.stderr


def test_other_package_versions_are_named(cluster, tmp_path):
    (tmp_path / "scipy-0.1.dist-info").mkdir()
    (tmp_path / "scipy-0.1.dist-info" / "METADATA").write_text("Name: scipy\nVersion: 0.1\n")
    result = freqlab(*own_sweep(tmp_path), cluster.address, RAY_AUTH_TOKEN=cluster.token, cwd=tmp_path)
    assert result.returncode == 1 and ", not 0.1" in result.stderr and "has scipy" in result.stderr
    assert stored(tmp_path / "out") == 0


def test_another_python_is_named(cluster, tmp_path):
    pretend = "import ray._private.utils as u, ray\nu.compute_version_info = lambda: (ray.__version__, '3.99.0')"
    (tmp_path / "sitecustomize.py").write_text(pretend)
    result = freqlab(*own_sweep(tmp_path), cluster.address, RAY_AUTH_TOKEN=cluster.token, PYTHONPATH=str(tmp_path))
    assert result.returncode == 2 and "Python: 3.99.0" in result.stderr


def test_a_dead_or_mute_address_is_named(tmp_path):
    dead = freqlab(*own_sweep(tmp_path), f"ray.address=127.0.0.1:{free_port()}")
    assert dead.returncode == 2 and "no Ray cluster answers" in dead.stderr
    with socket.create_server(("127.0.0.1", 0)) as server:
        mute = freqlab(*own_sweep(tmp_path), f"ray.address=127.0.0.1:{server.getsockname()[1]}", RAY_AUTH_TOKEN="0")
    assert mute.returncode == 2 and "cannot join" in mute.stderr


def test_losing_a_node_changes_no_result(cluster, smoke, tmp_path):
    command = ("+grid=smoke", f"out={tmp_path}", "mlflow.enabled=false", cluster.address)
    with started(*command, RAY_AUTH_TOKEN=cluster.token) as sweep:
        wait_until(lambda: stored(tmp_path) >= 3, sweep)
        os.killpg(cluster.workers[0], signal.SIGKILL)
        assert stored(tmp_path) < len(runs_of(smoke)) - 2
        assert sweep.wait(300) == 0, sweep.stderr.read()
    columns = ["run_id", "status", "objective", "span"]
    assert runs_of(tmp_path)[columns].equals(runs_of(smoke)[columns])
