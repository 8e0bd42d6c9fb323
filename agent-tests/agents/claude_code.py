"""Claude Code."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from agents.base import FORBIDDEN, MCP_SERVER, Agent, Work, installed
from recipe import Recipe
from sandbox import add_settings
from script import SUBTASK, Call


class ClaudeCode(Agent):
    name = "claude-code"
    history = ".claude/projects"
    resume = ("--continue",)

    def configure(self) -> None:
        self.variables = {
            "ANTHROPIC_BASE_URL": self.model.url,
            "ANTHROPIC_API_KEY": "made-up",
            "CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC": "1",
            "CLAUDE_CODE_DISABLE_BACKGROUND_TASKS": "1",
            "DISABLE_AUTOUPDATER": "1",
            "DISABLE_TELEMETRY": "1",
            "DISABLE_ERROR_REPORTING": "1",
        }
        permissions = {
            "allow": ["Bash", "Read", "Edit", "Agent", f"mcp__{MCP_SERVER}"],
            "deny": [f"Bash({FORBIDDEN})"],
        }
        add_settings(self.sandbox.home / ".claude/settings.json", {"permissions": permissions})

    def send_telemetry(self, url: str, key: str) -> None:
        self.variables |= Recipe("Claude Code", url, key).variables()

    def reported(self, made: Work) -> Work:
        """It sends nothing of an edit whose text is not found."""
        calls = [call for call in made.calls if call.tool != "Edit" or call.outcome == "ok"]
        return Work(calls, made.usage)

    def add_mcp_server(self, command: list[str]) -> None:
        server = {"command": command[0], "args": command[1:]}
        add_settings(self.sandbox.home / ".claude.json", {"mcpServers": {MCP_SERVER: server}})

    def command(self, prompt: str, options: Sequence[str]) -> list[str | Path]:
        program = installed("@anthropic-ai/claude-code-linux-x64/claude")
        fixed = ["--model", "claude-sonnet-4-5", "--permission-mode", "manual"]
        return [program, "-p", prompt, *fixed, *options]

    def fork(self) -> list[str]:
        return ["--continue", "--fork-session"]

    def shell_call(self, command: str) -> Call:
        return Call("Bash", {"command": command, "description": "Run it"})

    def read_notes(self) -> Call:
        return Call("Read", {"file_path": self.notes}, "notes.txt")

    def edit_notes(self, old: str, new: str, outcome: str = "ok") -> Call:
        arguments = {"file_path": self.notes, "old_string": old, "new_string": new}
        return Call("Edit", arguments, "notes.txt", outcome)

    def mcp_call(self, tool: str, arguments: dict[str, str], outcome: str = "ok") -> Call:
        return Call(f"mcp__{MCP_SERVER}__{tool}", arguments, tool, outcome)

    def delegate(self) -> list[Call]:
        arguments = {"description": "Count", "prompt": SUBTASK, "subagent_type": "general-purpose"}
        return [Call("Agent", arguments, "Agent")]
