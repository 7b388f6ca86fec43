"""The manual's own commands, on three hosts in network namespaces. The tests share one cluster, and go in order."""

import os
import re
import secrets
import shlex
import signal
import time
from types import SimpleNamespace

import pytest

from pipeline.records.store import Store
from tests.pipeline.sweeps import own_sweep, runs_of, stored, wait_until
from tests.support.hosts import finished, network, why_not
from tests.support.program import ROOT

pytestmark = pytest.mark.skipif(bool(why_not()), reason=why_not() or "")

BY_HAND = (ROOT / "docs" / "clusters.md").read_text().partition("## By hand")[2].partition("\n## ")[0]
PREPARE, HEAD, WORKER, SWEEP = re.findall(r"^```sh\n(.*?)^```", BY_HAND, re.M | re.S)
IMPATIENT = {"initial_delay_ms": 0, "period_ms": 1000, "timeout_ms": 3000, "failure_threshold": 3}
"""By default Ray takes about a minute to give a node up. FREQLAB_PATIENT=1 leaves it at that."""


@pytest.fixture(scope="module")
def cluster():
    with network("head", "one", "two") as (switch, hosts):
        token = secrets.token_hex(32)
        for host in hosts:
            host.variables = {"HEAD": hosts[0].address, "CPUS": "1", "PYTHONPATH": str(ROOT) * (host is hosts[0])}
            host.variables["RAY_worker_niceness"] = "0"
            if not os.environ.get("FREQLAB_PATIENT"):
                host.variables |= {f"RAY_health_check_{name}": str(value) for name, value in IMPATIENT.items()}
            host.run(f"echo {token} > ray-token")
        hosts[0].run(PREPARE + HEAD)
        yield SimpleNamespace(switch=switch, head=hosts[0], one=hosts[1], two=hosts[2])


def start_sweep(host, arguments):
    return host.start(PREPARE + SWEEP.replace("+grid=paper budget=full", shlex.join(arguments)))


def hosts_in(out):
    return Store(out).read(["host"]).sort_by("finished_at")["host"].to_pylist()


def test_the_hosts_share_no_folder_and_have_no_way_out(cluster):
    cluster.head.run('touch ~/mark "$TMPDIR/mark" "$XDG_CACHE_HOME/mark"')
    assert "mark" not in cluster.one.run('ls ~ "$TMPDIR" "$XDG_CACHE_HOME"')
    for host in (cluster.head, cluster.one, cluster.two):
        assert [line.split()[0] for line in host.run("ip route").splitlines()] == ["10.77.0.0/24"]


def test_three_hosts_give_the_rows_of_one_machine_through_a_partition(cluster, tmp_path, launch):
    gate = tmp_path / "gate"
    methods = [{"_target_": "methods.held", "gate": str(gate)}, "greedy"]
    command, out = own_sweep(tmp_path, methods, seeds=12), tmp_path / "out"
    sweep = start_sweep(cluster.head, command)

    def until_said(text):
        wait_until(lambda: text in sweep.printed() or sweep.poll() is not None)
        assert text in sweep.printed()

    def until_holding(host):
        """Each CPU is then in a run that waits for the gate."""
        wait_until(lambda: (tmp_path / f"gate.{host.name}").exists() or sweep.poll() is not None)
        (tmp_path / f"gate.{host.name}").unlink()

    until_said("waiting for 3 nodes; the cluster has 1 CPU on 1 node")
    for joining in [host.start(PREPARE + WORKER) for host in (cluster.one, cluster.two)]:
        finished(joining)
    until_said("using 3 CPUs on 3 nodes: head (1), one (1), two (1)")
    until_holding(cluster.two)
    cluster.switch.run("ip link set dev two nomaster")
    until_said("two (1) left the cluster")
    cluster.switch.run("ip link set dev two master hub")
    wait_until(lambda: not cluster.two.pids("raylet"))
    cluster.two.run(PREPARE + WORKER)
    until_holding(cluster.two)
    gate.touch()
    assert finished(sweep).count("using 3 CPUs on 3 nodes") == 2
    assert set(hosts_in(out)) == {"head", "one", "two"}

    launch(*command, f"out={tmp_path / 'alone'}")
    together, alone = (runs_of(folder, "own").drop(columns="cpu_seconds") for folder in (out, tmp_path / "alone"))
    assert together.equals(alone) and len(together) == 24 and together.span.nunique() > 3
    plans = [Store(f).read(["plan"]).sort_by("run_id")["plan"].to_pylist() for f in (out, tmp_path / "alone")]
    assert plans[0] == plans[1]


def test_a_dead_head_is_named_and_nothing_finished_is_lost(cluster, tmp_path):
    marks, out = tmp_path / "marks", tmp_path / "out"
    marks.mkdir()
    command = own_sweep(tmp_path, [{"_target_": "methods.marking", "folder": str(marks)}], seeds=5000)
    sweep = start_sweep(cluster.head, command)
    wait_until(lambda: stored(out) >= 6 or sweep.poll() is not None)
    before = {int(mark.name) for mark in marks.iterdir()}
    for pid in cluster.head.pids("gcs_server"):
        os.kill(pid, signal.SIGKILL)
    killed = time.monotonic()
    assert sweep.wait(120) == 1
    print(f"the dead head was named after {time.monotonic() - killed:.1f} s")
    assert sweep.printed().splitlines()[-1].startswith("error: the Ray head at 10.77.0.1:6379 has not answered")
    assert "Traceback" not in sweep.printed() and ".cc:" not in sweep.printed()
    assert len(list(marks.iterdir())) - 3 <= stored(out) == len(Store(out).read([]))
    assert before <= set(Store(out).read(["seed"])["seed"].to_pylist())
