"""Telling an autoscaler how many CPUs the backlog could use. With one task a CPU in flight, it sees no queue."""

import os
import subprocess
import time

import ray
from ray.autoscaler.sdk import request_resources

from pipeline.execution.helpers import PYTHON

MOST_CPUS = 1000
"""Asked for without `ray.max_cpus`. The head keeps an entry for each."""
CHANGE_SECONDS = 1.0
RENEW_SECONDS = 30.0
"""A cluster holds only one request, so another program's may have replaced ours."""

_HEIR = """
import faulthandler, os, sys
if not sys.stdin.read():
    faulthandler.dump_traceback_later(60, exit=True)
    import ray
    from ray.autoscaler.sdk import request_resources
    ray.init(address=sys.argv[1])
    request_resources(num_cpus=0)
"""
"""A request outlives its driver, and would keep paid machines running. This withdraws that of a killed one."""


class Demand:
    def __init__(self, most: int | None) -> None:
        self.most, self.asked, self.asked_at = most or MOST_CPUS, 0, 0.0
        environment = {name: value for name, value in os.environ.items() if name != "RAY_JOB_CONFIG_JSON_ENV_VAR"}
        self._heir = subprocess.Popen(
            [*PYTHON, "-c", _HEIR, ray.get_runtime_context().gcs_address],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=environment,
            start_new_session=True,
        )

    def ask(self, cpus: int) -> None:
        cpus, age = min(cpus, self.most), time.monotonic() - self.asked_at
        if age > (RENEW_SECONDS if cpus == self.asked else CHANGE_SECONDS):
            request_resources(num_cpus=cpus)
            self.asked, self.asked_at = cpus, time.monotonic()

    def withdraw(self) -> None:
        request_resources(num_cpus=0)
        self._heir.kill()
        self._heir.communicate()
