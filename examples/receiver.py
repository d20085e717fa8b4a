"""Usage: python3 examples/receiver.py PORT

Prints each alert that edgelife sends to it. It listens on loopback only, and checks no signature:
docs/alerts.md shows how a real receiver does that.
"""

import json
import sys
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        message = json.loads(self.rfile.read(int(self.headers["content-length"])))
        if message["type"] == "tool.status_changed":
            line = "{id} went from {previous_status} to {status}; P10 is {holes_remaining_p10}"
            print(line.format_map(message["data"]), flush=True)
        else:
            print(message["type"], flush=True)
        self.send_response_only(204)
        self.end_headers()


with HTTPServer(("127.0.0.1", int(sys.argv[1])), Receiver) as server, suppress(KeyboardInterrupt):
    print(f"waiting for alerts on http://127.0.0.1:{server.server_port}/", flush=True)
    server.serve_forever()
