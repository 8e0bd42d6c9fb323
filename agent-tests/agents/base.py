"""What the tests need of every agent."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from model import Model
from sandbox import Sandbox
from script import Call, Reply, Script, Usage, one_by_one

# Each agent's settings forbid this command.
FORBIDDEN = "rm notes.txt"
MCP_SERVER = "paints"


@dataclass(frozen=True)
class Conversation:
    """What happened when an agent ran a script."""

    script: Script
    usage: list[Usage]
    side_usage: list[Usage]
    output: str


@dataclass(frozen=True)
class Work:
    calls: list[Call]
    usage: list[Usage]


def installed(path: str) -> Path:
    """A file of the pinned packages. An agent on the `PATH` is never used."""
    return Path(os.environ["SEALTRAIL_TEST_AGENTS"]) / "node_modules" / path


class Agent(ABC):
    """A real agent, pointed at the scripted model, with its vendor's telemetry off."""

    name: str
    # Below the home folder.
    history: str
    resume: Sequence[str]
    # The name, in `sources`, of what `setup` installs.
    live_source = "hook"
    # Whether its history or its hooks tell of an API error.
    states_errors = True
    names_fork_parent = True

    def __init__(self, sandbox: Sandbox, model: Model) -> None:
        self.sandbox = sandbox
        self.model = model
        self.notes = str(sandbox.project / "notes.txt")
        self.variables: dict[str, str] = {}
        self.configure()

    def run(self, script: Script, options: Sequence[str] = ()) -> Conversation:
        self.model.play(script)
        result = self.sandbox.run(self.command(script.prompt, options), self.variables)
        said = result.stdout + result.stderr
        (self.model.folder / f"{self.model.requests:03}-output").write_text(said)
        assert self.model.followed_script(), said
        assert script.fails or result.returncode == 0, said
        return Conversation(script, self.model.usage, self.model.side_usage, result.stdout)

    def trust_hooks(self) -> None:
        """Does what the agent asks of a person before it runs new hooks; most ask nothing."""
        return

    def fork(self) -> list[str]:
        """The options that fork the last conversation, if the command line has any."""
        return []

    def reported(self, made: Work) -> Work:
        """The part of its work that the agent's telemetry told of."""
        return made

    def reported_runs(self, made: int) -> int:
        """How many of its runs the agent's telemetry told of."""
        return made

    def subagent_replies(self, *calls: Call) -> list[Reply]:
        return one_by_one(*calls)

    def shell(self, command: str, outcome: str = "ok", shown: str | None = None) -> Call:
        return replace(self.shell_call(command), outcome=outcome, shown=shown or command)

    @abstractmethod
    def configure(self) -> None:
        """Writes the settings that a user has before Sealtrail comes."""

    @abstractmethod
    def send_telemetry(self, url: str, key: str) -> None:
        """Follows the agent's recipe in docs/telemetry.md."""

    @abstractmethod
    def add_mcp_server(self, command: list[str]) -> None: ...

    @abstractmethod
    def command(self, prompt: str, options: Sequence[str]) -> list[str | Path]: ...

    @abstractmethod
    def shell_call(self, command: str) -> Call: ...

    @abstractmethod
    def read_notes(self) -> Call: ...

    @abstractmethod
    def edit_notes(self, old: str, new: str, outcome: str = "ok") -> Call: ...

    @abstractmethod
    def mcp_call(self, tool: str, arguments: dict[str, str], outcome: str = "ok") -> Call: ...

    @abstractmethod
    def delegate(self) -> list[Call]:
        """The calls that give `SUBTASK` to a subagent and wait for it."""
