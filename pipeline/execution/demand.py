"""Telling an autoscaler how many CPUs the backlog could use. With one task a CPU in flight, it sees no queue."""

import math
import os
import subprocess
import sys
import time

import ray
from ray.autoscaler.sdk import request_resources
from ray.core.generated.autoscaler_pb2 import GetClusterStatusReply  # type: ignore[attr-defined]
from ray.experimental.internal_kv import internal_kv_get_gcs_client

from pipeline.execution.environment import PYTHON

FIRST_CPUS = 1000
"""The autoscaler places each CPU of a request singly, so a larger one grows only as the cluster does."""
UNLIMITED = sys.maxsize
CHANGE_SECONDS = 1.0
RENEW_SECONDS = 30.0
"""A cluster holds only one request, so another program's may have replaced ours."""

_WITHDRAWER = """
import faulthandler, sys
if not sys.stdin.read():
    faulthandler.dump_traceback_later(60, exit=True)
    import ray
    from ray.autoscaler.sdk import request_resources
    ray.init(address=sys.argv[1])
    request_resources(num_cpus=0)
"""
"""A request outlives its driver, and would keep paid machines running. This withdraws that of a killed one."""


class Demand:
    """Version 2 of the autoscaler drops a request that it cannot meet whole, and does not publish its limit.

    It does report what it dropped, so the limit is found by bisection. Version 1 meets what it can, silently.
    """

    def __init__(self, most: int | None) -> None:
        self.most, self.asked = most or UNLIMITED, 0
        self.granted, self.refused = 0, UNLIMITED
        """The autoscaler's limit is at least `granted` CPUs, and below `refused`."""
        self.looked_at = self.asked_at = self.refused_at = -math.inf
        self._version: int | None = None
        """The first version of the cluster's state that holds the request. A report on an older one is no answer."""
        environment = {name: value for name, value in os.environ.items() if name != "RAY_JOB_CONFIG_JSON_ENV_VAR"}
        self._withdrawer = subprocess.Popen(
            [*PYTHON, "-c", _WITHDRAWER, ray.get_runtime_context().gcs_address],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=environment,
            start_new_session=True,
        )

    def ask(self, cpus: int, present: int) -> None:
        """Ask for as many of `cpus` as the autoscaler will grant. The cluster has `present` CPUs now."""
        if (now := time.monotonic()) - self.looked_at < CHANGE_SECONDS:
            return
        self.looked_at = now
        self._hear_answer()
        trial = (self.granted + self.refused) // 2
        # The limit may have been raised, so the refused size is tried again, but only once all granted CPUs are here:
        # while a request is dropped, the autoscaler may stop idle nodes.
        if trial == self.granted <= present and now - self.refused_at > RENEW_SECONDS:
            trial = self.refused
        cpus = min(cpus, self.most, trial, max(FIRST_CPUS, 2 * self.granted, 2 * present))
        if cpus > self.asked:
            self._version = None
        if cpus != self.asked or now - self.asked_at > RENEW_SECONDS:
            request_resources(num_cpus=cpus)
            self.asked, self.asked_at = cpus, now

    def _hear_answer(self) -> None:
        status = GetClusterStatusReply.FromString(internal_kv_get_gcs_client().get_cluster_status())
        report = status.autoscaling_state
        if self._version is None:
            self._version = status.cluster_resource_state.cluster_resource_state_version
        elif report.last_seen_cluster_resource_state_version > self._version:
            self._version = None
            if dropped := report.infeasible_cluster_resource_constraints:
                self.refused, self.refused_at = sum(part.count for part in dropped[0].resource_requests), self.looked_at
                self.granted = self.granted if self.granted < self.refused else 0
            else:
                self.granted = max(self.granted, self.asked)
                self.refused = self.refused if self.granted < self.refused else UNLIMITED

    def withdraw(self) -> None:
        request_resources(num_cpus=0)
        self._withdrawer.kill()
        self._withdrawer.communicate()
