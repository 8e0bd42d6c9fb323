"""The scripted model: a server on loopback, which also keeps the telemetry that it is sent."""

from __future__ import annotations

import json
import threading
import time
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

from script import SUBTASK, Reply, Script, Usage
from wire import Answer, Api, Json, api_at

OTLP_PATHS = ("/v1/logs", "/v1/traces", "/v1/metrics")
# Codex sends its telemetry once a second, and drops the rest when an error ends it.
ERROR_DELAY_SECONDS = 1.5
OTLP_HEADERS = ("Content-Type", "Content-Encoding")


@dataclass(frozen=True)
class Export:
    """One OTLP request, as the agent made it."""

    path: str
    headers: dict[str, str]
    body: bytes


@dataclass(frozen=True)
class Response:
    status: int
    content_type: str = "application/json"
    body: str = "{}"
    delay_seconds: float = 0


class Model(ThreadingHTTPServer):
    """Answers a request that offers tools with the script's next reply."""

    def __init__(self, folder: Path) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.folder = folder
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.exports: list[Export] = []
        self.lock = threading.Lock()
        self.requests = 0
        self.answers = 0
        self.play(Script([]))
        folder.mkdir()
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def play(self, script: Script) -> None:
        self.prompt = script.prompt
        self.replies = list(script.replies)
        self.subagent_replies = list(script.subagent)
        self.usage: list[Usage] = []
        # Of what the agent asks for itself, such as a title.
        self.side_usage: list[Usage] = []
        self.is_overrun = False

    def followed_script(self) -> bool:
        left = [reply for reply in self.replies + self.subagent_replies if not reply.error]
        return not left and not self.is_overrun

    def respond(self, path: str, headers: dict[str, str], body: bytes) -> Response:
        self.requests += 1
        (self.folder / f"{self.requests:03}-{path.rsplit('/')[-1]}").write_bytes(body)
        if path in OTLP_PATHS:
            self.exports.append(Export(path, headers, body))
            return Response(200)
        api = api_at(path)
        if api is None:
            return Response(404)
        return self.answer(api, json.loads(body))

    def answer(self, api: Api, request: Json) -> Response:
        is_scripted = offers_tools(request)
        reply = self.next_reply(json.dumps(request)) if is_scripted else Reply(self.prompt)
        if reply.error:
            error = {"type": "invalid_request_error", "message": "The script ends here."}
            body = json.dumps({"type": "error", "error": error})
            return Response(reply.error, body=body, delay_seconds=ERROR_DELAY_SECONDS)
        self.answers += 1
        usage = api.usage(self.answers)
        (self.usage if is_scripted else self.side_usage).append(usage)
        answer = Answer(self.answers, request.get("model", "gemini-2.5-pro"), reply, usage)
        return Response(200, "text/event-stream", api.stream(answer))

    def next_reply(self, request: str) -> Reply:
        is_subagent = SUBTASK in request and self.prompt not in request
        replies = self.subagent_replies if is_subagent else self.replies
        if not replies:
            self.is_overrun = True
            return Reply(error=400)
        return replies[0] if replies[0].error else replies.pop(0)


def offers_tools(request: Json) -> bool:
    # Codex's newer models are given their tools as an item of the input.
    items = request.get("input", [])
    return bool(request.get("tools")) or any("tools" in item for item in items)


class Handler(BaseHTTPRequestHandler):
    server: Model
    protocol_version = "HTTP/1.1"

    def do_POST(self) -> None:
        body = self.read_body()
        headers = {name: self.headers[name] for name in OTLP_HEADERS if name in self.headers}
        with self.server.lock:
            response = self.server.respond(urlsplit(self.path).path, headers, body)
        time.sleep(response.delay_seconds)
        payload = response.body.encode()
        self.send_response(response.status)
        self.send_header("Content-Type", response.content_type)
        self.send_header("Content-Length", str(len(payload)))
        self.end_headers()
        self.wfile.write(payload)

    def read_body(self) -> bytes:
        if self.headers.get("Transfer-Encoding") != "chunked":
            return self.rfile.read(int(self.headers.get("Content-Length", 0)))
        body = b""
        while size := int(self.rfile.readline(), 16):
            body += self.rfile.read(size)
            self.rfile.readline()
        self.rfile.readline()
        return body

    def log_message(self, format: str, *args: object) -> None:
        """Says nothing: every request is saved in the model's folder."""
