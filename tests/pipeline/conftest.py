import fcntl
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import Mock
from urllib.parse import urlparse

import pytest

from pipeline.cli import main
from pipeline.grids import catalogue, command, plugin
from pipeline.run import execute, failure
from pipeline.tracking import database
from tests.pipeline.sweeps import SMOKE, can_trace
from tests.support.program import freqlab


@pytest.fixture(scope="session")
def smoke(tmp_path_factory, worker_id):
    """An undisturbed sweep, made once for all of pytest's workers."""
    base = tmp_path_factory.getbasetemp()
    folder = base if worker_id == "master" else base.parent
    out = folder / "ré sults?, (%20)"
    with (folder / "smoke.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not out.exists():
            trace = ["strace", "-f", "--seccomp-bpf", "-e", "trace=connect,bind", "-o", folder / "trace"]
            result = freqlab(*SMOKE, f"out={out}", "ray.num_cpus=2", prefix=trace if can_trace() else ())
            assert result.returncode == 0, result.stderr
    return out


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    """MLflow takes seconds to make one."""
    return database.Database(tmp_path_factory.mktemp("mlflow")).file.read_bytes()


@pytest.fixture
def launch(monkeypatch, capsys, tmp_path, empty_database):
    """Runs a command in this process and in `tmp_path`, a sweep without Ray. Returns all that it printed."""

    def run_all(runs, instances, config, arrived, every):
        for run in runs:
            try:
                arrived.append(execute(run, instances[run.recipe.instance]))
            except Exception as error:
                arrived.append(failure(run, repr(error)))
        yield

    def launch(*arguments, status=0):
        plugin.find_plugin.cache_clear()
        command.find_command.cache_clear()
        catalogue.find.cache_clear()
        catalogue._read.cache_clear()
        result = main(list(map(str, arguments)))
        printed = "".join(capsys.readouterr())
        assert result == status, printed
        return printed

    def client_of_a_copy(uri):
        Path(urlparse(uri).path.removeprefix("/file:")).write_bytes(empty_database)
        return Mock()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(database, "MlflowClient", client_of_a_copy)
    monkeypatch.setattr("pipeline.execution.cluster.connected", lambda settings: nullcontext())
    monkeypatch.setattr("pipeline.execution.executor.run_all", run_all)
    for name in ("drawn", "drawn_diagram", "drawn_forest"):
        monkeypatch.setattr(f"pipeline.report.page.{name}", lambda *_: {"png": b"", "pdf": b""})
    return launch
