import gc
import os
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import settings

import podway
from podway._solving import EFFORTS

os.environ["PODWAY_NO_WARM_UP"] = "1"  # the tests compile what they need
EFFORTS["quick"] = 2.0  # seconds of work, which is plenty for the tests' small cities
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# Files that take long, or compile kernels that later files use. Started first, they leave no core idle at the end.
_FIRST = (
    "stations/test_choice",
    "simulation/test_simulate",
    "guideway/test_layout",
    "tracks/test_size",
    "browser/",
    "study/",
    "candidates/",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    cases = Counter()
    for item in items:
        cases[item.function] += 1
        quick = item.get_closest_marker("quick_cases")
        if "data" in item.fixturenames or (quick and cases[item.function] > quick.args[0]):
            item.add_marker(pytest.mark.reference)
    items.sort(key=lambda item: next((at for at, part in enumerate(_FIRST) if part in item.nodeid), len(_FIRST)))


def pytest_collection_finish():
    gc.freeze()  # the libraries that are loaded by now need not be searched for garbage again and again


@pytest.fixture(autouse=True)
def _private_environment(monkeypatch, tmp_path):
    """No test touches the user's files, or any service beyond loopback."""
    monkeypatch.setenv("PODWAY_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("PODWAY_OVERPASS_URL", "http://127.0.0.1:9")
    monkeypatch.setenv("PODWAY_NOMINATIM_URL", "http://127.0.0.1:9")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("PODWAY_EXTRACTS", raising=False)


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("PODWAY_TEST_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not folder.is_dir():
        pytest.skip("the reference networks are absent: PODWAY_TEST_DATA names their folder")
    return folder


@pytest.fixture(scope="session")
def sample():
    return podway.new(sample="adlershof")


@pytest.fixture(scope="session")
def sample_flows(sample):
    return podway.assign(sample, gap=1e-6)
