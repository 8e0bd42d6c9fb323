"""Codex, with a model that makes its calls from JavaScript, as most of its models do."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from agents.base import FORBIDDEN, MCP_SERVER, Agent, installed
from recipe import Recipe
from script import SUBTASK, Call

PROGRAM = "@openai/codex-linux-x64/vendor/x86_64-unknown-linux-musl/bin/codex"
CONFIG = """\
model = "{model}"
model_provider = "scripted"
sandbox_mode = "workspace-write"
check_for_update_on_startup = false
web_search = "disabled"
analytics.enabled = false
feedback.enabled = false

[model_providers.scripted]
name = "scripted"
base_url = "{url}/v1"
env_key = "SCRIPTED_KEY"
wire_api = "responses"

[features]
apps = false
plugins = false
remote_plugin = false
daemon_auto_start = false
daemon_updates = false
in_app_updates = false
api_key_model_discovery = false

[projects."{project}"]
trust_level = "trusted"
"""


class Codex(Agent):
    name = "codex"
    history = ".codex/sessions"
    model_name = "gpt-6.3-astra"
    resume = ("resume", "--last")

    def configure(self) -> None:
        self.variables = {"SCRIPTED_KEY": "made-up"}
        rules = self.sandbox.home / ".codex/rules"
        rules.mkdir(parents=True)
        rule = f'prefix_rule(pattern={json.dumps(FORBIDDEN.split())}, decision="forbidden")\n'
        (rules / "default.rules").write_text(rule)
        config = CONFIG.format(
            model=self.model_name, url=self.model.url, project=self.sandbox.project
        )
        self.add_config(config)

    def add_config(self, text: str) -> None:
        with (self.sandbox.home / ".codex/config.toml").open("a") as config:
            config.write(text)

    def trust_hooks(self) -> None:
        """Makes the requests that `/hooks` makes when a person trusts them all."""
        with self.sandbox.start([installed(PROGRAM), "app-server"], self.variables) as server:
            ask(server, "initialize", {"clientInfo": {"name": "agent-tests", "version": "1"}})
            listed = ask(server, "hooks/list", {"cwds": [str(self.sandbox.project)]})
            hooks = listed["data"][0]["hooks"]
            assert hooks, listed
            state = {hook["key"]: {"trusted_hash": hook["currentHash"]} for hook in hooks}
            edit = {"keyPath": "hooks.state", "value": state, "mergeStrategy": "upsert"}
            ask(server, "config/batchWrite", {"edits": [edit]})

    def send_telemetry(self, url: str, key: str) -> None:
        self.add_config("\n" + Recipe("Codex", url, key).settings())

    def add_mcp_server(self, command: list[str]) -> None:
        self.add_config(
            f"\n[mcp_servers.{MCP_SERVER}]\n"
            f"command = {json.dumps(command[0])}\n"
            f"args = {json.dumps(command[1:])}\n"
            "required = true\n"
            'default_tools_approval_mode = "approve"\n'
        )

    def command(self, prompt: str, options: Sequence[str]) -> list[str | Path]:
        return [installed(PROGRAM), "exec", *options, prompt]

    def fork(self) -> list[str]:
        transcript = max((self.sandbox.home / self.history).rglob("*.jsonl"))
        session = json.loads(transcript.read_text().splitlines()[0])["payload"]["id"]
        return ["fork", session]

    def call(self, tool: str, arguments: dict[str, Any] | str, shown: str, outcome: str) -> Call:
        return Call("exec", f"text(await tools.{tool}({json.dumps(arguments)}));", shown, outcome)

    def shell_call(self, command: str) -> Call:
        return self.call("exec_command", {"cmd": command}, command, "ok")

    def read_notes(self) -> Call:
        return self.shell("cat notes.txt", shown="notes.txt")

    def edit_notes(self, old: str, new: str, outcome: str = "ok") -> Call:
        change = f"@@\n-colour: {old}\n+colour: {new}\n"
        patch = f"*** Begin Patch\n*** Update File: notes.txt\n{change}*** End Patch\n"
        return self.call("apply_patch", patch, "notes.txt", outcome)

    def mcp_call(self, tool: str, arguments: dict[str, str], outcome: str = "ok") -> Call:
        return self.call(f"mcp__{MCP_SERVER}__{tool}", arguments, tool, outcome)

    def delegate(self) -> list[Call]:
        task = {"task_name": "count", "message": SUBTASK, "fork_turns": "none"}
        return [
            Call("spawn_agent", task, "spawn_agent", namespace="collaboration"),
            Call("wait_agent", {"timeout_ms": 120_000}, "wait_agent", namespace="collaboration"),
        ]


class CodexWithFunctions(Codex):
    """With a model that calls each tool by its name."""

    model_name = "gpt-5.5"

    def call(self, tool: str, arguments: dict[str, Any] | str, shown: str, outcome: str) -> Call:
        return Call(tool, arguments, shown, outcome)


def ask(server: subprocess.Popen[str], method: str, params: dict[str, Any]) -> Any:
    assert server.stdin and server.stdout
    print(json.dumps({"id": method, "method": method, "params": params}), file=server.stdin)
    server.stdin.flush()
    for line in server.stdout:
        message = json.loads(line)
        if message.get("id") == method:
            assert "result" in message, message
            return message["result"]
    raise EOFError(f"Codex did not answer {method}")
