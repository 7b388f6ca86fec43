"""A Ray head and two workers on loopback. It prints how to use them, and runs until Ctrl-C."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from pipeline.execution import environment
from pipeline.execution.cluster import short_temporary_folder

HOST = "127.0.0.1"
WORKERS = 2


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    token = os.environ.setdefault("RAY_AUTH_TOKEN", secrets.token_hex(32))
    os.environ["RAY_AUTH_MODE"] = "token"
    os.environ.pop("PYTHONPATH", None)
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        port = probe.getsockname()[1]
    with suppress(KeyboardInterrupt), ExitStack() as cleanup:
        folder = Path(short_temporary_folder())
        cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
        head = ["--head", f"--port={port}", f"--temp-dir={folder}", "--include-dashboard=false"]
        start(cleanup, folder / "head.log", [*head, "--num-cpus=0"])
        for k in range(WORKERS):
            pid = start(cleanup, folder / f"worker{k}.log", [f"--address={HOST}:{port}", "--num-cpus=1"])
            print(f"worker in process group {pid}")
        print(f"RAY_AUTH_TOKEN={token} scripts/run +grid=smoke ray.address={HOST}:{port}", flush=True)
        while True:
            signal.pause()


def start(cleanup: ExitStack, log: Path, arguments: list[str]) -> int:
    ports = ["--dashboard-agent-listen-port=0", "--min-worker-port=0", "--max-worker-port=0"]
    common = [f"--node-ip-address={HOST}", "--num-gpus=0", f"--object-store-memory={2**28}", "--disable-usage-stats"]
    command = [sys.executable, "-u", os.path.abspath(__file__), "start", "--block", *common, *ports, *arguments]
    with log.open("w") as file:
        node = subprocess.Popen(command, stdout=file, stderr=file, cwd=log.parent, start_new_session=True)
    cleanup.callback(end, node)
    while "Ray runtime started" not in log.read_text():
        if node.poll() is not None:
            raise SystemExit(f"a node did not start:\n{log.read_text()}")
        time.sleep(0.1)
    return node.pid


def end(node: subprocess.Popen) -> None:
    with suppress(ProcessLookupError):
        os.killpg(node.pid, signal.SIGKILL)
    node.wait()


def be_a_node() -> None:
    """Ray's own command line, which refuses the loopback switch unless it is told that clusters are allowed."""
    environment.keep_ray_on_loopback()
    environment.skip_ray_services()
    from ray._private import ray_constants, services
    from ray.scripts import scripts

    services.node_ip_address_from_perspective = lambda address=None: HOST
    ray_constants.ENABLE_RAY_CLUSTER = True
    scripts.main()


if __name__ == "__main__":
    be_a_node() if sys.argv[1:2] == ["start"] else main()
