import gc
import subprocess
import sys
import weakref
from types import SimpleNamespace

import pytest
from ortools.sat.python.cp_model import CpModel
from ray._private import auto_init_hook

from pipeline.execution import surroundings, worker
from pipeline.grids.schema import Limits


@pytest.mark.parametrize(("seconds", "freed"), [(0.001, False), (10, True)])
def test_a_long_run_leaves_no_model_behind_and_a_short_one_pays_for_no_collection(
    seconds, freed, tmp_path, monkeypatch, request
):
    models = []

    def execute(*_):
        models.append(weakref.ref(CpModel()))
        return {"cpu_seconds": seconds}

    monkeypatch.setattr(worker, "execute", execute)
    monkeypatch.setattr(surroundings, "_folder", lambda: tmp_path)
    request.addfinalizer(gc.enable)
    gc.disable()
    settings = worker.WorkerSettings("never", Limits(seconds=60, memory_gb=None, runs=1), {}, None)
    worker.compute([SimpleNamespace(run_id="run", recipe=SimpleNamespace(cpu_seconds=None))], None, settings)
    assert (models[0]() is None) == freed


def test_a_stray_call_starts_no_ray():
    assert not auto_init_hook.enable_auto_connect


def test_a_failed_run_is_charged_its_childrens_time(tmp_path, monkeypatch):
    def execute(*_):
        subprocess.run([sys.executable, "-c", "import time\nwhile time.process_time() < 0.3: pass"], check=True)
        raise ValueError

    monkeypatch.setattr(worker, "execute", execute)
    monkeypatch.setattr(surroundings, "_folder", lambda: tmp_path)
    run = SimpleNamespace(run_id="run", seed=0, recipe=SimpleNamespace(cpu_seconds=None, description=""))
    settings = worker.WorkerSettings("never", Limits(seconds=60, memory_gb=None, runs=1), {}, None)
    (record,) = worker.compute([run], None, settings)
    assert record["status"] == "failed" and record["cpu_seconds"] >= 0.3
