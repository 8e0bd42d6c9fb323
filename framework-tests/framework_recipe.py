"""The recipes of docs/connect.md, read from that page so that it cannot go stale."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from sandbox import Sandbox

PAGE = Path(__file__).parent.parent / "docs/connect.md"
CHAPTER = PAGE.read_text().split("\n## Frameworks\n")[1].split("\n## ")[0]
OPENING, *SECTIONS = CHAPTER.split("\n### ")
BY_HEADING = {section.partition("\n")[0]: section for section in SECTIONS}

FILE_NAMES = {"python": "agent.py", "js": "agent.mjs"}
# The recipes share one environment, where a user has only the instrumentation of their own.
INSTRUMENTATIONS = {
    "openinference-instrumentation-langchain": "langchain",
    "openinference-instrumentation-openai-agents": "openai_agents",
}


def run_recipe(
    heading: str, sandbox: Sandbox, variables: Mapping[str, str]
) -> subprocess.CompletedProcess[str]:
    """Saves a recipe's program and runs its commands, but for those that install packages."""
    text = OPENING + BY_HEADING[heading]
    [(language, program)] = re.findall(r"```(python|js)\n(.*?)```", text, re.DOTALL)
    (sandbox.project / FILE_NAMES[language]).write_text(program)
    packages = Path(os.environ["SEALTRAIL_TEST_FRAMEWORKS"]) / "node_modules"
    (sandbox.project / "node_modules").symlink_to(packages)

    lines = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines()
    commands = [line for line in lines if not line.startswith(("pip install", "npm install"))]
    absent = [name for package, name in INSTRUMENTATIONS.items() if package not in text]
    environment = {
        "PATH": f"{Path(sys.executable).parent}:{sandbox.bin}:/usr/bin:/bin",
        "OTEL_PYTHON_DISABLED_INSTRUMENTATIONS": ",".join(absent),
        **variables,
    }
    return sandbox.run(["bash", "-ec", "\n".join(commands)], environment)
