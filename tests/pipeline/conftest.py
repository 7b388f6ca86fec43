import fcntl

import pytest

from tests.pipeline.sweeps import can_trace
from tests.support.browser import chromium, is_installed
from tests.support.program import freqlab


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if not is_installed():
        pytest.skip("chromium and chromedriver are not installed")
    with chromium(tmp_path_factory.mktemp("profile")) as session:
        yield session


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
            result = freqlab("+grid=smoke", f"out={out}", "ray.num_cpus=2", prefix=trace if can_trace() else ())
            assert result.returncode == 0, result.stderr
    return out
