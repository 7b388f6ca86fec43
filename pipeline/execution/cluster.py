"""Starting a private Ray on this machine, or joining the user's cluster."""

import ipaddress
import logging
import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

import pipeline
import solvers
from pipeline.execution import offline
from pipeline.grids.schema import Ray
from solvers.core.errors import InputError, require

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
LONGEST_TEMP_PATH = 39
"""Ray's sockets live below its temporary folder, and a socket's path is short."""

PROBE_SECONDS = 4

_GREETING = """
import os, sys
os.environ["RAY_py_gcs_connect_timeout_s"] = "3"
import ray
from ray._common.usage.usage_lib import get_cluster_metadata
try:
    metadata = get_cluster_metadata(ray._raylet.GcsClient(address=sys.argv[1]))
    ray._private.utils.check_version_info(metadata, "this machine")
    if not ray._private.services.find_node_ids():
        raise RuntimeError(f"this machine is not one of its nodes. Run: ray start --address={sys.argv[1]} --num-cpus=0")
except Exception as error:
    print(error, flush=True)
    os._exit(1)
"""


@contextmanager
def connected(settings: Ray) -> Iterator[None]:
    offline.stay_offline()
    if settings.address is None:
        offline.keep_ray_on_loopback()
        os.environ["RAY_AUTH_MODE"], os.environ["RAY_AUTH_TOKEN"] = "token", secrets.token_hex(32)
    else:
        _probe(settings.address)
    import ray

    handler, folder = signal.getsignal(signal.SIGTERM), None
    try:
        if settings.address is None:
            folder = short_temporary_folder()
            _start(settings.num_cpus, folder)
        else:
            _join(settings.address)
        signal.signal(signal.SIGTERM, handler)  # Ray's own prints a native stack dump
        yield
    finally:
        ray.shutdown()
        if folder:
            shutil.rmtree(folder, ignore_errors=True)


def short_temporary_folder() -> str:
    fits = len(os.fsencode(tempfile.gettempdir())) + len("/freqlab-12345678") <= LONGEST_TEMP_PATH
    return tempfile.mkdtemp(prefix="freqlab-", dir=None if fits else "/tmp")


def _start(cpus: int | None, folder: str) -> None:
    import ray

    offline.disable_ray_api_server()
    root = str(Path(pipeline.__file__).parents[1])
    os.environ.update(ONE_THREAD, PYTHONPATH=os.pathsep.join(filter(None, [root, os.environ.get("PYTHONPATH")])))
    ray.init(
        address="local",
        num_cpus=cpus,
        num_gpus=0,
        include_dashboard=False,
        object_store_memory=2**29,
        logging_level=logging.ERROR,
        log_to_driver=False,
        _temp_dir=folder,
    )


def _probe(address: str) -> None:
    """Ray would try a dead address for minutes."""
    host, _, port = address.rpartition(":")
    valid = host and "/" not in host and port.isdecimal() and int(port) < 65536
    require(valid, f"ray.address must be HOST:PORT, not '{address}'")
    try:
        with socket.create_connection((host.strip("[]"), int(port)), PROBE_SECONDS) as connection:
            if ipaddress.ip_address(connection.getpeername()[0]).is_loopback:
                offline.keep_ray_on_loopback()
    except (OSError, UnicodeError) as error:
        raise InputError(f"no Ray cluster answers at {address}: {getattr(error, 'strerror', None) or error}") from None
    os.environ.setdefault("RAY_AUTH_MODE", "token")
    answer = _greet(address)
    if re.search("auth|token", answer, re.I):
        raise InputError(f"the cluster at {address} needs its token in RAY_AUTH_TOKEN: it is missing or wrong")
    require(not answer, f"cannot join the Ray cluster at {address}: {answer}")


def _greet(address: str) -> str:
    """What stands in the way of joining, if anything. Ray's client cannot be interrupted, so it gets a process."""
    try:
        greeting = subprocess.run(
            [sys.executable, "-c", _GREETING, address], capture_output=True, text=True, timeout=2 * PROBE_SECONDS
        )
    except subprocess.TimeoutExpired:
        return "the port is open, but no Ray head answers there"
    return " ".join((greeting.stdout or greeting.stderr[-500:]).split()) if greeting.returncode else ""


def _join(address: str) -> None:
    import ray

    code = [str(Path(package.__path__[0])) for package in (pipeline, solvers)]
    environment = {"py_modules": code, "excludes": ["__pycache__"], "env_vars": ONE_THREAD | offline.SWITCHES}
    # Workers would import from the driver's working directory first, where a node may hold another checkout.
    with tempfile.TemporaryDirectory() as empty, chdir(empty):
        ray.init(address=address, runtime_env=environment, logging_level=logging.ERROR, log_to_driver=False)
