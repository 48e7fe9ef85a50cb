"""A station's uplink, in threads of the test's own process."""

import contextlib

from moongt_edge.delivery.uplink import Uplink
from moongt_schemas.service.broker import BrokerSettings
from tests.delivery.messages import a_status


@contextlib.contextmanager
def running_uplink(outbox, port, station="dish", status=None, handlers=None):
    status = status or (lambda: a_status(station))
    settings = BrokerSettings(port=port)
    uplink = Uplink(outbox, settings, station, status=status, handlers=handlers or {})
    uplink.start()
    try:
        yield uplink
    finally:
        uplink.close()
