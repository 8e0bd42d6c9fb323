"""The `sealtrail` binary, as the sandbox's user runs it."""

from __future__ import annotations

import json
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from model import Export
from sandbox import DEADLINE_SECONDS, Sandbox

Json = dict[str, Any]

# For how long after a session's end the hook's own process reads the transcript, and some more.
LINGER_SECONDS = 10


@dataclass(frozen=True)
class Views:
    """What the commands that read a log said at one moment. Runs are oldest first."""

    runs: list[Json]
    summary: Json
    steps: list[list[Json]]
    timelines: list[str]


@dataclass(frozen=True)
class Server:
    url: str
    key: str

    def send(self, export: Export) -> None:
        headers = {**export.headers, "Authorization": f"Bearer {self.key}"}
        request = urllib.request.Request(self.url + export.path, export.body, headers)
        # The caller's variables may name a proxy.
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(request, timeout=DEADLINE_SECONDS) as response:
            assert b"rejected" not in response.read()


class Recorder:
    """Uses the default log, or with `name` a fresh one in a home folder of its own."""

    def __init__(self, sandbox: Sandbox, name: str | None = None) -> None:
        self.sandbox = sandbox
        self.program = sandbox.bin / "sealtrail"
        self.home = sandbox.root / name if name else sandbox.home / ".local/share/sealtrail"
        self.variables = {"SEALTRAIL_HOME": str(self.home)} if name else {}

    def run(self, *arguments: str | Path) -> str:
        result = self.sandbox.run([self.program, *arguments], self.variables)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def lines(self, *arguments: str) -> list[Json]:
        return [json.loads(line) for line in self.run(*arguments, "--json").splitlines()]

    def take_in(self, path: Path) -> None:
        assert json.loads(self.run("import", path, "--json"))["rejected"] == 0

    def await_model_calls(self, count: int) -> None:
        """Copilot CLI writes its transcript after its last hook. The caller checks the outcome."""
        deadline = time.monotonic() + LINGER_SECONDS
        while time.monotonic() < deadline:
            if json.loads(self.run("summary", "--json"))["models"]["calls"] >= count:
                return
            time.sleep(0.2)

    def views(self) -> Views:
        runs = sorted(self.lines("runs"), key=lambda run: run["start"])
        ids = [run["run_id"] for run in runs]
        return Views(
            runs=runs,
            summary=json.loads(self.run("summary", "--json")),
            steps=[json.loads(self.run("replay", run, "--json"))["steps"] for run in ids],
            timelines=[self.run("replay", run) for run in ids],
        )

    @contextmanager
    def serve(self) -> Iterator[Server]:
        key = self.run("client", "add", "agent").strip()
        command: list[str | Path] = [self.program, "serve", "--listen", "127.0.0.1:0"]
        with self.sandbox.start(command, self.variables) as process:
            assert process.stderr
            line = next(line for line in process.stderr if line.startswith("Listening on "))
            yield Server(line.split()[-1], key)
            process.terminate()
            _, said = process.communicate(timeout=DEADLINE_SECONDS)
            assert process.returncode == 0, said

    def take_telemetry(self, exports: list[Export]) -> None:
        assert exports, "the agent sent no telemetry"
        with self.serve() as server:
            for export in exports:
                server.send(export)

    def files_with(self, text: str) -> list[Path]:
        files = [path for path in self.home.rglob("*") if path.is_file()]
        assert files
        return [path for path in files if text.encode() in path.read_bytes()]
