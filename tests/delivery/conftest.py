import contextlib

import pytest

from harness.brokers import mosquitto
from moongt_cloud.store.database import open_database
from moongt_edge.delivery.outbox import Outbox


@pytest.fixture
def outbox(tmp_path):
    with contextlib.closing(Outbox(tmp_path / "outbox.db")) as opened:
        yield opened


@pytest.fixture
def record(tmp_path):
    """An SQLite record, for tests in which the engine makes no difference."""
    engine = open_database(tmp_path / "record.db")
    yield engine
    engine.dispose()


@pytest.fixture
def real_broker(tmp_path, need_program):
    need_program("mosquitto", "mosquitto")
    with mosquitto(tmp_path) as server:
        yield server
