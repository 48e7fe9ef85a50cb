"""A consumer in a thread of the test's own process, which spares the start of a program."""

import contextlib
import threading

from harness.processes import wait_until
from moongt_cloud.service import Consumer
from moongt_cloud.settings import ConsumerSettings


@contextlib.contextmanager
def running_consumer(port, engine, **settings):
    """Enters once it has subscribed."""
    consumer = Consumer(ConsumerSettings(broker={"port": port}, **settings), engine)
    stop = threading.Event()
    thread = threading.Thread(target=consumer.run, args=(stop,))
    thread.start()
    try:
        wait_until(lambda: consumer.connected or not thread.is_alive(), "the consumer")
        yield
        assert thread.is_alive(), "the consumer has crashed"
    finally:
        stop.set()
        thread.join()
