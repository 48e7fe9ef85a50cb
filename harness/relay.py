"""A TCP link on loopback that can be cut."""

import contextlib
import socket
import threading


class Relay:
    """Listens on `port` and passes bytes to and from `target_port`. Use it in a `with` block."""

    def __init__(self, target_port):
        self._target_port = target_port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._sockets = set()
        self._passing = True

    def cut(self, silently=False):
        """A silent cut swallows what is sent, and neither end is told until it is mended."""
        self._passing = False
        if not silently:
            self._hang_up()

    def mend(self):
        self._hang_up()
        self._passing = True

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.cut()
        _shut(self._listener)
        self._listener.close()

    def _hang_up(self):
        for connection in list(self._sockets):
            _shut(connection)

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                threading.Thread(target=self._carry, args=(near,), daemon=True).start()

    def _carry(self, near):
        with near, contextlib.suppress(OSError):
            if not self._passing:
                return
            with socket.create_connection(("127.0.0.1", self._target_port)) as far:
                self._sockets |= {near, far}
                back = threading.Thread(target=self._pump, args=(far, near), daemon=True)
                back.start()
                self._pump(near, far)
                back.join()
                self._sockets -= {near, far}

    def _pump(self, source, sink):
        with contextlib.suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(65536):
                if self._passing:
                    sink.sendall(data)
        _shut(source)
        _shut(sink)


def _shut(connection):
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
