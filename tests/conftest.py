import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from harness.brokers import BROKERS
from harness.processes import find_program

pytest_plugins = ["tests.store.fixtures"]

# Tests run side by side; a BLAS thread pool in each of them only gets in the way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

_UNTIMED = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=60, derandomize=True, **_UNTIMED)
settings.register_profile("long", max_examples=3000, **_UNTIMED)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def need_program():
    """The path of a system program. Without it a test skips, but in CI it fails."""

    def need(name, package):
        if path := find_program(name):
            return path
        reason = f"needs {name}: install it with `sudo apt install {package}`"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)

    return need


@pytest.fixture(scope="session")
def outside_data():
    """A folder of third-party check data, which is not ours to ship."""
    root = Path(os.environ.get("MOONGT_CHECK_DATA", Path(__file__).parents[2] / "shared" / "data"))

    def folder(name):
        if not (root / name).is_dir():
            pytest.skip(f"needs third-party {name} data; see docs/architecture.md")
        return root / name

    return folder


@pytest.fixture(params=BROKERS)
def broker(request, tmp_path, need_program):
    if request.param == "mosquitto":
        need_program("mosquitto", "mosquitto")
    with BROKERS[request.param](tmp_path) as server:
        yield server
