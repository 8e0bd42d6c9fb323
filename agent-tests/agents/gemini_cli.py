"""Gemini CLI."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

from agents.base import FORBIDDEN, MCP_SERVER, Agent, installed
from recipe import Recipe
from sandbox import add_settings
from script import SUBTASK, Call, Reply


class GeminiCli(Agent):
    name = "gemini-cli"
    history = ".gemini/tmp"
    resume = ("--resume", "latest")
    states_errors = False

    @property
    def settings(self) -> Path:
        return self.sandbox.home / ".gemini/settings.json"

    def configure(self) -> None:
        self.variables = {
            "GEMINI_API_KEY": "made-up",
            "GOOGLE_GEMINI_BASE_URL": self.model.url,
            "GEMINI_CLI_TRUST_WORKSPACE": "true",
            "GEMINI_CLI_NO_RELAUNCH": "true",
        }
        settings = {
            "security": {"auth": {"selectedType": "gemini-api-key"}},
            "privacy": {"usageStatisticsEnabled": False},
            "general": {"enableAutoUpdate": False, "enableAutoUpdateNotification": False},
            "tools": {"useRipgrep": False},
        }
        add_settings(self.settings, settings)
        policies = self.settings.with_name("policies")
        policies.mkdir()
        (policies / "forbidden.toml").write_text(
            "[[rule]]\n"
            'toolName = "run_shell_command"\n'
            f'commandPrefix = "{FORBIDDEN}"\n'
            'decision = "deny"\n'
            "priority = 900\n"
        )

    def send_telemetry(self, url: str, key: str) -> None:
        recipe = Recipe("Gemini CLI", url, key)
        self.variables |= recipe.variables()
        add_settings(self.settings, json.loads(recipe.settings()))

    def add_mcp_server(self, command: list[str]) -> None:
        server = {"command": command[0], "args": command[1:]}
        add_settings(self.settings, {"mcpServers": {MCP_SERVER: server}})

    def command(self, prompt: str, options: Sequence[str]) -> list[str | Path]:
        program = installed("@google/gemini-cli/bundle/gemini.js")
        fixed = ["-m", "gemini-2.5-pro", "--approval-mode", "yolo", "-o", "json"]
        return ["node", program, *fixed, *options, "-p", prompt]

    def shell_call(self, command: str) -> Call:
        arguments = {"command": command, "description": "Run it"}
        return Call("run_shell_command", arguments)

    def read_notes(self) -> Call:
        return Call("read_file", {"file_path": self.notes}, "notes.txt")

    def edit_notes(self, old: str, new: str, outcome: str = "ok") -> Call:
        arguments = {
            "file_path": self.notes,
            "old_string": old,
            "new_string": new,
            "instruction": "Change the colour",
        }
        return Call("replace", arguments, "notes.txt", outcome)

    def mcp_call(self, tool: str, arguments: dict[str, str], outcome: str = "ok") -> Call:
        return Call(f"mcp_{MCP_SERVER}_{tool}", arguments, tool, outcome)

    def subagent_replies(self, *calls: Call) -> list[Reply]:
        """Its subagents end with a call, not with words."""
        end = Call("complete_task", {"result": {"response": "One file."}}, "complete_task")
        return [Reply(calls=[call]) for call in (*calls, end)]

    def delegate(self) -> list[Call]:
        return [
            Call("invoke_agent", {"agent_name": "generalist", "prompt": SUBTASK}, "invoke_agent")
        ]
