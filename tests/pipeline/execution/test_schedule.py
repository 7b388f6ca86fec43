"""What needs no cluster: counting CPUs, finding an address, and who is blamed for a lost task."""

import os
import sys
from collections import deque
from itertools import islice
from types import SimpleNamespace

import pytest
from ray._common.utils import get_ray_address_file
from ray.exceptions import NodeDiedError

from pipeline import HeadLostError, SweepError
from pipeline.execution import executor, schedule
from pipeline.execution.census import ClusterNode
from pipeline.execution.cpus import usable_cpus
from pipeline.execution.probe import address_of
from pipeline.grids.config import compose_request
from pipeline.grids.grid import expand
from solvers import InputError

V1, V2 = ("4:cpu,cpuacct:/job/step", "cgroup cgroup rw,cpu,cpuacct"), ("0::/job/step", "cgroup2 cgroup2 rw")


@pytest.mark.parametrize(
    ("version", "root", "files", "cpus"),
    [
        (V2, "/", {"job/step/cpu.max": "max 100000"}, 16),
        (V2, "/", {"job/step/cpu.max": "800000 100000", "job/cpu.max": "350000 100000"}, 3),
        (V2, "/", {"cpu.max": "50000 100000"}, 1),
        (V1, "/", {"job/cpu.cfs_quota_us": "-1", "job/cpu.cfs_period_us": "100000"}, 16),
        (V1, "/job/step", {"cpu.cfs_quota_us": "400000", "cpu.cfs_period_us": "100000"}, 4),
    ],
)
def test_the_least_quota_above_the_process_limits_its_cpus(tmp_path, monkeypatch, version, root, files, cpus):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(16))
    (tmp_path / "cgroup").write_text(f"{version[0]}\n3:cpuset:/\n")
    mounts = f"1 0 0:1 / / rw - ext4 /dev/a rw\n2 1 0:2 {root} {tmp_path}/groups rw shared:1 - {version[1]}\n"
    (tmp_path / "mountinfo").write_text(mounts)
    for name, text in files.items():
        (tmp_path / "groups" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "groups" / name).write_text(f"{text}\n")
    assert usable_cpus(tmp_path) == cpus


def test_auto_is_the_variable_or_else_this_machines_cluster(tmp_path, monkeypatch):
    monkeypatch.setenv("RAY_TMPDIR", str(tmp_path))
    monkeypatch.setenv("RAY_ADDRESS", "")
    with pytest.raises(InputError, match="finds no cluster"):
        address_of("auto")
    (tmp_path / "ray").mkdir()
    (tmp_path / "ray" / "ray_current_cluster").write_text("here:1")
    assert address_of("auto") == "here:1"
    monkeypatch.setenv("RAY_ADDRESS", "there:2")
    assert (address_of("auto"), address_of("named:3")) == ("there:2", "named:3")
    monkeypatch.setenv("RAY_ADDRESS", "http://there:8265")
    with pytest.raises(InputError, match=r"RAY_ADDRESS must be HOST:PORT.*6379"):
        address_of("auto")


@pytest.mark.parametrize("platform", ["linux", "darwin"])
@pytest.mark.parametrize("variables", [(), ("TMPDIR",), ("TMPDIR", "RAY_TMPDIR")])
def test_auto_looks_where_ray_writes(monkeypatch, platform, variables):
    for name in ("RAY_ADDRESS", "RAY_TMPDIR", "TMPDIR"):
        monkeypatch.delenv(name, raising=False)
    for name in variables:
        monkeypatch.setenv(name, f"/{name}")
    with monkeypatch.context() as patched, pytest.raises(InputError) as refusal:
        patched.setattr(sys, "platform", platform)
        patched.setattr("pathlib.Path.is_file", lambda path: False)
        written = get_ray_address_file(None)
        address_of("auto")
    assert str(refusal.value).endswith(f"there is no {written}")


def planned(monkeypatch, *overrides):
    """Twelve runs on a cluster of eight CPUs that only notes what it is sent."""
    request = compose_request(["+grid=cumulative", "instances=fappg-01_0016", "methods=ts", "seeds=6", *overrides])
    grid, sent = expand(request), []
    monkeypatch.setattr(schedule.ray, "put", id)
    monkeypatch.setattr(schedule, "_task", SimpleNamespace(remote=lambda *given: sent.append(given) or len(sent)))
    monkeypatch.setattr(schedule.Scheduler, "_collect", lambda self: None)
    nodes = (ClusterNode("host", 8, "id"),)
    census = SimpleNamespace(cpus=8, nodes=nodes, asked_at=float("inf"), has_own_node=True, hurry=lambda: None)
    return schedule.Scheduler(list(grid.runs.values()), grid.instances, request.config, census, deque()), sent


@pytest.mark.parametrize(("most", "flying", "fan_out"), [("null", 8, "auto"), (3, 3, "never")])
def test_no_more_cpus_are_used_than_allowed(monkeypatch, most, flying, fan_out):
    plan, sent = planned(monkeypatch, f"ray.max_cpus={most}")
    plan.step()
    assert [settings.fan_out for _, _, settings in sent] == [fan_out] * flying and plan.backlog == 12


def test_lost_nodes_are_not_held_against_a_run_as_crashes_are(monkeypatch):
    plan, sent = planned(monkeypatch, "ray.max_cpus=1")
    while not plan.arrived:
        plan.fallen.extend((0, plan.flying.pop(task), NodeDiedError("gone")) for task in list(plan.flying))
        plan.step()
        plan.step()
    assert sum(runs == sent[0][0] for runs, *_ in sent) == schedule.NODES_LOST > schedule.ATTEMPTS


def test_waiting_for_nodes_has_an_end(monkeypatch):
    plan, sent = planned(monkeypatch)
    settings = compose_request(["+grid=smoke", "ray.min_nodes=2", "ray.wait_seconds=0"]).config.ray
    runner = executor._Runner(plan, plan.census, settings)
    assert runner.ended.wait(30) and isinstance(runner.error, SweepError) and not sent
    assert "the cluster has 8 CPUs on 1 node, and the sweep needs 2 nodes" in str(runner.error)


def test_the_end_of_the_drivers_own_node_is_named(monkeypatch):
    plan, _ = planned(monkeypatch)
    plan.census.has_own_node, plan.census.close = False, lambda seconds: True
    monkeypatch.setattr(executor, "Census", lambda: plan.census)
    monkeypatch.setattr(executor.ray, "get_runtime_context", lambda: SimpleNamespace(gcs_address="head:1"))
    ticks = executor.run_all([], {}, compose_request(["+grid=smoke"]).config, deque(), 0.01)
    with pytest.raises(HeadLostError, match=r"node on this machine has ended.* head:1"):
        list(islice(ticks, 5))
