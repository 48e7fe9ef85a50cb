"""Signs of life, for systemd and for a container's health check."""

import math
import os
import socket
import time
from contextlib import suppress
from pathlib import Path

FEED_EVERY_S = 5


class Watchdog:
    """Fed only by the thread that moves the dish, so that it starves if that thread hangs."""

    def __init__(self, alive_file: Path) -> None:
        self._alive_file = alive_file
        self._fed_s = -math.inf

    def feed(self) -> None:
        if time.monotonic() - self._fed_s >= FEED_EVERY_S:
            self._fed_s = time.monotonic()
            notify("WATCHDOG=1")
            with suppress(OSError):
                self._alive_file.touch()


def notify(state: str) -> None:
    """sd_notify(3): one datagram to the socket that systemd names, if it names one."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.setblocking(False)
            channel.sendto(state.encode(), "\0" + address[1:] if address[0] == "@" else address)
