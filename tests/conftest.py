import pytest
from hypothesis import settings

from pipeline.execution import offline
from tests.support.program import DATA

offline.stay_offline()
offline.keep_ray_on_loopback()

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(f"the public benchmarks are not in {DATA}; set FREQLAB_DATA")
    return DATA
