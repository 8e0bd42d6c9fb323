"""The recipes of docs/telemetry.md, read from that page so that it cannot go stale."""

from __future__ import annotations

import re
import shlex
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs/telemetry.md"


class Recipe:
    """The page's opening and one agent's section, with a server's address and key filled in."""

    def __init__(self, heading: str, url: str, key: str) -> None:
        page = PAGE.read_text().replace("http://127.0.0.1:4318", url)
        self.opening, *sections = re.sub(r"\$?INGEST_KEY", key, page).split("\n## ")
        [self.section] = [text for text in sections if text.startswith(f"{heading}\n")]

    def variables(self) -> dict[str, str]:
        lines = re.findall(r"^export (.*)", self.opening + self.section, re.MULTILINE)
        return dict(shlex.split(line, comments=True)[0].split("=", 1) for line in lines)

    def settings(self) -> str:
        [block] = re.findall(r"```(?:json|toml)\n(.*?)```", self.section, re.DOTALL)
        return str(block)
