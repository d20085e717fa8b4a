"""A reverse proxy that serves edgelife under a path prefix, and tells it nothing of that."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

PREFIX = "/plant/edgelife"
HOP_BY_HOP = ("connection", "transfer-encoding")


@contextmanager
def prefixed(upstream: str) -> Iterator[str]:
    """Gives the dashboard's address behind it, on loopback."""

    class Relay(BaseHTTPRequestHandler):
        def relay(self) -> None:
            if not self.path.startswith(PREFIX + "/"):
                return self.send_error(404)
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            service = HTTPConnection(upstream.removeprefix("http://"))
            with closing(service), suppress(OSError, HTTPException):
                path = self.path.removeprefix(PREFIX)
                service.request(self.command, path, body or None, dict(self.headers))
                answer = service.getresponse()
                self.send_response_only(answer.status)
                for name, value in answer.getheaders():
                    if name.lower() not in HOP_BY_HOP:
                        self.send_header(name, value)
                self.end_headers()
                while chunk := answer.read1():
                    self.wfile.write(chunk)

        do_GET = do_POST = relay

    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{PREFIX}"
        server.shutdown()
