"""Running the program as a user does."""

import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("FREQLAB_DATA") or ROOT.parent / "shared" / "data")
PROGRAM = [sys.executable, "-m", "pipeline"]
ENVIRONMENT = {"PYTHONPATH": str(ROOT)}


def freqlab(*arguments, cwd=None, prefix=(), **environment):
    command = [*prefix, *PROGRAM, *map(str, arguments)]
    env = os.environ | ENVIRONMENT | environment
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, env=env, timeout=500)


@contextmanager
def started(*arguments, program=PROGRAM, **environment):
    """The program in the background, in a session of its own. It is ended, by pid, if it still runs."""
    command, env = [*program, *map(str, arguments)], os.environ | ENVIRONMENT | environment
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=env, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.wait(30)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
