"""A sweep's demand against the scheduler of Ray's autoscaler, on a clock and a cloud that are made up."""

from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from ray.autoscaler.v2.instance_manager.config import NodeTypeConfig
from ray.autoscaler.v2.scheduler import ResourceDemandScheduler, SchedulingRequest
from ray.autoscaler.v2.schema import AutoscalerInstance
from ray.core.generated.autoscaler_pb2 import ClusterResourceConstraint, GetClusterStatusReply
from ray.core.generated.instance_manager_pb2 import Instance, NodeKind

from pipeline.execution import demand, executor
from pipeline.execution.census import ClusterNode
from pipeline.grids.config import compose_request

ROUND = 5
"""Seconds."""


class Cluster:
    """A head without CPUs. It stands in for the schedule and the census too, and each of their steps is a second."""

    asked_at, has_own_node = float("inf"), True
    boot = 20

    def __init__(self, size, workers, backlog):
        self.size, self.workers, self.backlog = size, workers, backlog
        self.now, self.asked, self.requests, self.ordered = 0, 0, [], []
        self.status, self.events = GetClusterStatusReply(), {}

    @property
    def nodes(self):
        return tuple(
            ClusterNode("host", self.size, str(k))
            for k, when in enumerate(self.ordered)
            if self.now >= when + self.boot
        )

    @property
    def cpus(self):
        return self.size * len(self.nodes)

    def hurry(self):
        pass

    def request_resources(self, num_cpus):
        self.asked = num_cpus
        self.requests.append(num_cpus)

    def get_cluster_status(self):
        self.status.cluster_resource_state.cluster_resource_state_version += 1
        return self.status.SerializeToString()

    def step(self):
        self.backlog -= 1
        self.tick()

    def tick(self, seconds=None):
        self.now += 1
        vars(self).update(self.events.get(self.now, {}))
        if self.now % ROUND == 0:
            self.autoscale()

    def autoscale(self):
        wish = {"request": {"resources_bundle": {"CPU": 1}}, "count": self.asked}
        common = {"instance_type": "worker", "status": Instance.ALLOCATED, "node_kind": NodeKind.WORKER}
        request = SchedulingRequest(
            disable_launch_config_check=True,
            node_type_configs={"worker": NodeTypeConfig("worker", 0, self.workers, resources={"CPU": self.size})},
            cluster_resource_constraints=[ClusterResourceConstraint(resource_requests=[wish])],
            current_instances=[
                AutoscalerInstance(im_instance=Instance(instance_id=str(k), **common)) for k in range(len(self.ordered))
            ],
        )
        reply = ResourceDemandScheduler().schedule(request)
        self.ordered += [self.now] * sum(launch.count for launch in reply.to_launch)
        del self.ordered[: len(reply.to_terminate)]
        self.get_cluster_status()
        report = self.status.autoscaling_state
        report.Clear()
        report.last_seen_cluster_resource_state_version = (
            self.status.cluster_resource_state.cluster_resource_state_version
        )
        report.infeasible_cluster_resource_constraints.extend(reply.infeasible_cluster_resource_constraints)


@pytest.fixture
def sweep(monkeypatch):
    def sweep(cluster, *overrides, seconds=90):
        clock = SimpleNamespace(monotonic=lambda: cluster.now)
        for module, name, value in (
            (demand, "time", clock),
            (demand, "ray", Mock()),
            (demand, "subprocess", Mock()),
            (demand, "request_resources", cluster.request_resources),
            (demand, "internal_kv_get_gcs_client", lambda: cluster),
            (executor, "time", clock),
            (executor._Runner, "start", lambda self: None),
        ):
            monkeypatch.setattr(module, name, value, raising=False)
        settings = compose_request(["+grid=smoke", "ray.address=head:1", *overrides]).config.ray
        runner = executor._Runner(cluster, cluster, settings)
        runner.stopping = SimpleNamespace(wait=cluster.tick, is_set=lambda: cluster.now >= seconds)
        runner.run()
        assert runner.error is None and cluster.asked == 0
        return len(cluster.ordered)

    return sweep


@pytest.mark.parametrize(
    ("size", "workers", "backlog", "overrides", "grown"),
    [
        (8, 8, 10**6, "", 8),
        (8, 8, 300, "", 8),
        (8, 8, 300, "ray.max_cpus=65", 8),
        (8, 8, 300, "ray.max_cpus=20", 3),
        (8, 8, 20, "", 2),
        (1, 1, 300, "", 1),
        (96, 3, 500, "", 3),
        (400, 4, 10**6, "", 4),
        (8, 8, 300, "ray.min_cpus=64", 8),
        (8, 8, 2, "ray.min_cpus=17", 3),
        (8, 8, 2, "ray.min_nodes=3", 3),
    ],
)
def test_the_cluster_grows_to_its_limit_or_to_what_can_be_used(sweep, size, workers, backlog, overrides, grown):
    cluster = Cluster(size, workers, backlog)
    assert sweep(cluster, *overrides.split()) == grown
    assert max(cluster.requests) <= max(1000, 2 * size * workers)


def test_a_limit_that_changes_is_followed(sweep):
    cluster = Cluster(8, 4, 500)
    cluster.events = {80: {"workers": 2}, 160: {"workers": 6}}
    assert sweep(cluster, seconds=280) == 6


def test_the_request_that_stands_while_nodes_are_awaited_is_one_that_shields_them(sweep):
    cluster = Cluster(8, 8, 300)
    cluster.boot = 200
    sweep(cluster, "ray.min_cpus=64")
    assert cluster.requests[-6:] == [64] * 5 + [0]


def test_an_autoscaler_that_reports_nothing_is_asked_for_twice_what_there_is(sweep):
    cluster = Cluster(400, 9, 10**6)
    cluster.autoscale, cluster.ordered = lambda: None, [0, 0]
    sweep(cluster, seconds=25)
    assert cluster.requests == [1000, 1600, 0]
