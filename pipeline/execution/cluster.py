"""Starting a private Ray on this machine, or joining the user's cluster."""

import logging
import os
import secrets
import shutil
import signal
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

import pipeline
import solvers
from pipeline import HeadLostError, SweepError
from pipeline.console import counted, warn
from pipeline.execution import environment
from pipeline.execution.cpus import usable_cpus
from pipeline.execution.probe import address_of, cause_in, probe
from pipeline.grids.schema import Ray
from solvers.model.errors import require

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
_TOKEN = secrets.token_hex(32)
"""Of each private Ray of this process, since Ray reads its token only once."""
LONGEST_TEMP_PATH = 39
"""Ray's sockets live below its temporary folder, and a socket's path is short."""


def private_cpus(settings: Ray) -> int:
    cpus = settings.num_cpus or usable_cpus()
    return min(cpus, settings.max_cpus or cpus)


def review(settings: Ray) -> None:
    """Name what is set but would have no effect, and refuse to wait for what cannot come."""
    variable = os.environ.get("RAY_ADDRESS")
    if variable and settings.address not in ("auto", variable):
        warn("RAY_ADDRESS is set but not used. To use it, add ray.address=auto.")
    if settings.address is None:
        cpus = private_cpus(settings)
        cause = f"ray.min_nodes and ray.min_cpus need ray.address: this is one node with {counted(cpus, 'CPU')}"
        require(settings.min_nodes <= 1 and settings.min_cpus <= cpus, cause)
    elif settings.num_cpus:
        warn("ray.num_cpus is not used with ray.address. To use only a part of the cluster, set ray.max_cpus.")


@contextmanager
def connected(settings: Ray) -> Iterator[None]:
    environment.stay_offline()
    address = settings.address and address_of(settings.address)
    if address:
        probe(address)
    else:
        environment.keep_ray_on_loopback()
        os.environ["RAY_AUTH_MODE"], os.environ["RAY_AUTH_TOKEN"] = "token", _TOKEN
    import ray

    handler, folder, is_lost = signal.getsignal(signal.SIGTERM), short_temporary_folder(), False
    try:
        try:
            options = _joining(address) if address else _private(private_cpus(settings), folder)
            # Workers import from the driver's working directory first, which may hold another `pipeline` or `solvers`.
            with chdir(folder):
                ray.init(**options, logging_level=logging.CRITICAL, log_to_driver=False)  # it logs what it raises
        except Exception as error:  # Ray raises anything, down to a plain Exception
            failed = f"cannot join the Ray cluster at {address}" if address else "Ray did not start"
            raise SweepError(f"{failed}: {_why(error, folder)}") from None
        logging.getLogger("ray").setLevel(logging.ERROR)
        signal.signal(signal.SIGTERM, handler)  # Ray's own prints a native stack dump
        yield
    except HeadLostError:
        is_lost = True
        raise
    finally:
        if not is_lost:
            ray.shutdown()
        shutil.rmtree(folder, ignore_errors=True)


def _why(error: Exception, folder: str) -> str:
    """When one of its processes dies, Ray only times out. The reason is in a log that goes with the folder."""
    logs = (Path(folder, "session_latest", "logs", f"{name}.err") for name in ("gcs_server", "raylet"))
    texts = (log.read_text(errors="replace") for log in logs if log.is_file())
    return next((cause_in(text) for text in texts if text.strip()), " ".join(str(error).split())[:500] or repr(error))


def short_temporary_folder() -> str:
    fits = len(os.fsencode(tempfile.gettempdir())) + len("/freqlab-12345678") <= LONGEST_TEMP_PATH
    return tempfile.mkdtemp(prefix="freqlab-", dir=None if fits else "/tmp")


def _private(cpus: int, folder: str) -> dict[str, Any]:
    environment.skip_ray_services()
    os.environ.update(ONE_THREAD | environment.search_path())
    return {
        "address": "local",
        "num_cpus": cpus,
        "num_gpus": 0,
        "include_dashboard": False,
        "object_store_memory": 2**29,
        "_temp_dir": folder,
    }


def _joining(address: str) -> dict[str, Any]:
    code = [str(Path(package.__path__[0])) for package in (pipeline, solvers)]
    runtime = {"py_modules": code, "excludes": ["__pycache__"], "env_vars": ONE_THREAD | environment.SWITCHES}
    return {"address": address, "runtime_env": runtime}
