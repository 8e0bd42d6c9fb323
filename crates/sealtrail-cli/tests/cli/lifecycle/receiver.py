"""Takes webhooks on the loopback interface and checks them with the `standardwebhooks` package.

Prints its port, refuses the first requests, and then prints each payload that verifies.
Usage: receiver.py SECRET FAILURES PAYLOADS
"""

import json
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer

from standardwebhooks import Webhook

PATIENCE_SECONDS = 120


class Receiver(BaseHTTPRequestHandler):
    failures = int(sys.argv[2])
    wanted = int(sys.argv[3])

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["content-length"]))
        payload = Webhook(sys.argv[1]).verify(body, dict(self.headers.items()))
        if Receiver.failures > 0:
            Receiver.failures -= 1
            self.send_response(503)
        else:
            Receiver.wanted -= 1
            print(json.dumps(payload), flush=True)
            self.send_response(204)
        self.end_headers()

    def log_request(self, *_: object) -> None:
        """Keeps the test's output clean."""


class Server(HTTPServer):
    timeout = PATIENCE_SECONDS

    def handle_timeout(self) -> None:
        sys.exit("no request came")

    def handle_error(self, *_: object) -> None:
        sys.exit(f"a request was refused: {sys.exc_info()[1]!r}")


with Server(("127.0.0.1", 0), Receiver) as server:
    print(server.server_port, flush=True)
    while Receiver.wanted > 0:
        server.handle_request()
