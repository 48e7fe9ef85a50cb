"""Just enough of a VXI-11 instrument to pass messages to the simulator's raw socket."""

import socket
import socketserver
import struct
import threading
from contextlib import contextmanager, suppress

_CREATE_LINK, _WRITE, _READ = 10, 11, 12
_LAST_FRAGMENT = 1 << 31
_END = 4


class _Link(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True

    def handle(self):
        with (
            suppress(OSError),
            socket.create_connection(self.server.instrument, 30) as raw,
            raw.makefile("rb") as lines,
        ):
            raw.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while mark := self.rfile.read(4):
                call = self.rfile.read(int.from_bytes(mark) & ~_LAST_FRAGMENT)
                xid, procedure = struct.unpack_from(">I16xI", call)
                xid += self.server.xid_errors.pop() if self.server.xid_errors else 0
                reply = struct.pack(">6I", xid, 1, 0, 0, 0, 0)
                reply += _result(procedure, call[40:], raw, lines)
                self.wfile.write(struct.pack(">I", _LAST_FRAGMENT | len(reply)) + reply)


def _result(procedure, arguments, raw, lines):
    if procedure == _CREATE_LINK:
        return struct.pack(">4I", 0, 1, 0, 1 << 20)
    if procedure == _WRITE:
        (size,) = struct.unpack_from(">16xI", arguments)
        raw.sendall(arguments[20 : 20 + size])
        return struct.pack(">2I", 0, size)
    if procedure == _READ:
        data = lines.readline()
        return struct.pack(">3I", 0, _END, len(data)) + data + bytes(-len(data) % 4)
    return bytes(4)


@contextmanager
def vxi11_bridge(address):
    """Use `.resource`. A number put in `.xid_errors` makes one reply answer the wrong call."""
    host, port = address.removeprefix("tcp://").split(":")
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Link) as server:
        server.daemon_threads = True
        server.instrument, server.xid_errors = (host, int(port)), []
        server.resource = f"TCPIP::127.0.0.1,{server.server_address[1]}::INSTR"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
