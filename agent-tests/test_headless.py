"""What an agent prints when a program runs it."""

import pytest

import agents
from checks import assert_has, check_sealed, check_steps, check_views, tokens
from recorder import Recorder
from scenarios import everyday_script


@pytest.mark.parametrize(
    ("kind", "options", "lists_calls"),
    [
        (agents.ClaudeCode, ["--output-format", "json"], False),
        (agents.ClaudeCode, ["--output-format", "stream-json", "--verbose"], True),
        (agents.Codex, ["--json"], True),
    ],
    ids=["ClaudeCode-json", "ClaudeCode-stream", "Codex-json"],
)
def test_output_counts_alone_and_doubles_nothing(machines, kind, options, lists_calls):
    agent = machines.set_up(kind, "headless")
    conversation = agent.run(everyday_script(agent), options)
    output = agent.sandbox.root / "output.json"
    output.write_text(conversation.output)

    alone = Recorder(agent.sandbox, "output-alone")
    alone.take_in(output)
    views = alone.views()
    [run] = views.runs
    assert_has(run, {"actor": agent.name, "status": "ok"} | tokens(conversation.usage))
    check_steps(views.steps[0], conversation.script.calls if lists_calls else [])
    check_sealed(alone)

    hooked = Recorder(agent.sandbox)
    hooked.take_in(output)
    check_views(hooked.views(), agent, [[conversation]])
