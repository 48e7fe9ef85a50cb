import pytest

from tests.alerts.series import Consumer


@pytest.fixture
def consumer(database):
    return Consumer(database)
