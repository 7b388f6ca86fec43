"""Starting a private Ray on this machine, or joining the user's cluster."""

import logging
import os
import secrets
import shutil
import signal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pipeline
import solvers
from pipeline import offline
from pipeline.schema import Ray

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
LONGEST_TEMP_PATH = 39
"""Ray's sockets live below its temporary folder, and a socket's path is short."""


@contextmanager
def connected(settings: Ray) -> Iterator[None]:
    offline.stay_offline()
    if settings.address is None:
        offline.keep_ray_on_loopback()
        os.environ["RAY_AUTH_MODE"], os.environ["RAY_AUTH_TOKEN"] = "token", secrets.token_hex(32)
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


def _join(address: str) -> None:
    import ray

    code = [str(Path(package.__path__[0])) for package in (pipeline, solvers)]
    environment = {"py_modules": code, "excludes": ["__pycache__"], "env_vars": ONE_THREAD | offline.SWITCHES}
    ray.init(address=address, runtime_env=environment, logging_level=logging.ERROR, log_to_driver=False)
