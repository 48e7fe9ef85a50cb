"""A byte stream on which replies are found by pattern."""

import re
import time
from abc import ABC, abstractmethod

from moongt_edge.devices.interfaces import DeviceError

MAX_REPLY_BYTES = 1 << 14


class NoAnswerError(DeviceError):
    """The link is up, but the expected reply did not come in time."""


class Link(ABC):
    """A serial port or a TCP connection. Every failure is a `DeviceError`."""

    def __init__(self, address: str, timeout_s: float) -> None:
        self.address = address
        self.timeout_s = timeout_s
        self._received = b""
        self._request = b""

    @abstractmethod
    def open(self) -> bool:
        """Connect, or connect again. True if doing so may have restarted the device."""

    @abstractmethod
    def close(self) -> None:
        """Never raises."""

    @abstractmethod
    def _write(self, data: bytes) -> None: ...

    @abstractmethod
    def _read(self, timeout_s: float) -> bytes:
        """What has arrived, after waiting up to `timeout_s` for a first byte."""

    def send(self, request: bytes) -> None:
        """Write a request. Earlier input is dropped, since it cannot be the reply."""
        self._received = b""
        self._request = request
        try:
            for _ in range(16):  # Bounded: the device may never stop talking.
                if not self._read(0):
                    break
            self._write(request)
        except OSError as error:
            raise self._lost(error) from None

    def expect(self, pattern: bytes, *, deadline: float | None = None) -> re.Match[bytes]:
        """Read until the regular expression is found, and consume the input up to its end.

        `deadline` is a `time.monotonic()` value; the default is `timeout_s` from now.
        """
        deadline = time.monotonic() + self.timeout_s if deadline is None else deadline
        while not (match := re.search(pattern, self._received, re.DOTALL)):
            remaining_s = deadline - time.monotonic()
            if remaining_s <= 0 or len(self._received) > MAX_REPLY_BYTES:
                raise self._no_answer()
            try:
                self._received += self._read(remaining_s)
            except OSError as error:
                raise self._lost(error) from None
        self._received = self._received[match.end() :]
        return match

    def _no_answer(self) -> NoAnswerError:
        heard = f"it sent {self._received[-60:]!r}" if self._received else "it sent nothing more"
        return NoAnswerError(
            f"{self.address} did not answer {self._request!r} as expected ({heard}); "
            "check the power, the cable, and address, driver and baud in the configuration"
        )

    def _lost(self, error: OSError) -> DeviceError:
        self.close()
        return DeviceError(f"lost the link to {self.address} ({error}); check the power and cable")
