"""Each recipe gives one readable run, with the server and the exporter on their default ports."""

import json
import os
from pathlib import Path

import pytest

from framework_recipe import BY_HEADING, run_recipe
from recorder import Recorder
from sandbox import DEADLINE_SECONDS, Sandbox, raise_loopback
from script import Call, Reply, Script
from whole_answers import WholeModel

PROMPT = "Where is order 1043?"
RESULT = "1043: delivered on Monday"
ANSWER = "It came at the start of the week."
LOOK_UP = Reply(calls=[Call("find_order", {"order": "1043"})])


def record(folder, heading, replies):
    """Gives how the program ended, the tokens that the model counted, and the log."""
    raise_loopback()
    sandbox = Sandbox(folder)
    (sandbox.bin / "sealtrail").symlink_to(Path(os.environ["SEALTRAIL_TEST_BINARY"]).resolve())
    recorder = Recorder(sandbox)
    key = recorder.run("client", "add", "agent").strip()
    with WholeModel(folder / "model") as model, sandbox.start(["sealtrail", "serve"]) as server:
        model.play(Script(replies, prompt=PROMPT))
        assert any(line.startswith("Listening on ") for line in server.stderr)
        program = run_recipe(heading, sandbox, {**model.variables(), "INGEST_KEY": key})
        model.shutdown()
        server.terminate()
        _, said = server.communicate(timeout=DEADLINE_SECONDS)
    assert model.followed_script(), program.stderr
    assert "Refused" not in said
    return program, model.usage, recorder


@pytest.mark.parametrize("heading", BY_HEADING)
def test_a_run_shows_its_conversation_and_counts(tmp_path, heading):
    program, usage, recorder = record(tmp_path, heading, [LOOK_UP, Reply(ANSWER)])
    assert program.returncode == 0 and ANSWER in program.stdout, program.stderr

    [run] = recorder.lines("runs")
    steps = json.loads(recorder.run("replay", run["run_id"], "--json"))["steps"]
    events = [step.get("answer", step["event"]) for step in steps]
    said = [(it["actor_type"], it["output"]) for it in events if it["type"] == "message.sent"]
    [tool] = [it for it in events if it["type"] == "tool.executed"]
    seen = {
        **{key: run.get(key) for key in ("actor", "title", "status", "model_calls", "tool_calls")},
        "tokens": (run["input_tokens"], run["output_tokens"]),
        "messages": [message for message in said if message[0] != "system"],
        "tool": (
            tool["resource"],
            "1043" in tool.get("input", ""),
            RESULT in tool.get("output", ""),
        ),
    }
    assert seen == {
        "actor": "billing",
        "title": PROMPT,
        "status": "ok",
        "model_calls": 2,
        "tool_calls": 1,
        "tokens": (sum(it.input_tokens for it in usage), sum(it.output_tokens for it in usage)),
        "messages": [("user", PROMPT), ("agent", ANSWER)],
        "tool": ("find_order", True, True),
    }


@pytest.mark.parametrize("heading", BY_HEADING)
def test_a_program_that_crashes_is_a_failed_run(tmp_path, heading):
    program, _, recorder = record(tmp_path, heading, [LOOK_UP, Reply(error=400)])
    assert program.returncode != 0

    [run] = recorder.lines("runs")
    assert (run.get("title"), run["status"], run["tool_calls"]) == (PROMPT, "failed", 1)
