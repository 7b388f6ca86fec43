import gc
import os
from collections import Counter

import pytest
from hypothesis import settings

from pipeline.execution import environment
from tests.support.program import DATA

environment.stay_offline()
environment.keep_ray_on_loopback()
# Three test processes share two cores, because many tests wait. At Ray's usual priority, its workers would starve.
os.environ["RAY_worker_niceness"] = "0"  # noqa: SIM112
# Numba makes millions of objects when it compiles, and the usual threshold has them searched for garbage too often.
gc.set_threshold(50_000)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

FEW_BUT_LONG = {"test_hosts.py", "test_docs.py"}


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Long files go first, so that the workers end together."""
    tests_in = Counter(item.path for item in items)
    items.sort(key=lambda item: (item.path.name not in FEW_BUT_LONG, -tests_in[item.path]))


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(f"the public benchmarks are not in {DATA}; set FREQLAB_DATA")
    return DATA


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    from tests.support.browser import chromium, is_installed  # Selenium takes a while to load

    if not is_installed():
        pytest.skip("chromium and chromedriver are not installed")
    with chromium(tmp_path_factory.mktemp("profile")) as session:
        yield session
