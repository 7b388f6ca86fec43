import gc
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
