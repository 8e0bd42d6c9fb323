"""The five real agents."""

from agents.claude_code import ClaudeCode
from agents.codex import Codex, CodexWithFunctions
from agents.copilot import Copilot
from agents.gemini_cli import GeminiCli
from agents.opencode import OpenCode

ALL = [ClaudeCode, Codex, GeminiCli, Copilot, OpenCode]

__all__ = ["ALL", "ClaudeCode", "Codex", "CodexWithFunctions", "Copilot", "GeminiCli", "OpenCode"]
