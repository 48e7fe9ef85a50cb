import pytest

from tests.alerts.series import Consumer
from tests.alerts.servers import mail_server, webhook_server


@pytest.fixture
def consumer(database):
    return Consumer(database)


@pytest.fixture
def webhook():
    with webhook_server() as server:
        yield server


@pytest.fixture
def mail():
    with mail_server() as server:
        yield server
