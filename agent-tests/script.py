"""What the scripted model will say, and the counts that follow from it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

# In two parts, so that scanners do not take this file for a leak.
SECRET = "ghp_" + "Qw7nB2xLk9TfR4mVz8HcY1sDp6JgA3eUo5Ni"
PROMPT = "Change the colour in the notes"
SUBTASK = "Count the files for your parent"


@dataclass(frozen=True)
class Call:
    """A tool call, and how it must end."""

    tool: str
    # A string is the input of a free-form tool.
    arguments: dict[str, Any] | str
    # Words by which a reader knows the call in `replay`.
    shown: str = ""
    outcome: str = "ok"
    namespace: str | None = None


@dataclass(frozen=True)
class Reply:
    """One answer of the model. With an `error` status, it refuses this and every later request."""

    text: str = ""
    calls: list[Call] = field(default_factory=list)
    error: int | None = None


@dataclass(frozen=True)
class Usage:
    """Input includes the cached and cache-written tokens, and output includes reasoning."""

    input_tokens: int = 0
    output_tokens: int = 0
    cached_input_tokens: int = 0
    cache_write_tokens: int = 0
    reasoning_tokens: int = 0


@dataclass
class Script:
    """The answers to one prompt, and to the subagent that is given `SUBTASK`."""

    replies: list[Reply]
    subagent: list[Reply] = field(default_factory=list)
    prompt: str = PROMPT

    @property
    def calls(self) -> list[Call]:
        return [call for reply in self.replies + self.subagent for call in reply.calls]

    @property
    def fails(self) -> bool:
        return any(reply.error for reply in self.replies)


def one_by_one(*calls: Call) -> list[Reply]:
    """An answer for each call, and a last one in words."""
    return [*(Reply(calls=[call]) for call in calls), Reply("All done.")]
