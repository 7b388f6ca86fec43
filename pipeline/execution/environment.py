"""The environment of our processes: they import this very freqlab, and contact nothing that the user did not name.

Ray and MLflow read their switches when they are imported, so every module that imports either sets them first.
"""

import os
import sys
from pathlib import Path

PYTHON = (sys.executable, "-P")
"""Starts a process that does not import from its working directory."""
SWITCHES = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "file:///dev/null",
    "RAY_ENABLE_AUTO_CONNECT": "0",  # or a stray call would start a Ray with all of its defaults
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
}


def search_path() -> dict[str, str]:
    """The variable with which a new process finds this copy of freqlab."""
    given = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    folders = dict.fromkeys(map(os.path.abspath, [str(Path(__file__).parents[2]), *given]))
    return {"PYTHONPATH": os.pathsep.join(folders)}


def stay_offline() -> None:
    os.environ.update(SWITCHES)


def keep_ray_on_loopback() -> None:
    """Without this, Ray finds its address by a route to a public one, and listens on it."""
    os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"


def skip_ray_services() -> None:
    """Ray's API server asks cloud metadata addresses where it runs, even with dashboard and statistics off.
    Its autoscaler and its log monitor have nothing to do on a private node, and take a fifth of a launch.

    `ray.init` has no flag for them, so this replaces private methods. Hence the cap on Ray's version, and the
    test that traces a sweep's connections.
    """
    stay_offline()
    from ray._private.node import Node

    for name in ("start_api_server", "start_monitor", "start_log_monitor"):
        if not hasattr(Node, name):
            raise RuntimeError("this version of Ray cannot be kept from contacting cloud metadata addresses")
        setattr(Node, name, lambda *args, **kwargs: None)
