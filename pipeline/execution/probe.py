"""Finding the user's cluster, and what stands in the way of joining it. Ray itself would try for minutes."""

import ipaddress
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from pipeline.execution.environment import PYTHON, keep_ray_on_loopback
from solvers.model.errors import InputError, require

CONNECT_SECONDS = 4
ANSWER_SECONDS = 10

_GREETING = """
import os, sys
os.environ["RAY_py_gcs_connect_timeout_s"] = "3"
import ray
from ray._common.usage.usage_lib import get_cluster_metadata
from ray._private.authentication.authentication_token_setup import ensure_token_if_auth_enabled
print("\\nimported", flush=True)
try:
    ensure_token_if_auth_enabled(create_token_if_missing=False)
    metadata = get_cluster_metadata(ray._raylet.GcsClient(address=sys.argv[1]))
    ray._private.utils.check_version_info(metadata, "this machine")
except Exception as error:
    print(error, flush=True)
    os._exit(1)
print("answered", flush=True)
if not ray._private.services.find_node_ids():
    print(f"this machine is not one of its nodes. Run: ray start --address={sys.argv[1]} --num-cpus=0", flush=True)
    os._exit(1)
os._exit(0)
"""


def address_of(given: str) -> str:
    """As in Ray, `auto` is `RAY_ADDRESS`, or else the cluster that `ray start` last joined on this machine."""
    variable = os.environ.get("RAY_ADDRESS") or "auto"
    key, address = ("RAY_ADDRESS", variable) if given == "auto" else ("ray.address", given)
    if address == "auto":
        # Ray's own rule. Ray cannot be asked, because the address decides a switch that it reads when imported.
        usual = os.environ.get("TMPDIR", "/tmp") if sys.platform.startswith("linux") else "/tmp"
        file = Path(os.environ.get("RAY_TMPDIR", usual), "ray", "ray_current_cluster")
        require(file.is_file(), f"ray.address=auto finds no cluster: RAY_ADDRESS names none, and there is no {file}")
        key, address = str(file), file.read_text().strip()
    host, _, port = address.rpartition(":")
    hint = ". Start the sweep on a node, and name the head's own port, which is usually 6379." * ("://" in address)
    valid = host and not re.search("[/@]", host) and port.isdecimal() and int(port) < 65536
    shown = re.sub(".*@", "***@", address)
    require(valid, f"{key} must be HOST:PORT, not '{shown}'{hint}")
    return address


def probe(address: str) -> None:
    host, _, port = address.rpartition(":")
    try:
        with socket.create_connection((host.strip("[]"), int(port)), CONNECT_SECONDS) as connection:
            if ipaddress.ip_address(connection.getpeername()[0]).is_loopback:
                keep_ray_on_loopback()
    except (OSError, UnicodeError) as error:
        raise InputError(f"no Ray cluster answers at {address}: {getattr(error, 'strerror', None) or error}") from None
    os.environ.setdefault("RAY_AUTH_MODE", "token")
    answer = _greet(address)
    if re.search("auth|token", answer, re.I):
        raise InputError(
            f"the cluster at {address} needs its token in RAY_AUTH_TOKEN: it is missing or wrong. "
            "Ray also reads the file RAY_AUTH_TOKEN_PATH, and ~/.ray/auth_token. "
            "For a cluster without a token, set RAY_AUTH_MODE=disabled."
        )
    require(not answer, f"cannot join the Ray cluster at {address}: {answer}")


def _greet(address: str) -> str:
    """The obstacle, if any. Ray's client cannot be interrupted, so it gets a process, and only its asking is timed."""
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen([*PYTHON, "-c", _GREETING, address], stdout=subprocess.PIPE, stderr=log, text=True) as process,
    ):
        assert process.stdout
        clock = threading.Timer(ANSWER_SECONDS, process.kill)
        try:
            said: list[str] = []
            for line in map(str.strip, process.stdout):
                if line == "imported":
                    said.clear()
                    clock.start()
                elif line == "answered":
                    clock.cancel()
                else:
                    said.append(line)
            status = process.wait()
        finally:
            clock.cancel()
            process.kill()
        if status == -signal.SIGKILL:
            return "the port is open, but no Ray head answers there"
        log.seek(0)
        return (" ".join(said).strip() or cause_in(log.read())) if status else ""


def cause_in(log: str) -> str:
    """Ray's native code aborts with its reason, followed by a stack."""
    lines = log.partition("*** StackTrace")[0].strip().splitlines() or ["Ray's client crashed"]
    return re.sub(r"^\[.*?\] (\(\w+\) )?\S+:\d+: *", "", lines[-1])[:500]
