from dataclasses import dataclass
from pathlib import Path

import pytest
from sqlalchemy import Engine

from moongt_cloud.store.database import open_database
from moongt_schemas.result import Result
from tests.web.chromium import emulate, start_chromium
from tests.web.serving import serving
from tests.web.simulated import fill


@dataclass(frozen=True)
class SimulatedFleet:
    path: Path
    engine: Engine
    results: dict[str, list[Result]]


@pytest.fixture(scope="session")
def fleet(tmp_path_factory):
    """Shared, so tests must only read it."""
    path = tmp_path_factory.mktemp("fleet") / "moongt.db"
    engine = open_database(path)
    with engine.begin() as connection:
        results = fill(connection)
    yield SimulatedFleet(path, engine, results)
    engine.dispose()


@pytest.fixture(scope="session")
def site(fleet):
    with serving(fleet.engine) as client:
        yield client


@pytest.fixture
def store(tmp_path):
    """An empty one, for tests that write."""
    engine = open_database(tmp_path / "moongt.db")
    yield engine
    engine.dispose()


@pytest.fixture(scope="session")
def chromium(need_program):
    paths = need_program("chromium", "chromium"), need_program("chromedriver", "chromium-driver")
    with start_chromium(*paths) as driver:
        yield driver


@pytest.fixture
def browser(chromium):
    emulate(chromium)
    yield chromium
    chromium.delete_all_cookies()
    chromium.get("about:blank")
    for log in ("browser", "performance"):
        chromium.get_log(log)
