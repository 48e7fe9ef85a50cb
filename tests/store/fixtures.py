"""Fixtures for tests that run on both databases. tests/conftest.py makes them known."""

import pytest

from harness.postgres import Postgres
from moongt_cloud.store.database import open_database


@pytest.fixture(scope="session")
def postgres(need_program):
    need_program("initdb", "postgresql")
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """Names an empty database."""
    if request.param == "sqlite":
        return str(tmp_path / "moongt.db")
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def database(database_url):
    """An engine on a migrated, empty database."""
    engine = open_database(database_url)
    yield engine
    engine.dispose()
