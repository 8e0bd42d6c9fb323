from __future__ import annotations

import json
import re
import subprocess
from pathlib import Path

import pytest
import sealtrail
from sealtrail import Log

ROOT = Path(__file__).parents[2]


def run(*command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, text=True, capture_output=True, stdin=subprocess.DEVNULL)


def test_the_package_comes_from_the_wheel_and_is_typed() -> None:
    folder = Path(sealtrail.__file__).parent
    assert ROOT not in folder.parents
    assert (folder / "py.typed").exists()
    assert run("sealtrail", "--version").stdout.split() == ["sealtrail", sealtrail.__version__]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/connect.md"])
def test_the_examples_in_the_docs_run(page: str) -> None:
    # `cargo xtask test-frameworks` runs that chapter.
    text = re.sub(r"(?s)\n## Frameworks\n.*?(?=\n## )", "", (ROOT / page).read_text("utf-8"))
    examples = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    assert examples
    Path("example.py").write_text("\n".join(examples), "utf-8")
    result = run("python", "-W", "error", "example.py")
    assert result.returncode == 0, result.stderr
    assert list(Path().rglob("segments/*.jsonl"))


def test_the_command_checks_a_bundle_made_in_python(log: Log) -> None:
    with sealtrail.run("r"):
        log.record("decision.made")
    file = log.bundle("r.json", run="r")
    assert run("sealtrail", "verify", str(file), "--key", log.verifier_key()).returncode == 0

    file.write_text(file.read_text().replace("decision.made", "decision.lost"))
    assert run("sealtrail", "verify", str(file), "--key", log.verifier_key()).returncode == 1


@pytest.mark.parametrize("launcher", [["sealtrail"], ["python", "-m", "sealtrail"]])
def test_an_installed_hook_records(log: Log, launcher: list[str]) -> None:
    assert run(*launcher, "hook", "install", "claude-code").returncode == 0
    settings = json.loads(Path(".claude/settings.json").read_text())
    command = settings["hooks"]["Stop"][0]["hooks"][0]["command"]
    payload = b'{"hook_event_name": "Stop", "session_id": "s"}'
    subprocess.run(command, shell=True, input=payload, check=True)
    assert log.count(run="s", type="turn.completed") == 1
