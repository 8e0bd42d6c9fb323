"""An OTLP/HTTP receiver on the real protobuf classes, which runs a command against itself.

The first argument lists what it does with the first requests: a status, "reject" or "hang".
It prints the command's result, and all that it received.
"""

import json
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from opentelemetry.proto.collector.trace.v1 import trace_service_pb2

script = json.loads(sys.argv[1])
requests = []
spans = []


def plain(span) -> dict:
    values = {it.key: getattr(it.value, it.value.WhichOneof("value")) for it in span.attributes}
    return {
        "trace": span.trace_id.hex(),
        "id": span.span_id.hex(),
        "parent": span.parent_span_id.hex(),
        "name": span.name,
        "ms": (span.end_time_unix_nano - span.start_time_unix_nano) // 10**6,
        "status": [span.status.code, span.status.message],
        **values,
    }


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"]))
        action = 404 if self.path != "/v1/traces" else script.pop(0) if script else 200
        response = trace_service_pb2.ExportTraceServiceResponse()
        requests.append({"path": self.path, "key": self.headers["x-key"], "action": action})
        if action == "hang":
            threading.Event().wait()
        if action == "reject":
            response.partial_success.rejected_spans = 2
            response.partial_success.error_message = "too old"
        if action == 200:
            resources = trace_service_pb2.ExportTraceServiceRequest.FromString(body).resource_spans
            spans.extend(plain(span) for it in resources for span in it.scope_spans[0].spans)
        self.send_response(200 if action == "reject" else action)
        self.send_header("Content-Type", "application/x-protobuf")
        self.end_headers()
        self.wfile.write(response.SerializeToString())


with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
    threading.Thread(target=server.serve_forever, daemon=True).start()
    command = [*sys.argv[2:], "--to", f"http://127.0.0.1:{server.server_port}"]
    ran = subprocess.run(command, capture_output=True, text=True)
    server.shutdown()
print(
    json.dumps({"code": ran.returncode, "said": ran.stderr, "requests": requests, "spans": spans})
)
