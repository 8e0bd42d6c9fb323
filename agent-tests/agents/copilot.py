"""Copilot CLI."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from agents.base import FORBIDDEN, MCP_SERVER, Agent, installed
from recipe import Recipe
from sandbox import add_settings
from script import SUBTASK, Call


class Copilot(Agent):
    name = "copilot"
    history = ".copilot/session-state"
    resume = ("--continue",)

    def configure(self) -> None:
        self.variables = {
            "COPILOT_OFFLINE": "true",
            "COPILOT_AUTO_UPDATE": "false",
            "COPILOT_PROVIDER_BASE_URL": f"{self.model.url}/v1",
            "COPILOT_PROVIDER_API_KEY": "made-up",
            "COPILOT_MODEL": "gpt-4.1",
        }
        (self.sandbox.home / ".copilot").mkdir()

    def trust_project(self) -> None:
        """It loads a folder's own hooks only when a person has trusted that folder."""
        settings = {"trustedFolders": [str(self.sandbox.project)]}
        add_settings(self.sandbox.home / ".copilot/config.json", settings)

    def send_telemetry(self, url: str, key: str) -> None:
        self.variables |= Recipe("Copilot CLI", url, key).variables()

    def add_mcp_server(self, command: list[str]) -> None:
        server = {"type": "local", "command": command[0], "args": command[1:], "tools": ["*"]}
        settings = {"mcpServers": {MCP_SERVER: server}}
        add_settings(self.sandbox.home / ".copilot/mcp-config.json", settings)

    def command(self, prompt: str, options: Sequence[str]) -> list[str | Path]:
        program = installed("@github/copilot-linux-x64/copilot")
        rules = ["--allow-all-tools", "--deny-tool", f"shell({FORBIDDEN.split()[0]})"]
        return [program, "-p", prompt, *rules, *options]

    def shell_call(self, command: str) -> Call:
        return Call("bash", {"command": command, "description": "Run it"})

    def read_notes(self) -> Call:
        return Call("view", {"path": self.notes}, "notes.txt")

    def edit_notes(self, old: str, new: str, outcome: str = "ok") -> Call:
        arguments = {"path": self.notes, "old_str": old, "new_str": new}
        return Call("edit", arguments, "notes.txt", outcome)

    def mcp_call(self, tool: str, arguments: dict[str, str], outcome: str = "ok") -> Call:
        return Call(f"{MCP_SERVER}-{tool}", arguments, tool, outcome)

    def delegate(self) -> list[Call]:
        arguments = {
            "name": "count",
            "description": "Count",
            "prompt": SUBTASK,
            "agent_type": "general-purpose",
            "mode": "sync",
        }
        return [Call("task", arguments, "task")]
