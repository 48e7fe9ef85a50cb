"""A webhook and a mail server on loopback."""

import contextlib
import email
import email.policy
import json
import threading
from http.server import BaseHTTPRequestHandler
from socketserver import StreamRequestHandler, TCPServer

SECRET = "s3cr3t-t0ken"


class _Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.server.working:
            self.server.received.append(body)
        self.send_response(200 if self.server.working else 503)
        self.end_headers()

    def log_message(self, *_):
        pass


class _Mail(StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 test\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.received.append(
                    email.message_from_bytes(text, policy=email.policy.SMTP)
                )
            self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 ok\r\n")


@contextlib.contextmanager
def _serving(handler, url):
    with TCPServer(("127.0.0.1", 0), handler) as server:
        server.received, server.working = [], True
        server.url = url.format(port=server.server_address[1])
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def webhook_server():
    return _serving(_Webhook, f"json://user:{SECRET}@127.0.0.1:{{port}}/{SECRET}")


def mail_server():
    return _serving(_Mail, "mailto://127.0.0.1:{port}?from=moongt@example.org&to=ops@example.org")
