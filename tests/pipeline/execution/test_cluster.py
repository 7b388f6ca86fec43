"""Sweeps on a head and two workers, started here on loopback."""

import os
import signal
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest

from pipeline.execution import probe
from solvers import InputError
from tests.pipeline.sweeps import SMOKE, own_sweep, runs_of, stored, wait_until
from tests.support.program import ROOT, free_port, freqlab, started

SLOW_IMPORT = """
import sys, time
class Slow:
    def find_spec(self, name, *more):
        if name == "ray" and "-c" in sys.orig_argv:
            time.sleep(4)
sys.meta_path.insert(0, Slow())
if "-m" in sys.orig_argv:
    from pipeline.execution import probe
    probe.ANSWER_SECONDS = 3
"""
REQUESTS = """
import json, sys
from ray._raylet import GcsClient
from ray.autoscaler.v2.sdk import get_cluster_resource_state
client = GcsClient(address=sys.argv[1])
for _ in sys.stdin:
    wishes = get_cluster_resource_state(client).cluster_resource_constraints
    second = sum(request.count for wish in wishes for request in wish.resource_requests)
    first = len(json.loads(client.internal_kv_get(b"autoscaler_resource_request", None) or "[]"))
    print(first + second, flush=True)
"""
"""Prints the CPUs that are asked of either version of the autoscaler, once for each line that it reads."""


@pytest.fixture(scope="module")
def cluster():
    with started(program=[sys.executable, ROOT / "scripts" / "loopback_cluster.py"]) as process:
        lines = [process.stdout.readline().split() for _ in range(3)]
        assert all(lines), process.stderr.read()
        token, address = lines[2][0].partition("=")[2], lines[2][-1]
        yield SimpleNamespace(workers=[int(line[-1]) for line in lines[:2]], address=address, token=token)


def test_code_and_instances_travel_with_the_job(cluster, tmp_path):
    """Found through RAY_ADDRESS, by a driver whose `import ray` takes longer than the head may to answer."""
    (tmp_path / "sitecustomize.py").write_text(SLOW_IMPORT)
    variables = {"RAY_ADDRESS": cluster.address.partition("=")[2], "PYTHONPATH": f"{tmp_path}:{ROOT}"}
    result = freqlab(*own_sweep(tmp_path, seeds=3), "ray.address=auto", RAY_AUTH_TOKEN=cluster.token, **variables)
    assert result.returncode == 0, result.stderr
    assert "using 2 CPUs on 2 nodes" in result.stderr and "warning" not in result.stderr
    runs = runs_of(tmp_path / "out", "own")
    assert runs.code.str.contains("runtime_resources").all()
    assert set(runs.threads) == {"1"}


@pytest.mark.parametrize("variables", [{"RAY_AUTH_TOKEN": "0" * 64}, {}])
def test_a_wrong_or_missing_token_is_named(cluster, tmp_path, monkeypatch, variables):
    for name in ("RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH"):
        monkeypatch.delenv(name, raising=False)
    for name, value in {"HOME": str(tmp_path), "RAY_AUTH_MODE": "token", **variables}.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=r"RAY_AUTH_TOKEN: it is missing or wrong\. Ray also reads .*disabled\.$"):
        probe.probe(cluster.address.partition("=")[2])


def test_cpus_are_asked_for_while_there_is_a_backlog_and_given_back(cluster, tmp_path):
    """The head has no CPUs of its own."""
    gate, token = tmp_path / "gate", {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": cluster.token}
    command = [*own_sweep(tmp_path, [{"_target_": "methods.held", "gate": str(gate)}], seeds=40), cluster.address]
    program = [sys.executable, "-c", REQUESTS, cluster.address.partition("=")[2]]
    with subprocess.Popen(program, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | token) as state:

        def asked():
            state.stdin.write(b"\n")
            state.stdin.flush()
            return int(state.stdout.readline())

        with started(*command, "ray.max_cpus=25", "ray.min_cpus=3", **token) as sweep:
            wait_until(lambda: asked() == 25, sweep, 90)
            assert sweep.stderr.readline() == "waiting for 3 CPUs; the cluster has 2 CPUs on 2 nodes\n"
            sweep.kill()
        wait_until(lambda: asked() == 0, seconds=60)
        assert not list(tmp_path.glob("gate.*")), "it did not wait"
        with started(*command, **token) as sweep:
            wait_until(lambda: asked() == 40, sweep, 90)
            gate.touch()
            assert sweep.wait(90) == 0 and asked() == 0


def test_other_package_versions_are_named(cluster, tmp_path):
    (tmp_path / "scipy-0.1.dist-info").mkdir()
    (tmp_path / "scipy-0.1.dist-info" / "METADATA").write_text("Name: scipy\nVersion: 0.1\n")
    result = freqlab(
        *own_sweep(tmp_path), cluster.address, RAY_AUTH_TOKEN=cluster.token, PYTHONPATH=f"{tmp_path}:{ROOT}"
    )
    assert result.returncode == 1 and ", not 0.1" in result.stderr and "has scipy" in result.stderr
    assert stored(tmp_path / "out") == 0


def test_another_python_is_named(cluster, tmp_path):
    pretend = "import ray._private.utils as u, ray\nu.compute_version_info = lambda: (ray.__version__, '3.99.0')"
    (tmp_path / "sitecustomize.py").write_text(pretend)
    result = freqlab(*own_sweep(tmp_path), cluster.address, RAY_AUTH_TOKEN=cluster.token, PYTHONPATH=str(tmp_path))
    assert result.returncode == 2 and "Python: 3.99.0" in result.stderr


def test_a_dead_or_mute_address_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(probe, "ANSWER_SECONDS", 2)
    monkeypatch.setenv("RAY_AUTH_TOKEN", "0")
    monkeypatch.setenv("RAY_AUTH_MODE", "token")
    dead = freqlab(*own_sweep(tmp_path), f"ray.address=127.0.0.1:{free_port()}")
    assert dead.returncode == 2 and "no Ray cluster answers" in dead.stderr
    with socket.create_server(("127.0.0.1", 0)) as server, pytest.raises(InputError, match="cannot join"):
        probe.probe(f"127.0.0.1:{server.getsockname()[1]}")


def test_losing_a_node_changes_no_result(cluster, smoke, tmp_path):
    command = (*SMOKE, f"out={tmp_path}", "mlflow.enabled=false", cluster.address)
    with started(*command, RAY_AUTH_TOKEN=cluster.token) as sweep:
        wait_until(lambda: stored(tmp_path) >= 3, sweep)
        os.killpg(cluster.workers[0], signal.SIGKILL)
        assert stored(tmp_path) < len(runs_of(smoke)) - 2
        assert sweep.wait(300) == 0, sweep.stderr.read()
    columns = ["run_id", "status", "objective", "span"]
    assert runs_of(tmp_path)[columns].equals(runs_of(smoke)[columns])
