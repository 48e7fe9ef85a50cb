"""Runs the web service in a thread of the consumer."""

import ipaddress
import socket
import threading

import uvicorn
from sqlalchemy import Engine

from moongt_cloud.web.app import make_app
from moongt_cloud.web.settings import WebSettings
from moongt_schemas.errors import InputError

_SHUTDOWN_S = 2


class WebServer:
    """`start` listens and returns at once; `close` ends the thread."""

    def __init__(self, engine: Engine, settings: WebSettings) -> None:
        self._settings = settings
        self.port = settings.port
        token = settings.token.get_secret_value() if settings.token else None
        self._server = uvicorn.Server(
            uvicorn.Config(
                make_app(engine, token),
                loop="asyncio",
                http="h11",
                ws="none",
                lifespan="off",
                log_config=None,
                log_level="warning",
                access_log=False,
                server_header=False,
                timeout_graceful_shutdown=_SHUTDOWN_S,
            )
        )
        self._thread: threading.Thread | None = None

    @property
    def url(self) -> str:
        host = self._settings.host
        return f"http://[{host}]:{self.port}/" if ":" in host else f"http://{host}:{self.port}/"

    def start(self) -> None:
        listener = _listen(self._settings)
        self.port = listener.getsockname()[1]
        self._thread = threading.Thread(
            target=self._server.run, args=([listener],), name="web", daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        self._server.should_exit = True
        if self._thread:
            self._thread.join(2 * _SHUTDOWN_S)


def _listen(settings: WebSettings) -> socket.socket:
    host, port = settings.host, settings.port
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise InputError(f"web.host {host!r} is not a known address; try 127.0.0.1") from None
    # `localhost` has both kinds of address, and more clients try IPv4.
    family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    if settings.token is None and not ipaddress.ip_address(address[0]).is_loopback:
        raise InputError(
            f"web.host {host} can be reached from other machines, so it needs a token;"
            " set web.token or MOONGT_SERVE_WEB__TOKEN, or listen on 127.0.0.1"
        )
    try:
        listener = socket.create_server(address[:2], family=family)
    except OSError as error:
        reason = str(error.strerror).partition(" (")[0]
        raise InputError(
            f"cannot listen on {host} port {port}: {reason}; change web.host or web.port"
        ) from None
    # Accepted sockets inherit this. Without it each reply waits 40 ms between headers and body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
