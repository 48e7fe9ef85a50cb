"""A pyvisa-py session behind a deadline of our own."""

import logging
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import pyvisa
from pyvisa.constants import StatusCode

from moongt_edge.devices.interfaces import DeviceError
from moongt_edge.devices.links.address import is_serial_port, tcp_endpoint
from moongt_edge.devices.links.deadline import within

T = TypeVar("T")

MAX_REPLY_BYTES = 1 << 21
_GRACE_S = 1.0
"""Lets the library's own timeout come first, which leaves no thread behind."""


class Visa:
    """Any failure closes the session, because a late reply would answer the next query.

    `clear()` is never used: it does not stop such a reply, and loops for ever on a closed socket.
    """

    def __init__(self, address: str, baud: int, timeout_s: float) -> None:
        self._address = address
        self._baud = baud
        self._timeout_s = timeout_s
        self._resource: Any = None

    def open(self) -> None:
        self.close()
        # It logs a traceback for faults that are reported here in one line.
        logging.getLogger("pyvisa").setLevel(logging.CRITICAL)
        self._resource = self._guarded("on connecting", self._timeout_s, self._open_resource)

    def write(self, command: str) -> None:
        resource = self._resource
        self._guarded(f"at {command!r}", self._timeout_s, lambda: resource.write(command))

    def query(self, command: str, *, takes_s: float = 0.0) -> str:
        resource, timeout_s = self._resource, self._timeout_s + takes_s

        def exchange() -> str:
            resource.timeout = timeout_s * 1000
            resource.write(command)
            reply: bytes = resource.read_bytes(MAX_REPLY_BYTES, break_on_termchar=True)
            if len(reply) >= MAX_REPLY_BYTES:
                raise ValueError("the reply has no end")
            return reply.decode("ascii", "replace").strip()

        return self._guarded(f"at {command!r}", timeout_s, exchange)

    def close(self) -> None:
        resource, self._resource = self._resource, None
        if resource is not None:
            with suppress(Exception):
                within(_GRACE_S, lambda: _release(resource))

    def _open_resource(self) -> Any:
        resource: Any = pyvisa.ResourceManager("@py").open_resource(
            resource_name(self._address),
            open_timeout=round(self._timeout_s * 1000),
            timeout=self._timeout_s * 1000,
            read_termination="\n",
            write_termination="\n",
        )
        if isinstance(resource, pyvisa.resources.SerialInstrument):
            resource.baud_rate = self._baud
        # Without this, a query after a command waits 40 ms for a delayed acknowledgement.
        # pyvisa-py 0.8 refuses to set VI_ATTR_TCPIP_NODELAY, so the socket is reached directly.
        interface = resource.visalib.sessions[resource.session].interface
        if isinstance(interface, socket.socket):
            interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return resource

    def _guarded(self, when: str, timeout_s: float, call: Callable[[], T]) -> T:
        try:
            return within(timeout_s + _GRACE_S, call)
        except Exception as error:  # pyvisa-py raises OSError, RPCError and even bare Exception.
            self.close()
            raise DeviceError(
                f"the instrument at {self._address} failed {when}: {_explain(error)}"
            ) from None


def resource_name(address: str) -> str:
    if endpoint := tcp_endpoint(address):
        return f"TCPIP::{endpoint[0]}::{endpoint[1]}::SOCKET"
    return f"ASRL{address}::INSTR" if is_serial_port(address) else address


def _release(resource: Any) -> None:
    """pyvisa keeps a record of every closed session, which adds up over a year."""
    library, session = resource.visalib, resource.session
    try:
        resource.close()
    finally:
        for table in ("sessions", "_last_status_in_session", "_ignore_warning_in_session"):
            getattr(library, table, {}).pop(session, None)


def _explain(error: Exception) -> str:
    code = getattr(error, "error_code", None)
    if isinstance(error, TimeoutError) or code == StatusCode.error_timeout:
        return "no answer in time; check that it is on, free, and knows this command"
    cause = " ".join(str(error).split()) or type(error).__name__
    return f"{cause}; check the address, and that it is on"
