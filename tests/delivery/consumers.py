"""A consumer in a thread of the test's own process, which spares the start of a program."""

import contextlib
import logging
import threading

from harness.processes import wait_until
from moongt_cloud.service import serve
from moongt_cloud.settings import ConsumerSettings


class _Connections(logging.Handler):
    count = 0

    def emit(self, record):
        self.count += record.getMessage().startswith("connected to")


@contextlib.contextmanager
def running_consumer(port, database, **settings):
    """Enters once it has subscribed. No other link may connect meanwhile."""
    fixed = {"database": str(database), "broker": {"port": port}, "web": {"enabled": False}}
    stop, connections = threading.Event(), _Connections()
    link_log = logging.getLogger("moongt_schemas.service.link")
    link_log.setLevel(logging.INFO)
    link_log.addHandler(connections)
    thread = threading.Thread(target=serve, args=(ConsumerSettings(**fixed, **settings), stop))
    thread.start()
    try:
        wait_until(lambda: connections.count or not thread.is_alive(), "the consumer")
        yield
        assert thread.is_alive(), "the consumer has crashed"
    finally:
        link_log.removeHandler(connections)
        stop.set()
        thread.join()
