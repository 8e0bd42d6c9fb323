"""OpenCode."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from agents.base import FORBIDDEN, MCP_SERVER, Agent, Work, installed
from recipe import Recipe
from sandbox import add_settings
from script import SUBTASK, Call

SWITCHED_OFF = ["AUTOUPDATE", "MODELS_FETCH", "LSP_DOWNLOAD", "DEFAULT_PLUGINS", "CLAUDE_CODE"]


class OpenCode(Agent):
    name = "opencode"
    history = ".local/share/opencode/opencode.db"
    resume = ("--continue",)
    # The plugin sends the rows of the history as they are written.
    live_source = "transcript"
    names_fork_parent = False

    @property
    def settings(self) -> Path:
        return self.sandbox.home / ".config/opencode/opencode.json"

    def configure(self) -> None:
        self.variables = {f"OPENCODE_DISABLE_{name}": "true" for name in SWITCHED_OFF}
        self.variables["npm_config_offline"] = "true"
        provider = {
            "npm": "@ai-sdk/openai-compatible",
            "options": {"baseURL": f"{self.model.url}/v1", "apiKey": "made-up"},
            "models": {"gpt-4.1": {}},
        }
        settings = {
            "provider": {"scripted": provider},
            "model": "scripted/gpt-4.1",
            "share": "disabled",
            "permission": {"bash": {"*": "allow", FORBIDDEN: "deny"}},
        }
        add_settings(self.settings, settings)

    def send_telemetry(self, url: str, key: str) -> None:
        recipe = Recipe("OpenCode", url, key)
        self.variables |= recipe.variables()
        # A script can end before the first batch is due, and nothing is sent at the exit.
        self.variables.setdefault("OTEL_BSP_SCHEDULE_DELAY", "200")
        add_settings(self.settings, json.loads(recipe.settings()))

    def spans(self) -> list[dict[str, Any]]:
        return [
            span
            for export in self.model.exports
            for resource in json.loads(export.body).get("resourceSpans", [])
            for scope in resource["scopeSpans"]
            for span in scope["spans"]
        ]

    def stated(self, key: str, kind: str) -> list[str]:
        """The values of an attribute, in all the spans that it sent."""
        attributes = [attribute for span in self.spans() for attribute in span["attributes"]]
        return [attribute["value"][kind] for attribute in attributes if attribute["key"] == key]

    def reported_runs(self, made: int) -> int:
        """A short run can exit before it has sent any span of its session."""
        sessions = set(self.stated("ai.telemetry.metadata.sessionId", "stringValue"))
        return min(made, len(sessions))

    def reported(self, made: Work) -> Work:
        """Its last spans are lost when it exits, so this looks at which of them it sent."""
        spans = self.spans()
        inputs = [int(count) for count in self.stated("gen_ai.usage.input_tokens", "intValue")]
        return Work(
            calls=made.calls[: sum(span["name"] == "ai.toolCall" for span in spans)],
            usage=[usage for usage in made.usage if usage.input_tokens in inputs],
        )

    def add_mcp_server(self, command: list[str]) -> None:
        add_settings(self.settings, {"mcp": {MCP_SERVER: {"type": "local", "command": command}}})

    def command(self, prompt: str, options: Sequence[str]) -> list[str | Path]:
        # It would put a prompt that comes as one argument in quotes.
        return [installed("opencode-linux-x64/bin/opencode"), "run", *options, *prompt.split()]

    def fork(self) -> list[str]:
        return ["--continue", "--fork"]

    def shell_call(self, command: str) -> Call:
        return Call("bash", {"command": command, "description": "Run it"})

    def read_notes(self) -> Call:
        return Call("read", {"filePath": self.notes}, "notes.txt")

    def edit_notes(self, old: str, new: str, outcome: str = "ok") -> Call:
        arguments = {"filePath": self.notes, "oldString": old, "newString": new}
        return Call("edit", arguments, "notes.txt", outcome)

    def mcp_call(self, tool: str, arguments: dict[str, str], outcome: str = "ok") -> Call:
        return Call(f"{MCP_SERVER}_{tool}", arguments, tool, outcome)

    def delegate(self) -> list[Call]:
        arguments = {"description": "Count", "prompt": SUBTASK, "subagent_type": "general"}
        return [Call("task", arguments, "task")]
