"""MLflow's own UI, started the light way and on loopback only."""

import os
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pipeline import SweepError
from pipeline.execution.environment import PYTHON, SWITCHES
from solvers.model.errors import InputError, require

HOST = "127.0.0.1"


def require_free(port: int) -> None:
    require(0 < port < 65536, f"the port must be between 1 and 65535, not {port}")
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError as error:
            raise InputError(
                f"port {port} is in use or not allowed ({error.strerror}); choose another with --port"
            ) from None


def address(port: int, experiment: str, view: str | None = None) -> str:
    """Without the type of workflow, a fresh browser lands on a page that shows no runs."""
    saved = f"&viewStateShareKey={view}" if view else ""
    return f"http://{HOST}:{port}/#/experiments/{experiment}/runs?workflowType=machine_learning{saved}"


@contextmanager
def serving(database: str, port: int) -> Iterator[subprocess.Popen]:
    command = [*PYTHON, "-m", "mlflow", "server", "--backend-store-uri", database, "--no-serve-artifacts"]
    with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryFile("w+") as log:
        # The server contacts Docker if it finds that program, so its PATH holds none at all.
        environment = os.environ | SWITCHES | {"PATH": empty, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
        server = subprocess.Popen(
            [*command, "--default-artifact-root", empty, "--host", HOST, "--port", str(port), "--workers", "1"],
            env=environment,
            cwd=empty,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            while not _answers(port):
                if server.poll() is not None:
                    log.seek(0)
                    raise SweepError(f"the MLflow UI did not start:\n{log.read()[-2000:]}")
                time.sleep(0.2)
            yield server
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGKILL)
            server.wait()


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0
